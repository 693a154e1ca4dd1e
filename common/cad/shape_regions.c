#include "common/cad/shape_regions.h"

#include <string.h>

#include "common/core/disjoint_sets.h"
#include "common/core/memory.h"
#include "common/core/sort.h"
#include "common/geometry/measures.h"
#include "common/geometry/repair.h"

// Of the part's size. Edges lie on their faces only to the CAD system's tolerance.
#define SAME_SURFACE 1e-5
#define SAME_NORMAL 1e-4 // radians
#define LEAST_NOISE 1e-9 // of the part's size
#define LARGEST_LID 2e-3 // of its solid's area

// The kernel now and then leaves a gap at one fineness and not at another.
static const double HALVINGS[] = {0, 1, 3};

// One body's triangles, which are consecutive, as are their vertices.
static bool cut_out(kt_mesh *body, const kt_mesh *mesh, uint32_t first, uint32_t count) {
    uint32_t low = KT_NONE;
    uint32_t high = 0;
    for (uint32_t corner = 3 * first; corner < 3 * (first + count); corner++) {
        const uint32_t vertex = kt_half_edge_tail(mesh, corner);
        low = vertex < low ? vertex : low;
        high = vertex > high ? vertex : high;
    }
    *body = (kt_mesh){KT_NEW(kt_vec3, high - low + 1), KT_NEW(kt_triangle, count), high - low + 1, count};
    if (!body->vertices || !body->triangles) {
        kt_mesh_free(body);
        return false;
    }
    memcpy(body->vertices, mesh->vertices + low, body->vertex_count * sizeof(kt_vec3));
    for (uint32_t corner = 0; corner < 3 * count; corner++) {
        body->triangles[corner / 3].corners[corner % 3] = kt_half_edge_tail(mesh, 3 * first + corner) - low;
    }
    return true;
}

static uint32_t shifted(uint32_t index, uint32_t by) {
    return index == KT_NONE ? KT_NONE : index + by;
}

static void append(kt_manifold *whole, const kt_manifold *body) {
    kt_mesh *mesh = &whole->mesh;
    memcpy(mesh->vertices + mesh->vertex_count, body->mesh.vertices,
           body->mesh.vertex_count * sizeof(kt_vec3));
    for (uint32_t corner = 0; corner < 3 * body->mesh.triangle_count; corner++) {
        mesh->triangles[mesh->triangle_count + corner / 3].corners[corner % 3] =
            mesh->vertex_count + kt_half_edge_tail(&body->mesh, corner);
        whole->twins[3 * mesh->triangle_count + corner] =
            shifted(body->twins[corner], 3 * mesh->triangle_count);
    }
    for (uint32_t t = 0; t < body->source_triangle_count; t++) {
        whole->from_source[whole->source_triangle_count++] =
            shifted(body->from_source[t], mesh->triangle_count);
    }
    mesh->vertex_count += body->mesh.vertex_count;
    mesh->triangle_count += body->mesh.triangle_count;
}

static bool check_closed(const kt_manifold *body, uint32_t solid, kt_error *error) {
    for (uint32_t half_edge = 0; half_edge < 3 * body->mesh.triangle_count; half_edge++) {
        if (body->twins[half_edge] == KT_NONE) {
            const kt_vec3 at = body->mesh.vertices[kt_half_edge_tail(&body->mesh, half_edge)];
            return KT_FAIL(
                error, KT_ERROR_INPUT,
                "the faces of solid %u do not meet at (%.6g, %.6g, %.6g); repair it in its CAD system",
                solid + 1, at.x, at.y, at.z);
        }
    }
    return true;
}

static bool close_solid(kt_manifold *body, uint32_t solid, kt_lid *widest, kt_error *error) {
    if (widest && !kt_lids_put(body, LARGEST_LID * kt_mesh_measure(&body->mesh).area, widest)) {
        return KT_FAIL_MEMORY(error);
    }
    return check_closed(body, solid, error);
}

// Each body is welded alone, so that solids which touch stay apart.
// With `widest`, small gaps get lids.
static bool weld(kt_manifold *whole, const kt_tessellation *tessellation, kt_lid *widest, kt_error *error) {
    // A lid has a triangle for each open edge, of which a triangle has up to three.
    const size_t count = (size_t)tessellation->mesh.triangle_count * (widest ? 4 : 1);
    *whole = (kt_manifold){.mesh = {KT_NEW(kt_vec3, 3 * count), KT_NEW(kt_triangle, count), 0, 0},
                           .twins = KT_NEW(uint32_t, 3 * count),
                           .from_source = KT_NEW(uint32_t, count)};
    bool done = (whole->mesh.vertices && whole->mesh.triangles && whole->twins && whole->from_source) ||
                KT_FAIL_MEMORY(error);
    for (uint32_t first = 0, end = 0; done && first < tessellation->face_count; first = end) {
        const kt_tessellated_face *face = &tessellation->faces[first];
        uint32_t triangle_count = 0;
        while (end < tessellation->face_count && tessellation->faces[end].body == face->body) {
            triangle_count += tessellation->faces[end++].triangle_count;
        }
        kt_mesh mesh;
        kt_manifold body = {0};
        done = (cut_out(&mesh, &tessellation->mesh, face->first_triangle, triangle_count) ||
                KT_FAIL_MEMORY(error)) &&
               kt_repair(&body, NULL, &mesh, error) &&
               (face->body >= tessellation->solid_count || close_solid(&body, face->body, widest, error));
        if (done && body.mesh.triangle_count > 0) {
            append(whole, &body);
        } else if (done) {
            done = KT_FAIL(error, KT_ERROR_INPUT, "body %u has no area; repair it in its CAD system",
                           face->body + 1);
        }
        kt_manifold_free(&body);
    }
    return done;
}

static bool continues(const kt_tessellation *tessellation, uint32_t first, uint32_t second,
                      double tolerance) {
    const kt_surface *surface = &tessellation->faces[first].surface;
    const kt_tessellated_face *face = &tessellation->faces[second];
    bool same = surface->kind == face->surface.kind && surface->kind != KT_SURFACE_FREEFORM;
    for (uint32_t t = face->first_triangle; same && t < face->first_triangle + face->triangle_count; t++) {
        kt_vec3 own_normal;
        kt_vec3 normal;
        const kt_vec3 centre = kt_triangle_centre(&tessellation->mesh, t);
        same = fabs(kt_surface_probe(surface, centre, &normal) -
                    kt_surface_probe(&face->surface, centre, &own_normal)) <= tolerance &&
               kt_distance(normal, own_normal) <= SAME_NORMAL;
    }
    return same;
}

// Turns labels that are faces into labels that are regions.
static void merge_faces(kt_regions *regions, const kt_manifold *manifold, const kt_tessellation *tessellation,
                        double size, uint32_t *sets, uint32_t *ranks, kt_ranked *ranking) {
    kt_sets_reset(sets, tessellation->face_count);
    for (uint32_t half_edge = 0; half_edge < 3 * regions->label_count; half_edge++) {
        const uint32_t face = regions->labels[half_edge / 3];
        const uint32_t twin = manifold->twins[half_edge];
        const uint32_t other = twin == KT_NONE ? face : regions->labels[twin / 3];
        if (face < other && kt_sets_find(sets, face) != kt_sets_find(sets, other) &&
            continues(tessellation, face, other, SAME_SURFACE * size)) {
            kt_sets_join(sets, face, other);
        }
    }
    for (uint32_t face = 0; face < tessellation->face_count; face++) {
        ranking[face] = (kt_ranked){-1, face};
    }
    for (uint32_t t = 0; t < regions->label_count; t++) {
        regions->labels[t] = kt_sets_find(sets, regions->labels[t]);
        double *area = &ranking[regions->labels[t]].value;
        *area = fmax(*area, 0) + kt_triangle_area(&manifold->mesh, t);
    }
    kt_sort_falling(ranking, tessellation->face_count);
    for (; regions->count < tessellation->face_count && ranking[regions->count].value >= 0;
         regions->count++) {
        const kt_ranked *ranked = &ranking[regions->count];
        regions->items[regions->count] =
            (kt_region){.surface = tessellation->faces[ranked->number].surface, .area = ranked->value};
        ranks[ranked->number] = regions->count;
    }
    for (uint32_t t = 0; t < regions->label_count; t++) {
        regions->labels[t] = ranks[regions->labels[t]];
    }
}

static void measure_regions(kt_regions *regions, const kt_mesh *mesh, double size) {
    double squares = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        kt_region *region = &regions->items[regions->labels[t]];
        region->triangle_count++;
        region->centroid = kt_add_scaled(region->centroid, kt_triangle_centre(mesh, t),
                                         region->area > 0 ? kt_triangle_area(mesh, t) / region->area : 0);
        for (int k = 0; k < 3 && region->surface.kind != KT_SURFACE_FREEFORM; k++) {
            const double distance = kt_surface_distance(&region->surface, kt_triangle_corner(mesh, t, k));
            region->rms_residual += distance * distance / 3;
            region->max_residual = fmax(region->max_residual, fabs(distance));
        }
    }
    for (uint32_t i = 0; i < regions->count; i++) {
        squares += regions->items[i].rms_residual;
        regions->items[i].rms_residual =
            sqrt(regions->items[i].rms_residual / regions->items[i].triangle_count);
    }
    regions->noise = fmax(sqrt(squares / mesh->triangle_count), LEAST_NOISE * size);
}

static bool find_regions(kt_regions *regions, const kt_manifold *manifold,
                         const kt_tessellation *tessellation) {
    const kt_measures measures = kt_mesh_measure(&manifold->mesh);
    *regions = (kt_regions){.items = KT_NEW(kt_region, tessellation->face_count),
                            .labels = KT_NEW(uint32_t, manifold->mesh.triangle_count),
                            .label_count = manifold->mesh.triangle_count,
                            .mean_edge = measures.mean_edge};
    kt_arena scratch = {0};
    uint32_t *sets = KT_TAKE(&scratch, uint32_t, tessellation->face_count);
    uint32_t *ranks = KT_TAKE(&scratch, uint32_t, tessellation->face_count);
    kt_ranked *ranking = KT_TAKE(&scratch, kt_ranked, tessellation->face_count);
    const bool ready = !scratch.failed && regions->items && regions->labels;
    if (ready) {
        // No source triangle maps to a lid, so those keep the last face.
        for (uint32_t t = 0; t < regions->label_count; t++) {
            regions->labels[t] = tessellation->face_count - 1;
        }
        for (uint32_t face = 0, t = 0; face < tessellation->face_count; face++) {
            for (const uint32_t end = t + tessellation->faces[face].triangle_count; t < end; t++) {
                if (manifold->from_source[t] != KT_NONE) {
                    regions->labels[manifold->from_source[t]] = face;
                }
            }
        }
        merge_faces(regions, manifold, tessellation, kt_box_diagonal(measures.bounds), sets, ranks, ranking);
        measure_regions(regions, &manifold->mesh, kt_box_diagonal(measures.bounds));
    }
    kt_arena_free(&scratch);
    return ready;
}

static bool add_face_for_lids(kt_tessellation *tessellation) {
    size_t room = tessellation->face_count;
    if (!kt_list_grow(&tessellation->faces, &room, room + 1, sizeof(kt_tessellated_face))) {
        return false;
    }
    tessellation->faces[tessellation->face_count++] =
        (kt_tessellated_face){.surface.kind = KT_SURFACE_FREEFORM};
    return true;
}

static bool try_meshing(kt_manifold *manifold, kt_regions *regions, kt_lid *widest, const kt_shape *shape,
                        kt_fineness fineness, kt_error *error) {
    *manifold = (kt_manifold){0};
    *regions = (kt_regions){0};
    kt_tessellation tessellation;
    const bool done =
        kt_shape_tessellate(&tessellation, shape, fineness, error) &&
        (tessellation.face_count > 0 || KT_FAIL(error, KT_ERROR_INPUT, "it has no faces")) &&
        weld(manifold, &tessellation, widest, error) &&
        (((!widest || add_face_for_lids(&tessellation)) && find_regions(regions, manifold, &tessellation)) ||
         KT_FAIL_MEMORY(error));
    kt_tessellation_free(&tessellation);
    if (!done) {
        kt_manifold_free(manifold);
        kt_regions_free(regions);
    }
    return done;
}

bool kt_shape_to_regions(kt_manifold *manifold, kt_regions *regions, const kt_shape *shape,
                         kt_fineness fineness, kt_error *error) {
    for (size_t i = 0; i < KT_COUNT_OF(HALVINGS); i++) {
        fineness.halvings = HALVINGS[i];
        if (try_meshing(manifold, regions, NULL, shape, fineness, error)) {
            return true;
        }
    }
    return false;
}

bool kt_shape_to_regions_with_lids(kt_manifold *manifold, kt_regions *regions, kt_lid *widest,
                                   const kt_shape *shape, kt_fineness fineness, kt_error *error) {
    *widest = (kt_lid){.width = 0};
    if (kt_shape_to_regions(manifold, regions, shape, fineness, error)) {
        return true;
    }
    fineness.lenient = true;
    return try_meshing(manifold, regions, widest, shape, fineness, error);
}

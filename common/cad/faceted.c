#include "common/cad/faceted.h"

#include "common/cad/brep.h"
#include "common/core/memory.h"
#include "common/geometry/flats.h"
#include "common/geometry/repair.h"
#include "common/geometry/shells.h"

typedef struct {
    const kt_manifold *manifold;
    kt_flats flats;
    uint32_t *shell_of; // per triangle
    uint32_t *edge_of;  // per half-edge on a border: its edge
    bool *used;         // per half-edge
    kt_brep_edge *edges;
    kt_brep_use *uses;
    kt_brep_face *faces;
    kt_brep_shell *shells;
    uint32_t edge_count, shell_count;
} facets;

// Makes the edges, and gives each face its plane and its room among the uses.
static void lay_out(facets *all) {
    const kt_mesh *mesh = &all->manifold->mesh;
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        if (!kt_on_border(all->manifold, all->flats.labels, half_edge)) {
            continue;
        }
        kt_brep_face *face = &all->faces[all->flats.labels[half_edge / 3]];
        face->use_count++;
        face->shell = all->shell_of[half_edge / 3];
        const uint32_t twin = all->manifold->twins[half_edge];
        if (twin < half_edge) {
            all->edge_of[half_edge] = all->edge_of[twin];
            continue;
        }
        const uint32_t tail = kt_half_edge_tail(mesh, half_edge);
        const uint32_t head = kt_half_edge_head(mesh, half_edge);
        all->edges[all->edge_count] = (kt_brep_edge){
            .curve = kt_curve_between(mesh->vertices[tail], mesh->vertices[head]), .vertices = {tail, head}};
        all->edge_of[half_edge] = all->edge_count++;
    }
    for (uint32_t i = 0, first = 0; i < all->flats.count; i++) {
        const kt_plane plane = all->flats.planes[i];
        kt_brep_face *face = &all->faces[i];
        face->chart =
            (kt_chart){.surface = {.kind = KT_SURFACE_PLANE, .point = plane.point, .axis = plane.normal},
                       .across = kt_perpendicular(plane.normal)};
        face->first_use = first;
        first += face->use_count;
        face->use_count = 0;
    }
}

static void trace_loops(facets *all) {
    const kt_manifold *manifold = all->manifold;
    for (uint32_t start = 0; start < 3 * manifold->mesh.triangle_count; start++) {
        kt_brep_face *face = &all->faces[all->flats.labels[start / 3]];
        for (uint32_t at = start; kt_on_border(manifold, all->flats.labels, at) && !all->used[at];) {
            const uint32_t next = kt_border_next(manifold, all->flats.labels, at);
            all->used[at] = true;
            all->uses[face->first_use + face->use_count++] = (kt_brep_use){
                .edge = all->edge_of[at], .reversed = manifold->twins[at] < at, .closes_loop = next == start};
            at = next;
        }
    }
}

static bool nest_shells(facets *all, kt_error *error) {
    kt_shells shells;
    kt_bvh index = {0};
    const bool done = (kt_shells_measure(&shells, all->manifold, all->shell_of, all->shell_count) ||
                       KT_FAIL_MEMORY(error)) &&
                      kt_bvh_build(&index, &all->manifold->mesh, error);
    for (uint32_t shell = 0; done && shell < shells.count; shell++) {
        all->shells[shell] =
            (kt_brep_shell){!shells.items[shell].open, kt_shell_owner(&shells, shell, &index)};
    }
    kt_bvh_free(&index);
    free(shells.items);
    return done;
}

static bool check_flats(const kt_flats *flats, kt_error *error) {
    if (flats->count > KT_MOST_FACETS) {
        return KT_FAIL(
            error, KT_ERROR_INPUT,
            "%u facets are more than a STEP file can usefully hold (%d); `katachi solid` makes one of "
            "exact surfaces from a scan",
            flats->count, KT_MOST_FACETS);
    }
    for (uint32_t i = 0; i < flats->count; i++) {
        const kt_plane plane = flats->planes[i];
        if (kt_length(plane.normal) == 0) {
            return KT_FAIL(error, KT_ERROR_INPUT, "the shell at (%.6g, %.6g, %.6g) has no area; remove it",
                           plane.point.x, plane.point.y, plane.point.z);
        }
    }
    return true;
}

static bool build(kt_shape **shape, facets *all, kt_arena *arena, kt_error *error) {
    const kt_mesh *mesh = &all->manifold->mesh;
    size_t border_count = 0;
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        border_count += kt_on_border(all->manifold, all->flats.labels, half_edge);
    }
    all->shell_of = KT_TAKE(arena, uint32_t, mesh->triangle_count);
    all->shell_count = all->shell_of ? kt_manifold_shells(all->shell_of, all->manifold) : 0;
    all->edge_of = KT_TAKE(arena, uint32_t, 3 * mesh->triangle_count);
    all->used = KT_TAKE(arena, bool, 3 * mesh->triangle_count);
    all->edges = KT_TAKE(arena, kt_brep_edge, border_count);
    all->uses = KT_TAKE(arena, kt_brep_use, border_count);
    all->faces = KT_TAKE(arena, kt_brep_face, all->flats.count);
    all->shells = KT_TAKE(arena, kt_brep_shell, all->shell_count);
    if (arena->failed) {
        return KT_FAIL_MEMORY(error);
    }
    lay_out(all);
    trace_loops(all);
    const kt_brep brep = {mesh->vertices,     all->edges,      all->uses,        all->faces,      all->shells,
                          mesh->vertex_count, all->edge_count, all->flats.count, all->shell_count};
    double widest_gap;
    return nest_shells(all, error) && kt_shape_from_brep(shape, &widest_gap, &brep, error);
}

bool kt_shape_from_mesh(kt_shape **shape, const kt_manifold *manifold, kt_error *error) {
    *shape = NULL;
    facets all = {.manifold = manifold};
    kt_arena arena = {0};
    const bool done = kt_flats_find(&all.flats, manifold, error) && check_flats(&all.flats, error) &&
                      build(shape, &all, &arena, error);
    kt_arena_free(&arena);
    kt_flats_free(&all.flats);
    return done;
}

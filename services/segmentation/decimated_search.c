#include "services/segmentation/decimated_search.h"

#include "common/geometry/repair.h"
#include "services/segmentation/scan_search.h"

// The dense mesh has about this many triangles, or this many for each of the given ones if that is more.
static const double LEAST_DENSE_COUNT = 100000;
static const double DENSE_PER_GIVEN = 4;

// A bisected triangle's area is about this share of the square of the longest edge allowed.
static const double AREA_PER_SQUARE = 0.14;

// The vertices of the dense mesh stray from the faces by this many times the triangles' sag.
static const double STRAY_PER_SAG = 2;

typedef struct {
    KT_LIST(kt_vec3) corners; // three to a triangle
    kt_index_list starts;     // per given triangle, and one more: its first part
    double longest;
} division;

// Both triangles at an edge halve it alike, so the parts meet corner to corner.
static bool bisect(division *d, kt_vec3 a, kt_vec3 b, kt_vec3 c) {
    const double lengths[] = {kt_distance(a, b), kt_distance(b, c), kt_distance(c, a)};
    if (lengths[1] > lengths[0] || lengths[2] > lengths[0]) {
        return lengths[1] >= lengths[2] ? bisect(d, b, c, a) : bisect(d, c, a, b);
    }
    if (lengths[0] <= d->longest) {
        return KT_PUSH(&d->corners, a) && KT_PUSH(&d->corners, b) && KT_PUSH(&d->corners, c);
    }
    const kt_vec3 middle = kt_scale(kt_add(a, b), 0.5);
    return bisect(d, a, middle, c) && bisect(d, middle, b, c);
}

static bool densify(kt_manifold *dense, division *d, const kt_mesh *mesh) {
    bool enough = KT_PUSH(&d->starts, 0);
    for (uint32_t t = 0; t < mesh->triangle_count && enough; t++) {
        enough = bisect(d, kt_triangle_corner(mesh, t, 0), kt_triangle_corner(mesh, t, 1),
                        kt_triangle_corner(mesh, t, 2)) &&
                 d->corners.count / 3 < KT_MAX_TRIANGLES &&
                 KT_PUSH(&d->starts, (uint32_t)(d->corners.count / 3));
    }
    const uint32_t count = (uint32_t)(d->corners.count / 3);
    kt_mesh soup = {d->corners.items, enough ? KT_NEW(kt_triangle, count) : NULL, 3 * count, count};
    if (!soup.triangles) {
        kt_mesh_free(&soup);
        return false;
    }
    for (uint32_t t = 0; t < count; t++) {
        soup.triangles[t] = (kt_triangle){{3 * t, 3 * t + 1, 3 * t + 2}};
    }
    kt_error ignored; // only memory can fail
    return kt_repair(dense, NULL, &soup, &ignored);
}

// The label that covers most of a given triangle; the last, which is freeform, if repair left none of it.
// `areas` has a zero for each label, and is left so.
static uint32_t widest_label(double *areas, const kt_labelling *labelling, const kt_manifold *dense,
                             kt_indices parts) {
    uint32_t widest = (uint32_t)labelling->surfaces.count - 1;
    for (uint32_t i = 0; i < parts.count; i++) {
        if (parts.items[i] != KT_NONE) {
            const uint32_t label = labelling->labels[parts.items[i]];
            areas[label] += kt_triangle_area(&dense->mesh, parts.items[i]);
            widest = areas[label] > areas[widest] ? label : widest;
        }
    }
    for (uint32_t i = 0; i < parts.count; i++) {
        if (parts.items[i] != KT_NONE) {
            areas[labelling->labels[parts.items[i]]] = 0;
        }
    }
    return widest;
}

static bool gather_labels(kt_labelling *labelling, const kt_manifold *dense, const division *d) {
    const uint32_t count = (uint32_t)d->starts.count - 1;
    const uint32_t *starts = d->starts.items;
    uint32_t *labels = KT_NEW(uint32_t, count);
    double *areas = KT_NEW(double, labelling->surfaces.count);
    for (uint32_t t = 0; t < count && labels && areas; t++) {
        labels[t] = widest_label(areas, labelling, dense,
                                 (kt_indices){dense->from_source + starts[t], starts[t + 1] - starts[t]});
    }
    const bool enough = labels && areas;
    free(labelling->labels);
    labelling->labels = labels;
    free(areas);
    return enough;
}

bool kt_search_decimated(kt_labelling *labelling, const kt_mesh *mesh, kt_texture texture,
                         kt_progress *progress) {
    const double wanted = fmax(LEAST_DENSE_COUNT, DENSE_PER_GIVEN * mesh->triangle_count);
    division d = {.longest = sqrt(texture.area / wanted / AREA_PER_SQUARE)};
    kt_manifold dense = {0};
    kt_arena arena = {0};
    kt_graph graph;
    bool done = densify(&dense, &d, mesh) && kt_graph_of_vertices(&graph, &dense, &arena);
    if (done) {
        kt_scales scales = kt_measure_scales(&graph);
        scales.noise = STRAY_PER_SAG * texture.sag;
        scales.interpolated = true;
        done = kt_search_scan(labelling, &dense, &graph, scales, progress) &&
               gather_labels(labelling, &dense, &d);
        labelling->source = KT_SURFACES_KEPT;
    }
    kt_arena_free(&arena);
    kt_manifold_free(&dense);
    KT_LIST_FREE(&d.starts);
    return done;
}

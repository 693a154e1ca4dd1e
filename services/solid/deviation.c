#include "services/solid/deviation.h"

static void note(kt_farthest *farthest, double distance, kt_vec3 place) {
    if (distance > farthest->distance) {
        *farthest = (kt_farthest){distance, place};
    }
}

// Taken to the exact surface where that is what the nearest triangle stands for.
static double distance_to_shape(const kt_shape_mesh *shape, kt_hit hit, kt_vec3 point) {
    const kt_surface *surface = &kt_shape_mesh_face(shape, hit.triangle)->surface;
    const double exact =
        surface->kind == KT_SURFACE_FREEFORM ? hit.distance : fabs(kt_surface_distance(surface, point));
    return fabs(exact - hit.distance) <= 2 * shape->chord ? exact : hit.distance;
}

static void measure_scan(kt_deviation *deviation, const kt_shape_mesh *shape, const kt_layout *layout) {
    double squares = 0;
    double count = 0;
    kt_hit hit = {.triangle = KT_NONE};
    for (uint32_t vertex = 0; vertex < layout->mesh.vertex_count; vertex++) {
        if (layout->labels[layout->leaving[vertex] / 3] == KT_LABEL_NOTHING) {
            continue;
        }
        const kt_vec3 point = layout->mesh.vertices[vertex];
        hit = kt_bvh_nearest(&shape->index, point, INFINITY, hit.triangle);
        if (hit.triangle != KT_NONE) {
            const double distance = distance_to_shape(shape, hit, point);
            note(&deviation->from_shape, distance, point);
            squares += distance * distance;
            count++;
        }
    }
    deviation->rms = sqrt(squares / fmax(count, 1));
}

// At the corners and centres of its triangles, which a flat face has few of: what it adds shows at its edges.
static void measure_shape(kt_deviation *deviation, const kt_mesh *shape, const kt_layout *layout) {
    kt_hit hit = {.triangle = KT_NONE};
    for (uint32_t i = 0; i < shape->vertex_count + shape->triangle_count; i++) {
        const kt_vec3 point =
            i < shape->vertex_count ? shape->vertices[i] : kt_triangle_centre(shape, i - shape->vertex_count);
        hit = kt_bvh_nearest(&layout->index, point, INFINITY, hit.triangle);
        if (hit.triangle != KT_NONE) {
            note(&deviation->from_scan, hit.distance, point);
        }
    }
}

kt_deviation kt_deviation_measure(const kt_shape_mesh *shape, const kt_layout *layout) {
    kt_deviation deviation = {0};
    measure_scan(&deviation, shape, layout);
    measure_shape(&deviation, &shape->tessellation.mesh, layout);
    return deviation;
}

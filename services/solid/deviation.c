#include "services/solid/deviation.h"

// In spacings: the middle of a shorter side is little farther from the scan than its ends.
static const double LONG_SIDE = 4;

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

// `hint` is the scan's triangle that was nearest last time.
static void measure_at(kt_deviation *deviation, uint32_t *hint, const kt_layout *layout, kt_vec3 point) {
    const kt_hit hit = kt_bvh_nearest(&layout->index, point, INFINITY, *hint);
    if (hit.triangle != KT_NONE) {
        note(&deviation->from_scan, hit.distance, point);
        *hint = hit.triangle;
    }
}

// A flat face has few triangles, and what it adds shows at its edges: at their corners, or if those lie on
// other faces, as the ends of a groove's floor do, in the middle.
static void measure_shape(kt_deviation *deviation, const kt_mesh *shape, const kt_layout *layout) {
    uint32_t hint = KT_NONE;
    for (uint32_t vertex = 0; vertex < shape->vertex_count; vertex++) {
        measure_at(deviation, &hint, layout, shape->vertices[vertex]);
    }
    for (uint32_t triangle = 0; triangle < shape->triangle_count; triangle++) {
        measure_at(deviation, &hint, layout, kt_triangle_centre(shape, triangle));
        for (int k = 0; k < 3; k++) {
            const kt_vec3 tail = kt_triangle_corner(shape, triangle, k);
            const kt_vec3 along = kt_sub(kt_triangle_corner(shape, triangle, (k + 1) % 3), tail);
            if (kt_length(along) > LONG_SIDE * layout->spacing) {
                measure_at(deviation, &hint, layout, kt_add_scaled(tail, along, 0.5));
            }
        }
    }
}

kt_deviation kt_deviation_measure(const kt_shape_mesh *shape, const kt_layout *layout) {
    kt_deviation deviation = {0};
    measure_scan(&deviation, shape, layout);
    measure_shape(&deviation, &shape->tessellation.mesh, layout);
    return deviation;
}

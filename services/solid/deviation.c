#include "services/solid/deviation.h"

#include "common/cad/tessellate.h"

static void note(kt_farthest *farthest, double distance, kt_vec3 place) {
    if (distance > farthest->distance) {
        *farthest = (kt_farthest){distance, place};
    }
}

static const kt_surface *surface_under(const kt_tessellation *shape, uint32_t triangle) {
    uint32_t low = 0;
    for (uint32_t high = shape->face_count; high - low > 1;) {
        const uint32_t middle = (low + high) / 2;
        *(shape->faces[middle].first_triangle <= triangle ? &low : &high) = middle;
    }
    return &shape->faces[low].surface;
}

// Taken to the exact surface where that is what the nearest triangle stands for.
static double distance_to_shape(const kt_tessellation *shape, kt_hit hit, kt_vec3 point, double chord) {
    const kt_surface *surface = surface_under(shape, hit.triangle);
    const double exact =
        surface->kind == KT_SURFACE_FREEFORM ? hit.distance : fabs(kt_surface_distance(surface, point));
    return fabs(exact - hit.distance) <= 2 * chord ? exact : hit.distance;
}

static bool measure_scan(kt_deviation *deviation, const kt_tessellation *shape, const kt_layout *layout,
                         kt_error *error) {
    kt_bvh index;
    if (!kt_bvh_build(&index, &shape->mesh, error)) {
        return false;
    }
    double squares = 0;
    double count = 0;
    kt_hit hit = {.triangle = KT_NONE};
    for (uint32_t vertex = 0; vertex < layout->mesh.vertex_count; vertex++) {
        if (layout->labels[layout->leaving[vertex] / 3] == KT_LABEL_NOTHING) {
            continue;
        }
        const kt_vec3 point = layout->mesh.vertices[vertex];
        hit = kt_bvh_nearest(&index, point, INFINITY, hit.triangle);
        if (hit.triangle != KT_NONE) {
            const double distance = distance_to_shape(shape, hit, point, kt_deviation_chord(layout));
            note(&deviation->from_shape, distance, point);
            squares += distance * distance;
            count++;
        }
    }
    deviation->rms = sqrt(squares / fmax(count, 1));
    kt_bvh_free(&index);
    return true;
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

bool kt_deviation_measure(kt_deviation *deviation, const kt_shape *shape, const kt_layout *layout,
                          kt_error *error) {
    *deviation = (kt_deviation){0};
    kt_tessellation triangles;
    if (!kt_shape_tessellate(&triangles, shape,
                             (kt_fineness){.chord = kt_deviation_chord(layout), .angle = 20 * KT_DEGREE},
                             error)) {
        return false;
    }
    const bool ok = measure_scan(deviation, &triangles, layout, error);
    measure_shape(deviation, &triangles.mesh, layout);
    kt_tessellation_free(&triangles);
    return ok;
}

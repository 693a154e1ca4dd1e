#include "services/field/faceting.h"

#include "common/geometry/bvh.h"

// Of the mean edge. No scanner is this good.
#define COMPUTED_NOISE 1e-4
// A triangle is compared at a few points, and its deviation may peak between them.
#define PEAK_ALLOWANCE 1.25
#define LEAST_SLOPE 1e-3 // of a field that is only a bound, as the tip of a taper is
#define ONE_FACE 0.95    // the least cosine between the normals of a triangle that spans no edge

bool kt_regions_are_computed(const kt_regions *regions) {
    return regions->noise <= COMPUTED_NOISE * regions->mean_edge;
}

// An arc that turns by an angle over a chord rises an eighth of their product above it.
static double freeform_sag(const kt_manifold *manifold, const kt_regions *regions, uint32_t edge) {
    const kt_mesh *mesh = &manifold->mesh;
    const uint32_t twin = manifold->twins[edge];
    if (twin == KT_NONE || regions->labels[twin / 3] != regions->labels[edge / 3]) {
        return 0;
    }
    const kt_vec3 own = kt_triangle_cross(mesh, edge / 3);
    const kt_vec3 other = kt_triangle_cross(mesh, twin / 3);
    const double side = kt_distance(mesh->vertices[kt_half_edge_tail(mesh, edge)],
                                    mesh->vertices[kt_half_edge_head(mesh, edge)]);
    return side > 0 ? kt_angle(own, other) * fmin(kt_length(own), kt_length(other)) / side / 8 : 0;
}

static kt_vec3 middle_of_side(const kt_mesh *mesh, uint32_t edge) {
    return kt_scale(
        kt_add(mesh->vertices[kt_half_edge_tail(mesh, edge)], mesh->vertices[kt_half_edge_head(mesh, edge)]),
        0.5);
}

static double deviation_at_side(const kt_manifold *manifold, const kt_regions *regions, uint32_t edge) {
    const kt_mesh *mesh = &manifold->mesh;
    const kt_surface *surface = &regions->items[regions->labels[edge / 3]].surface;
    return surface->kind == KT_SURFACE_FREEFORM
               ? freeform_sag(manifold, regions, edge)
               : fmax(fabs(kt_surface_distance(surface, middle_of_side(mesh, edge))),
                      fabs(kt_surface_distance(surface, kt_triangle_centre(mesh, edge / 3))));
}

// Halfway from a corner to the centre, since the corner itself may be on several faces.
static kt_vec3 normal_site(const kt_mesh *mesh, uint32_t corner) {
    return kt_scale(
        kt_add(mesh->vertices[kt_half_edge_tail(mesh, corner)], kt_triangle_centre(mesh, corner / 3)), 0.5);
}

kt_vec3 kt_faceted_normal(const kt_faceted *part, uint32_t triangle, kt_vec3 point) {
    const kt_vec3 *normals = &part->normals[3 * (size_t)triangle];
    const kt_hit hit = kt_triangle_nearest(&part->manifold.mesh, triangle, point);
    kt_vec3 sum = {0, 0, 0};
    for (int k = 0; k < 3; k++) {
        if (kt_dot(normals[k], normals[(k + 1) % 3]) < ONE_FACE) {
            return kt_dot(normals[0], normals[1]) >= ONE_FACE ? normals[0] : normals[2];
        }
        sum = kt_add_scaled(sum, normals[k], 2 * hit.weights[k] - 1.0 / 3);
    }
    return kt_unit(sum);
}

static kt_vec3 normal_of_face(const kt_mesh *mesh, uint32_t corner, const kt_surface *surface) {
    const kt_vec3 own = kt_unit(kt_triangle_cross(mesh, corner / 3));
    const kt_vec3 exact =
        surface->kind == KT_SURFACE_FREEFORM ? own : kt_surface_normal(surface, normal_site(mesh, corner));
    return kt_scale(exact, copysign(1, kt_dot(exact, own)));
}

static bool make_room(kt_faceted *part) {
    part->deviations = KT_NEW(float, part->manifold.mesh.triangle_count);
    part->normals = KT_NEW(kt_vec3, 3 * (size_t)part->manifold.mesh.triangle_count);
    return part->deviations && part->normals;
}

// A triangle gets the worst of its face, since a freeform one has only estimates.
bool kt_faceted_compare_with_faces(kt_faceted *part, const kt_regions *regions) {
    const uint32_t count = part->manifold.mesh.triangle_count;
    double *of_faces = KT_NEW(double, regions->count);
    const bool ready = of_faces && make_room(part);
    for (uint32_t edge = 0; ready && edge < 3 * count; edge++) {
        double *worst = &of_faces[regions->labels[edge / 3]];
        *worst = fmax(*worst, deviation_at_side(&part->manifold, regions, edge));
    }
    for (uint32_t t = 0; ready && t < count; t++) {
        part->deviations[t] = (float)of_faces[regions->labels[t]];
        for (uint32_t corner = 3 * t; corner < 3 * t + 3; corner++) {
            part->normals[corner] =
                normal_of_face(&part->manifold.mesh, corner, &regions->items[regions->labels[t]].surface);
        }
        part->deviation = fmax(part->deviation, part->deviations[t]);
    }
    free(of_faces);
    return ready;
}

static double deviation_at(const kt_field *field, kt_vec3 point, double sharpness, kt_cursor *cursor) {
    const kt_sample sample = kt_field_measure(field, point, cursor);
    return PEAK_ALLOWANCE * sharpness * fabs(sample.distance) /
               fmax(kt_length(sample.gradient), LEAST_SLOPE) +
           sample.slack;
}

double kt_triangle_deviation(const kt_field *field, const kt_mesh *mesh, uint32_t triangle,
                             double sharpness) {
    kt_cursor cursor = {0};
    double worst = deviation_at(field, kt_triangle_centre(mesh, triangle), sharpness, &cursor);
    for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        worst = fmax(worst,
                     deviation_at(field, mesh->vertices[kt_half_edge_tail(mesh, edge)], sharpness, &cursor));
        worst = fmax(worst, deviation_at(field, middle_of_side(mesh, edge), sharpness, &cursor));
    }
    return worst;
}

bool kt_faceted_compare_with_field(kt_faceted *part, const kt_field *field) {
    const kt_mesh *mesh = &part->manifold.mesh;
    if (!make_room(part)) {
        return false;
    }
    double most = 0;
#pragma omp parallel for schedule(dynamic, 256) reduction(max : most)
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        kt_cursor cursor = {0};
        const double worst = fmin(kt_triangle_deviation(field, mesh, t, 1), field->cell);
        part->deviations[t] = (float)worst;
        for (uint32_t corner = 3 * t; corner < 3 * t + 3; corner++) {
            part->normals[corner] =
                kt_unit(kt_field_measure(field, normal_site(mesh, corner), &cursor).gradient);
        }
        most = fmax(most, worst);
    }
    part->deviation = most;
    part->field = field;
    return true;
}

void kt_faceted_free(kt_faceted *part) {
    kt_manifold_free(&part->manifold);
    free(part->deviations);
    free(part->normals);
    kt_arena_free(&part->arena);
    *part = (kt_faceted){0};
}

#include "services/field/faceting.h"

// Of the mean edge. No scanner is this good.
#define COMPUTED_NOISE 1e-4
// A triangle is compared at a few points, and its deviation may peak between them.
#define PEAK_ALLOWANCE 1.25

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

// A triangle gets the worst of its face, since a freeform one has only estimates.
bool kt_faceted_compare_with_faces(kt_faceted *part, const kt_regions *regions) {
    const uint32_t count = part->manifold.mesh.triangle_count;
    double *of_faces = KT_NEW(double, regions->count);
    part->deviations = of_faces ? KT_NEW(float, count) : NULL;
    for (uint32_t edge = 0; part->deviations && edge < 3 * count; edge++) {
        double *worst = &of_faces[regions->labels[edge / 3]];
        *worst = fmax(*worst, deviation_at_side(&part->manifold, regions, edge));
    }
    for (uint32_t t = 0; part->deviations && t < count; t++) {
        part->deviations[t] = (float)of_faces[regions->labels[t]];
        part->deviation = fmax(part->deviation, part->deviations[t]);
    }
    free(of_faces);
    return part->deviations;
}

static double deviation_at(const kt_field *field, kt_vec3 point, kt_cursor *cursor) {
    const kt_sample sample = kt_field_measure(field, point, cursor);
    const double distance = fabs(sample.distance) / fmax(kt_length(sample.gradient), 1e-3);
    return PEAK_ALLOWANCE * fmin(distance, field->cell) + sample.slack;
}

bool kt_faceted_compare_with_field(kt_faceted *part, const kt_field *field) {
    const kt_mesh *mesh = &part->manifold.mesh;
    part->deviations = KT_NEW(float, mesh->triangle_count);
    if (!part->deviations) {
        return false;
    }
    double most = 0;
#pragma omp parallel for schedule(dynamic, 256) reduction(max : most)
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        kt_cursor cursor = {0};
        double worst = deviation_at(field, kt_triangle_centre(mesh, t), &cursor);
        for (int k = 0; k < 3; k++) {
            worst =
                fmax(worst, fmax(deviation_at(field, kt_triangle_corner(mesh, t, k), &cursor),
                                 deviation_at(field, middle_of_side(mesh, 3 * t + (uint32_t)k), &cursor)));
        }
        part->deviations[t] = (float)worst;
        most = fmax(most, worst);
    }
    part->deviation = most;
    return true;
}

void kt_faceted_free(kt_faceted *part) {
    kt_manifold_free(&part->manifold);
    free(part->deviations);
    *part = (kt_faceted){0};
}

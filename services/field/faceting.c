#include "services/field/faceting.h"

// Vertices that lie on their surfaces to within this many millimetres were computed, not measured.
#define COMPUTED_NOISE 1e-6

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

double kt_faceting_deviation(const kt_manifold *manifold, const kt_regions *regions) {
    const kt_mesh *mesh = &manifold->mesh;
    double worst = 0;
    for (uint32_t edge = 0; regions->noise <= COMPUTED_NOISE && edge < 3 * mesh->triangle_count; edge++) {
        const kt_surface *surface = &regions->items[regions->labels[edge / 3]].surface;
        const kt_vec3 middle = kt_scale(kt_add(mesh->vertices[kt_half_edge_tail(mesh, edge)],
                                               mesh->vertices[kt_half_edge_head(mesh, edge)]),
                                        0.5);
        worst =
            fmax(worst, surface->kind == KT_SURFACE_FREEFORM
                            ? freeform_sag(manifold, regions, edge)
                            : fmax(fabs(kt_surface_distance(surface, middle)),
                                   fabs(kt_surface_distance(surface, kt_triangle_centre(mesh, edge / 3)))));
    }
    return worst;
}

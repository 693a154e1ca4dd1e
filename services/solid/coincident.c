#include "services/solid/coincident.h"

enum {
    MOST_SAMPLES = 200
};

// Surfaces that keep within this many slacks and this angle of each other are one.
static const double SAME_DISTANCE = 0.35;
static const double SAME_ANGLE = 10 * KT_DEGREE;

static bool lies_on(const kt_network *network, uint32_t face, const kt_surface *other) {
    const kt_surface *own = &kt_face_carrier(network, face)->chart.surface;
    const kt_triangle_span triangles = network->faces[face].triangles;
    const kt_layout *layout = network->layout;
    for (uint32_t i = 0; i < triangles.count; i += 1 + triangles.count / MOST_SAMPLES) {
        const kt_vec3 point = kt_surface_project(own, kt_triangle_centre(&layout->mesh, triangles.items[i]));
        kt_vec3 normal;
        if (fabs(kt_surface_probe(other, point, &normal)) >
                SAME_DISTANCE * fmin(layout->slack, layout->blur) ||
            kt_dot(normal, kt_surface_normal(own, point)) < cos(SAME_ANGLE)) {
            return false;
        }
    }
    return true;
}

bool kt_coincident_faces_join(kt_layout *layout, const kt_network *network) {
    bool found = false;
    for (const kt_chain *chain = network->chains; chain < network->chains + network->chain_count; chain++) {
        const bool swap =
            network->faces[chain->faces[0]].triangles.count < network->faces[chain->faces[1]].triangles.count;
        const kt_face *larger = &network->faces[chain->faces[swap]];
        const kt_face *smaller = &network->faces[chain->faces[!swap]];
        const kt_carrier *keeper = kt_carrier_under(layout, larger->triangles.items[0]);
        const kt_carrier *other = kt_carrier_under(layout, smaller->triangles.items[0]);
        if (keeper != other && keeper->kind == KT_CARRIER_ANALYTIC && other->kind == KT_CARRIER_ANALYTIC &&
            keeper->chart.surface.kind == other->chart.surface.kind &&
            layout->labels[smaller->triangles.items[0]] == smaller->label &&
            lies_on(network, chain->faces[!swap], &keeper->chart.surface)) {
            kt_layout_assign(layout, smaller->triangles, layout->labels[larger->triangles.items[0]]);
            found = true;
        }
    }
    return found;
}

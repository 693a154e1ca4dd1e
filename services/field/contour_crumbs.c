// Towards a sharp edge or tip the solid is thinner than a cell, and a node there may be cut off from the
// rest. The shell round it is flattened onto the edge, and would be taken for a piece of its own.
#include "common/core/disjoint_sets.h"
#include "services/field/contour_steps.h"

#define LARGEST_CRUMB 0.05 // of a cell's volume

static void measure_shells(uint32_t *shells, double *volumes, const kt_draft *draft) {
    const kt_vec3 *vertices = draft->vertices.items;
    kt_sets_reset(shells, (uint32_t)draft->vertices.count);
    for (size_t f = 0; f < draft->faces.count; f++) {
        const uint32_t *corners = draft->faces.items[f].corners;
        kt_sets_join(shells, corners[0], corners[1]);
        kt_sets_join(shells, corners[0], corners[2]);
    }
    for (uint32_t v = 0; v < draft->vertices.count; v++) {
        shells[v] = kt_sets_find(shells, v);
    }
    for (size_t f = 0; f < draft->faces.count; f++) {
        const uint32_t *corners = draft->faces.items[f].corners;
        const kt_vec3 origin = vertices[shells[corners[0]]];
        const kt_vec3 base =
            kt_cross(kt_sub(vertices[corners[1]], origin), kt_sub(vertices[corners[2]], origin));
        volumes[shells[corners[0]]] += kt_dot(kt_sub(vertices[corners[0]], origin), base) / 6;
    }
}

bool kt_draft_drop_crumbs(kt_draft *draft, double cell) {
    uint32_t *numbers = KT_NEW(uint32_t, draft->vertices.count); // of its shell, and then its own
    double *volumes = KT_NEW(double, draft->vertices.count);
    bool ok = numbers && volumes;
    if (ok) {
        measure_shells(numbers, volumes, draft);
    }
    uint32_t vertex_count = 0;
    for (size_t v = 0; ok && v < draft->vertices.count; v++) {
        const bool crumb = fabs(volumes[numbers[v]]) < LARGEST_CRUMB * cell * cell * cell;
        ok = !crumb || KT_PUSH(&draft->suspects, draft->vertices.items[v]);
        draft->vertices.items[vertex_count] = draft->vertices.items[v];
        numbers[v] = crumb ? KT_NONE : vertex_count++;
    }
    size_t face_count = 0;
    for (size_t f = 0; ok && f < draft->faces.count; f++) {
        kt_face face = draft->faces.items[f];
        for (int k = 0; k < 3; k++) {
            face.corners[k] = numbers[face.corners[k]];
        }
        draft->faces.items[face_count] = face;
        face_count += face.corners[0] != KT_NONE;
    }
    draft->vertices.count = vertex_count;
    draft->faces.count = face_count;
    free(numbers);
    free(volumes);
    return ok;
}

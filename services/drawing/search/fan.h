// The order in which surfaces leave a curve that they share, and the side of each that lies between them.
#ifndef KATACHI_DRAWING_FAN_H
#define KATACHI_DRAWING_FAN_H

#include "services/drawing/search/edges.h"

typedef struct {
    int count;                             // of surfaces; each leaves the curve in two directions
    uint8_t order[2 * KT_MOST_AT_EDGE];    // surfaces, going round
    float angles[2 * KT_MOST_AT_EDGE];     // as in kt_spoke
    uint8_t headings[2 * KT_MOST_AT_EDGE]; // as in kt_spoke
    uint32_t outside[2 * KT_MOST_AT_EDGE]; // of the sector after each: bit k if it is outside surface k
} kt_fan;

// Surfaces that touch, within `tolerance`, are ordered by their curvature.
kt_fan kt_fan_at(kt_vec3 point, kt_vec3 tangent, const kt_surface *surfaces, int count, double tolerance);

#endif

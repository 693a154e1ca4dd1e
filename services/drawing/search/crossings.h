// The curves along which two surfaces cross or touch.
#ifndef KATACHI_DRAWING_CROSSINGS_H
#define KATACHI_DRAWING_CROSSINGS_H

#include "common/core/memory.h"
#include "common/geometry/box.h"
#include "common/geometry/surface.h"

typedef enum {
    KT_CROSSING_LINE,   // from `origin` to `origin + u`
    KT_CROSSING_CIRCLE, // about `origin`, with `u` and `v` as spokes a quarter turn apart
    KT_CROSSING_TRACED, // through points
} kt_crossing_kind;

// Its parameter runs from 0 to `steps`. No coordinate turns back much within one step.
typedef struct {
    kt_crossing_kind kind;
    int steps;
    kt_vec3 origin, u, v;
    size_t first_point;
} kt_crossing;

// Start from {0}, and use it for one pair after another.
typedef struct {
    kt_surface surfaces[2];
    KT_LIST(kt_crossing) list;
    KT_LIST(kt_vec3) points;
} kt_crossings;

// Finds at least the parts within the box. Surfaces within `tolerance` of touching touch. False if memory
// runs out.
bool kt_crossings_find(kt_crossings *crossings, const kt_surface *a, const kt_surface *b, kt_box box,
                       double tolerance);
void kt_crossings_free(kt_crossings *crossings);

kt_vec3 kt_crossing_point(const kt_crossings *crossings, const kt_crossing *curve, double at);

// Of unit length.
kt_vec3 kt_crossing_tangent(const kt_crossings *crossings, const kt_crossing *curve, double at);

#endif

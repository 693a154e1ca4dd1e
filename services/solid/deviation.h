// How far a finished shape and its scan are apart, both ways.
#ifndef KATACHI_SOLID_DEVIATION_H
#define KATACHI_SOLID_DEVIATION_H

#include "common/cad/shape.h"
#include "services/solid/layout.h"

typedef struct {
    double distance;
    kt_vec3 place;
} kt_farthest;

typedef struct {
    double rms;             // of the scan's vertices from the shape
    kt_farthest from_shape; // the scan's vertex that is farthest from the shape
    kt_farthest from_scan;  // the shape's point that is farthest from the scan and its bridges
} kt_deviation;

// The error of the shape's tessellation, which remains in distances to splines and to edges.
static inline double kt_deviation_chord(const kt_layout *layout) {
    return 0.02 * layout->spacing;
}

// A face that cannot be meshed is KT_ERROR_INPUT.
bool kt_deviation_measure(kt_deviation *deviation, const kt_shape *shape, const kt_layout *layout,
                          kt_error *error);

#endif

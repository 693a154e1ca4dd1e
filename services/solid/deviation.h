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

bool kt_deviation_measure(kt_deviation *deviation, const kt_shape *shape, const kt_layout *layout,
                          kt_error *error);

#endif

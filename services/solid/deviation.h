// How far a finished shape and its scan are apart, both ways.
#ifndef KATACHI_SOLID_DEVIATION_H
#define KATACHI_SOLID_DEVIATION_H

#include "services/solid/layout.h"
#include "services/solid/shape_mesh.h"

typedef struct {
    double distance;
    kt_vec3 place;
} kt_farthest;

typedef struct {
    double rms;             // of the scan's vertices from the shape
    kt_farthest from_shape; // the scan's vertex that is farthest from the shape
    kt_farthest from_scan;  // the shape's point that is farthest from the scan and its bridges
} kt_deviation;

// The mesh's chord remains in distances to splines and to edges.
kt_deviation kt_deviation_measure(const kt_shape_mesh *shape, const kt_layout *layout);

#endif

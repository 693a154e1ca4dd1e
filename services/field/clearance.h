// The least gap between two parts as they lie, or how they overlap.
#ifndef KATACHI_FIELD_CLEARANCE_H
#define KATACHI_FIELD_CLEARANCE_H

#include "services/field/mesh_field.h"

typedef struct {
    bool overlap;
    double gap;                  // 0 where they touch or overlap
    double depth;                // the furthest that a point of one's surface lies inside the other
    kt_vec3 on_first, on_second; // the ends of the gap or of the depth
    double volume;               // of the overlap; 0 if that is too thin to mesh
    kt_box bounds;               // of the overlap, if it has a volume
    double uncertainty;          // as given, with that of rounding
    kt_holes holes;
} kt_clearance;

// `uncertainty` is how far the two meshes together may be from the parts that they stand for; a shallower
// overlap counts as touching.
bool kt_clearance_measure(kt_clearance *result, const kt_manifold *first, const kt_manifold *second,
                          double uncertainty, kt_error *error);

#endif

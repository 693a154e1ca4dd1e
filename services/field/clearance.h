// The least gap between two parts as they lie, or how they overlap.
#ifndef KATACHI_FIELD_CLEARANCE_H
#define KATACHI_FIELD_CLEARANCE_H

#include "services/field/faceting.h"
#include "services/field/mesh_field.h"

typedef struct {
    bool overlap;
    double gap;                  // 0 where they touch or overlap
    double depth;                // the furthest that a point of one's surface lies inside the other
    kt_vec3 on_first, on_second; // the ends of the gap or of the depth
    double volume;               // of the overlap; 0 if that is too thin to mesh
    kt_box bounds;               // of the overlap, if it has a volume
    double uncertainty;          // from the faceting at those ends, and from rounding
    kt_holes holes[2];
} kt_clearance;

// An overlap no deeper than its uncertainty counts as touching, unless the faces that meet look the same way.
bool kt_clearance_measure(kt_clearance *result, const kt_faceted faceted[2], kt_error *error);

#endif

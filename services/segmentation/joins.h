// Where one surface gives way to another, from the surfaces alone: at a crease, where they cross; at a
// tangent join, where their normals agree, since there distance cannot tell them apart.
#ifndef KATACHI_SEGMENTATION_JOINS_H
#define KATACHI_SEGMENTATION_JOINS_H

#include "common/geometry/surface.h"

// In deviations of the noise: what two small patches' own fits may be out by where they touch.
#define KT_TANGENT_TOLERANCE 1.5

typedef struct {
    bool tangent;
    double past;    // how far the point lies beyond the join, on the second surface's side
    kt_vec3 across; // unit, towards that side
} kt_join;

// `towards` points roughly from the first surface's face to the second's. Surfaces that come within
// `tolerance` of touching are tangent. `step` is a length over which their curvatures hold.
kt_join kt_join_near(const kt_surface *first, const kt_surface *second, kt_vec3 point, kt_vec3 towards,
                     double tolerance, double step);

// Whether the surfaces cross, or touch within the noise, no farther than `reach` from the point.
bool kt_surfaces_meet_near(const kt_surface *first, const kt_surface *second, kt_vec3 point, double reach,
                           double noise);

#endif

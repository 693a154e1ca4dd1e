// Two coordinates on a surface, in which its residuals can be searched for a pattern.
#ifndef KATACHI_SEGMENTATION_FLATTENING_H
#define KATACHI_SEGMENTATION_FLATTENING_H

#include "common/geometry/fit.h"
#include "common/geometry/vec2.h"

// Around and along the axis for a surface that has one, then scaled so that the samples have mean 0 and
// deviation 1 in each.
typedef struct {
    kt_surface surface;
    kt_vec3 x, y;   // the samples lie about x, seen from the axis
    kt_vec2 middle; // a torus's: the direction of the samples from the middle of the tube
    kt_vec2 mean, scale;
} kt_flattening;

kt_flattening kt_flattening_of(const kt_surface *surface, kt_samples samples);
kt_vec2 kt_flatten(const kt_flattening *flattening, kt_vec3 point);

#endif

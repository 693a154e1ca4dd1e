// Second-degree surfaces fitted to a few neighbouring points, for their curvature or their roughness.
#ifndef KATACHI_SEGMENTATION_QUADRIC_H
#define KATACHI_SEGMENTATION_QUADRIC_H

#include "services/segmentation/graph.h"

typedef struct {
    double major, minor; // principal curvatures, the larger in size first; positive where convex
    kt_vec3 normal;
} kt_curvature;

// At the first point, from a height field along `up`. False if the points do not determine one.
bool kt_quadric_curvature(kt_curvature *curvature, const kt_nearby *nearby, kt_vec3 up);

// The variance of the points about the best quadric; infinite if they are too few to show any.
double kt_quadric_roughness(const kt_nearby *nearby);

#endif

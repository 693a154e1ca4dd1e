// Builds a CSG tree with the kernel's exact booleans.
#ifndef KATACHI_CAD_CSG_BUILD_H
#define KATACHI_CAD_CSG_BUILD_H

#include "common/cad/shape.h"

#ifdef __cplusplus
#include <cmath>
#include <cstdlib>
extern "C" {
#endif

#include "common/geometry/csg.h"

// Surfaces within `fuzz` millimetres coincide. Neighbouring faces on one surface are merged. The shape may
// be empty, several solids or invalid: kt_shape_measure tells. On failure `shape` is NULL.
bool kt_shape_from_csg(kt_shape **shape, const kt_csg *tree, double fuzz, kt_error *error);

#ifdef __cplusplus
}
#endif

#endif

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
// be empty, several solids or invalid: kt_shape_measure tells. The kernel is given about `seconds` of
// processor time, and KT_ERROR_INPUT means that it gave up or ran out. On failure `shape` is NULL.
bool kt_shape_from_csg(kt_shape **shape, const kt_csg *tree, double fuzz, double seconds, kt_error *error);

#ifdef __cplusplus
}
#endif

#endif

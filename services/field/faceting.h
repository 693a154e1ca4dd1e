// How far the facets of a STEP file lie from its faces.
#ifndef KATACHI_FIELD_FACETING_H
#define KATACHI_FIELD_FACETING_H

#include "common/geometry/mesh.h"
#include "common/geometry/regions.h"

// 0 for a segmented scan, whose triangles are the measurement itself.
double kt_faceting_deviation(const kt_manifold *manifold, const kt_regions *regions);

#endif

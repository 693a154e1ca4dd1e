// A shape as the other services take it: a manifold, and a region for each whole face.
#ifndef KATACHI_CAD_SHAPE_REGIONS_H
#define KATACHI_CAD_SHAPE_REGIONS_H

#include "common/cad/lids.h"
#include "common/cad/tessellate.h"
#include "common/geometry/regions.h"

// The tessellation, welded. Each solid is closed, and apart from any that it touches. Neighbouring faces on
// one surface are one region. The source mesh of `manifold` is the tessellation. On failure both are zeroed.
bool kt_shape_to_regions(kt_manifold *manifold, kt_regions *regions, const kt_shape *shape,
                         kt_fineness fineness, kt_error *error);

// The same, but where the kernel's triangles leave a small gap in a solid at every fineness tried, it gets a
// flat lid. The lids make one freeform region.
bool kt_shape_to_regions_with_lids(kt_manifold *manifold, kt_regions *regions, kt_lid *widest,
                                   const kt_shape *shape, kt_fineness fineness, kt_error *error);

#endif

// A mesh as a shape of planar faces, as it stands: nothing is fitted or smoothed.
#ifndef KATACHI_CAD_FACETED_H
#define KATACHI_CAD_FACETED_H

#include "common/cad/shape.h"
#include "common/geometry/mesh.h"

enum {
    KT_MOST_FACETS = 50000 // the file has some 4 kB for each, and few CAD systems open more
};

// Coplanar triangles become one face. Closed shells become solids, with their voids; open ones stay shells.
bool kt_shape_from_mesh(kt_shape **shape, const kt_manifold *manifold, kt_error *error);

#endif

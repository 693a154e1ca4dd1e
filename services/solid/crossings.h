// Finds where the faces of one body pass through each other. The kernel's checks look at each face alone,
// and at how neighbours are joined, so they take such a body for a valid solid.
#ifndef KATACHI_SOLID_CROSSINGS_H
#define KATACHI_SOLID_CROSSINGS_H

#include "common/cad/defects.h"
#include "services/solid/shape_mesh.h"

// Adds a defect, while there is room, wherever a face comes out `depth` or more on both sides of another. No
// two are within `apart`.
void kt_crossings_find(kt_defects *defects, const kt_shape_mesh *shape, double depth, double apart);

#endif

// Where a mesh passes through itself.
#ifndef KATACHI_FIELD_CROSSINGS_H
#define KATACHI_FIELD_CROSSINGS_H

#include "common/geometry/mesh.h"

typedef struct {
    uint32_t count; // of the edges that pass through a triangle
    double depth;   // the furthest that one reaches past it, by its nearer end
    kt_vec3 point;  // where that one passes through
} kt_crossings;

// Of a closed mesh, contoured at that cell. Triangles that only touch do not count. False when memory runs
// out.
bool kt_find_crossings(kt_crossings *found, const kt_mesh *mesh, double cell);

#endif

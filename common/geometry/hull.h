// Convex hulls, by qhull.
#ifndef KATACHI_GEOMETRY_HULL_H
#define KATACHI_GEOMETRY_HULL_H

#include "common/core/error.h"
#include "common/geometry/mesh.h"

// The hull's vertices are some of the points, unmoved, and its triangles face outwards; some may have no
// area. Points within `tolerance` of one plane give an empty mesh. On failure `hull` is left zeroed.
bool kt_hull(kt_mesh *hull, const kt_vec3 *points, uint32_t count, double tolerance, kt_error *error);

// The same, without the vertices that lie within `tolerance` of an edge or face between others.
bool kt_hull_of_corners(kt_mesh *hull, const kt_vec3 *points, uint32_t count, double tolerance,
                        kt_error *error);

#endif

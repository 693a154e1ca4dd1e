// Triangulates one polygon in space.
#ifndef KATACHI_GEOMETRY_POLYGON_H
#define KATACHI_GEOMETRY_POLYGON_H

#include "common/core/error.h"
#include "common/geometry/mesh.h"

// Writes exactly count - 2 triangles that use the polygon's own corners and keep its sense; count is at
// least 3. The polygon may be concave or slightly warped, and may reach holes along doubled edges. One that
// crosses itself gets triangles that overlap, or, if it is also very large, KT_ERROR_INPUT.
bool kt_polygon_triangulate(kt_triangle *triangles, const kt_vec3 *vertices, const uint32_t *corners,
                            uint32_t count, kt_error *error);

#endif

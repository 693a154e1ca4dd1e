// A bounding volume hierarchy over a mesh's triangles. Queries are safe from many threads at once.
#ifndef KATACHI_GEOMETRY_BVH_H
#define KATACHI_GEOMETRY_BVH_H

#include "common/core/error.h"
#include "common/geometry/mesh.h"

typedef struct {
    kt_mesh mesh; // borrowed: its arrays must outlive the hierarchy, unchanged
    kt_vec3 origin;
    struct kt_bvh_node *nodes;
    uint32_t *order;
} kt_bvh;

typedef struct {
    uint32_t triangle; // KT_NONE if nothing was found; the rest is then unset
    double distance;
    kt_vec3 point;
    // Of the triangle's corners. A nearest point on an edge or corner has the others exactly 0.
    double weights[3];
} kt_hit;

bool kt_bvh_build(kt_bvh *bvh, const kt_mesh *mesh, kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_bvh_free(kt_bvh *bvh);

// The nearest point within `reach`, which may be INFINITY. `hint` is a triangle likely to be near, such as
// the last answer, or KT_NONE: it saves time, and changes the answer only among equally near points.
kt_hit kt_bvh_nearest(const kt_bvh *bvh, kt_vec3 point, double reach, uint32_t hint);

// The distance to the nearest triangle whose label is not `label`; `reach` if there is none within that.
double kt_bvh_clearance(const kt_bvh *bvh, kt_vec3 point, double reach, const uint32_t *labels,
                        uint32_t label);

// The first triangle, from either side, that a ray meets after `least` and before `most`. Distances are in
// lengths of `direction`.
kt_hit kt_bvh_cast(const kt_bvh *bvh, kt_vec3 start, kt_vec3 direction, double least, double most);

// The nearest point of one triangle, which may be degenerate.
kt_hit kt_triangle_nearest(const kt_mesh *mesh, uint32_t triangle, kt_vec3 point);

#endif

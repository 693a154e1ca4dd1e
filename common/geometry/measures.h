// Sizes of a mesh, as accurate far from the origin as near it.
#ifndef KATACHI_GEOMETRY_MEASURES_H
#define KATACHI_GEOMETRY_MEASURES_H

#include "common/geometry/box.h"
#include "common/geometry/mesh.h"

typedef struct {
    double area;
    double volume;    // has a meaning only for a closed mesh; negative if that faces inwards
    kt_vec3 centroid; // of the surface; of the points, for a point cloud
    double mean_edge; // length
    kt_box bounds;
} kt_measures;

kt_measures kt_mesh_measure(const kt_mesh *mesh);

// It has triangles and no boundary.
bool kt_manifold_closed(const kt_manifold *manifold);

#endif

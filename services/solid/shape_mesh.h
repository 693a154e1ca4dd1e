// A finished shape as fine triangles, on which it is measured.
#ifndef KATACHI_SOLID_SHAPE_MESH_H
#define KATACHI_SOLID_SHAPE_MESH_H

#include "common/cad/tessellate.h"
#include "common/geometry/bvh.h"

typedef struct {
    kt_tessellation tessellation;
    uint32_t *face_of; // per triangle
    kt_bvh index;
    double chord; // how far the triangles may lie from their faces
} kt_shape_mesh;

// A face that cannot be meshed is KT_ERROR_INPUT. Free the mesh either way.
bool kt_shape_mesh_make(kt_shape_mesh *mesh, const kt_shape *shape, double chord, kt_error *error);
void kt_shape_mesh_free(kt_shape_mesh *mesh);

static inline const kt_tessellated_face *kt_shape_mesh_face(const kt_shape_mesh *mesh, uint32_t triangle) {
    return &mesh->tessellation.faces[mesh->face_of[triangle]];
}

#endif

#include "common/geometry/mesh.h"

#include <stdlib.h>

void kt_mesh_free(kt_mesh *mesh) {
    free(mesh->vertices);
    free(mesh->triangles);
    *mesh = (kt_mesh){0};
}

void kt_manifold_free(kt_manifold *manifold) {
    kt_mesh_free(&manifold->mesh);
    free(manifold->twins);
    free(manifold->from_source);
    *manifold = (kt_manifold){0};
}

#include "common/geometry/mesh.h"

#include <string.h>

#include "common/core/memory.h"

bool kt_mesh_copy(kt_mesh *copy, const kt_mesh *mesh, kt_error *error) {
    *copy = (kt_mesh){KT_NEW(kt_vec3, mesh->vertex_count), KT_NEW(kt_triangle, mesh->triangle_count),
                      mesh->vertex_count, mesh->triangle_count};
    if (!copy->vertices || !copy->triangles) {
        kt_mesh_free(copy);
        return KT_FAIL_MEMORY(error);
    }
    // An empty mesh may have no arrays, and memcpy may not be given NULL.
    if (mesh->vertex_count > 0) {
        memcpy(copy->vertices, mesh->vertices, mesh->vertex_count * sizeof(kt_vec3));
    }
    if (mesh->triangle_count > 0) {
        memcpy(copy->triangles, mesh->triangles, mesh->triangle_count * sizeof(kt_triangle));
    }
    return true;
}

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

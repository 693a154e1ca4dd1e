#include "services/solid/shape_mesh.h"

#include "common/core/memory.h"

// So wide that the chord decides, except on the smallest radii.
static const double WIDEST_TURN = 20 * KT_DEGREE;

bool kt_shape_mesh_make(kt_shape_mesh *mesh, const kt_shape *shape, double chord, kt_error *error) {
    *mesh = (kt_shape_mesh){.chord = chord};
    const kt_tessellation *tessellation = &mesh->tessellation;
    if (!kt_shape_tessellate(&mesh->tessellation, shape, (kt_fineness){.chord = chord, .angle = WIDEST_TURN},
                             error)) {
        return false;
    }
    mesh->face_of = KT_NEW(uint32_t, tessellation->mesh.triangle_count);
    if (!mesh->face_of) {
        return KT_FAIL_MEMORY(error);
    }
    for (uint32_t face = 0; face < tessellation->face_count; face++) {
        for (uint32_t i = 0; i < tessellation->faces[face].triangle_count; i++) {
            mesh->face_of[tessellation->faces[face].first_triangle + i] = face;
        }
    }
    return kt_bvh_build(&mesh->index, &tessellation->mesh, error);
}

void kt_shape_mesh_free(kt_shape_mesh *mesh) {
    kt_bvh_free(&mesh->index);
    free(mesh->face_of);
    kt_tessellation_free(&mesh->tessellation);
    *mesh = (kt_shape_mesh){0};
}

// A mesh as a leaf of a model: the distance is to its triangles, and the sign is its winding number.
#ifndef KATACHI_FIELD_MESH_FIELD_H
#define KATACHI_FIELD_MESH_FIELD_H

#include <float.h>

#include "common/geometry/transform.h"
#include "services/field/facets.h"
#include "services/field/field.h"

typedef struct {
    uint32_t count;
    double area; // of the patches that closed them
} kt_holes;

// A copy of the part, in the arena, with a patch over each hole. A sheet that encloses nothing is refused.
bool kt_close_holes(kt_mesh *closed, kt_holes *holes, kt_arena *arena, const kt_manifold *part,
                    kt_error *error);

typedef struct {
    kt_field field;
    kt_facets facets; // of the closed, placed mesh
    kt_holes holes;
    double deviation; // of the mesh from the part that it stands for; its maker may set it
} kt_mesh_field;

// A length that the rounding of a single-precision file does not reach.
static inline double kt_mesh_field_hair(const kt_mesh_field *shape) {
    return 2 * shape->facets.rounding + 2 * FLT_EPSILON * kt_length(shape->facets.origin);
}

// Keeps nothing of `part`. NULL on failure.
kt_mesh_field *kt_mesh_field_new(kt_arena *arena, const kt_manifold *part, const kt_transform *placement,
                                 kt_error *error);

#endif

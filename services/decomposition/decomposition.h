// Divides a closed solid into form features whose signed volumes add up to its own, after Mukai, Furukawa,
// Kubota, Isobe and Kuroda. docs/features.md has the method.
#ifndef KATACHI_DECOMPOSITION_H
#define KATACHI_DECOMPOSITION_H

#include "common/core/error.h"
#include "common/core/progress.h"
#include "common/geometry/features.h"

// One hull of the forward process on the part as it is.
typedef struct {
    uint32_t parent; // KT_NONE at level 1
    uint32_t level;
    double volume;
    uint32_t face_count, used_count; // the faces that it was taken of, and those that lie on it
} kt_hull_node;

typedef KT_LIST(kt_hull_node) kt_hull_tree; // parents come first

typedef struct {
    kt_features features; // its skin has the manifold's triangles
    kt_hull_tree tree;
} kt_decomposition;

typedef struct {
    uint32_t edge_count; // 0 for a closed mesh
    kt_vec3 at;          // an end of one of them
} kt_opening;

kt_opening kt_find_opening(const kt_manifold *manifold);

// An open mesh, or one without volume, is KT_ERROR_INPUT. On failure `result` is left zeroed.
bool kt_decompose(kt_decomposition *result, const kt_manifold *manifold, kt_progress *progress,
                  kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_decomposition_free(kt_decomposition *decomposition);

#endif

// The `--labels` file: one integer a line for each triangle of the input, in the input's order.
#ifndef KATACHI_FORMATS_LABELS_H
#define KATACHI_FORMATS_LABELS_H

#include "common/core/error.h"
#include "common/geometry/mesh.h"

// `labels` has one entry per triangle of the manifold. KT_NONE, and a dropped triangle, are written as -1.
bool kt_labels_write(const char *path, const kt_manifold *manifold, const uint32_t *labels, kt_error *error);

#endif

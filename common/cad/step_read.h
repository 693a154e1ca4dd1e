// Reads STEP (AP203, AP214, AP242) whole or not at all. docs/solid.md says what is refused.
#ifndef KATACHI_CAD_STEP_READ_H
#define KATACHI_CAD_STEP_READ_H

#include "common/cad/shape.h"

#ifdef __cplusplus
extern "C" {
#endif

// Every solid and face of the file, in millimetres, placed as its assembly says. `name` is what messages call
// the file; NULL stands for `path`. A damaged file is KT_ERROR_INPUT, with the line. On failure `shape` is
// NULL.
bool kt_shape_read_step(kt_shape **shape, const char *path, const char *name, kt_error *error);

#ifdef __cplusplus
}
#endif

#endif

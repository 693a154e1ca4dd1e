// The decomposition service's operations, as messages in and out.
#ifndef KATACHI_DECOMPOSITION_HANDLERS_H
#define KATACHI_DECOMPOSITION_HANDLERS_H

#include "common/geometry/mesh.h"
#include "common/messaging/task.h"

bool kt_handle_decompose(kt_task *task, kt_error *error);

bool kt_handle_sift(kt_task *task, kt_error *error);

bool kt_handle_sign(kt_task *task, kt_error *error);

// `exact` tells a regions file, which a STEP file has become, from a mesh.
bool kt_task_read_solid(kt_manifold *manifold, bool *exact, const kt_task_input *input, kt_error *error);

#endif

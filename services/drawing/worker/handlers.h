// The drawing service's operations.
#ifndef KATACHI_DRAWING_HANDLERS_H
#define KATACHI_DRAWING_HANDLERS_H

#include "common/messaging/task.h"

bool kt_handle_drawing(kt_task *task, kt_error *error);

#endif

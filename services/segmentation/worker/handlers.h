// The segmentation service's operations, as messages in and out.
#ifndef KATACHI_SEGMENTATION_HANDLERS_H
#define KATACHI_SEGMENTATION_HANDLERS_H

#include "common/messaging/task.h"

bool kt_handle_info(kt_task *task, kt_error *error);
bool kt_handle_display(kt_task *task, kt_error *error);
bool kt_handle_segment(kt_task *task, kt_error *error);

#endif

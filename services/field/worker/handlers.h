#ifndef KATACHI_FIELD_WORKER_HANDLERS_H
#define KATACHI_FIELD_WORKER_HANDLERS_H

#include "common/messaging/task.h"

bool kt_handle_field(kt_task *task, kt_error *error);
bool kt_handle_offset(kt_task *task, kt_error *error);
bool kt_handle_shell(kt_task *task, kt_error *error);
bool kt_handle_fillet(kt_task *task, kt_error *error);
bool kt_handle_hull(kt_task *task, kt_error *error);
bool kt_handle_thickness(kt_task *task, kt_error *error);
bool kt_handle_clearance(kt_task *task, kt_error *error);

#endif

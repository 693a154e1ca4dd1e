#ifndef KATACHI_COMPARISON_HANDLERS_H
#define KATACHI_COMPARISON_HANDLERS_H

#include "common/messaging/task.h"

bool kt_handle_compare(kt_task *task, kt_error *error);
bool kt_handle_similar(kt_task *task, kt_error *error);
bool kt_handle_families(kt_task *task, kt_error *error);
bool kt_handle_inspect(kt_task *task, kt_error *error);
bool kt_handle_batch(kt_task *task, kt_error *error);
bool kt_handle_plan(kt_task *task, kt_error *error);

#endif

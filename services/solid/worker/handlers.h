// The solid service's operations, as messages in and out.
#ifndef KATACHI_SOLID_HANDLERS_H
#define KATACHI_SOLID_HANDLERS_H

#include "common/messaging/task.h"

bool kt_handle_solid(kt_task *task, kt_error *error);
bool kt_handle_convert(kt_task *task, kt_error *error);

#endif

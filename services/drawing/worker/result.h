// A solved drawing as its result message.
#ifndef KATACHI_DRAWING_RESULT_H
#define KATACHI_DRAWING_RESULT_H

#include "common/messaging/task.h"
#include "katachi/v1/drawing.pb-c.h"
#include "services/drawing/drawing.h"

void kt_fill_drawing_result(kt_task *task, Katachi__V1__DrawingResult *result, const kt_drawing *drawing);

#endif

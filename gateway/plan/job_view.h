// A job as users see it, with each step's result decoded by the operation table.
#ifndef KATACHI_PLAN_JOB_VIEW_H
#define KATACHI_PLAN_JOB_VIEW_H

#include <jansson.h>

#include "gateway/plan/operation.h"

// NULL for a pipeline, or if the job came without its steps.
const Katachi__V1__StepStatus *kt_job_result_step(const Katachi__V1__Job *job);

// NULL on failure, which is the step's own if it has no result.
ProtobufCMessage *kt_step_result(kt_arena *arena, const Katachi__V1__StepStatus *step, kt_error *error);

// The Job message, with each step's outcome opened out into `error`, `caveat`, `seconds`, `outputs` and
// `result`. NULL when memory runs out.
json_t *kt_job_to_json(const Katachi__V1__Job *job);

#endif

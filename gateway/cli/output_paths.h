// The places where a plan's outputs will go, checked before anything runs.
#ifndef KATACHI_CLI_OUTPUT_PATHS_H
#define KATACHI_CLI_OUTPUT_PATHS_H

#include "gateway/plan/plan.h"

bool kt_plan_make_output_folders(const kt_plan *plan, kt_error *error);

// Refuses an output that cannot be written, or would replace an input or another output.
bool kt_plan_check_outputs(const kt_plan *plan, kt_error *error);

#endif

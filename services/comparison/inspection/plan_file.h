// An inspection plan as a CSV file that people edit. docs/inspection.md describes it.
#ifndef KATACHI_INSPECTION_PLAN_FILE_H
#define KATACHI_INSPECTION_PLAN_FILE_H

#include "common/core/file.h"
#include "services/comparison/inspection/plan.h"

void kt_plan_write(FILE *stream, const kt_inspection_plan *plan, const kt_nominal *nominal);

// Messages give the line and the cause. Without a row for the whole surface, `general` is left at 0.
// Free the plan on failure too.
bool kt_plan_read(kt_inspection_plan *plan, kt_bytes content, const kt_nominal *nominal, kt_error *error);

#endif

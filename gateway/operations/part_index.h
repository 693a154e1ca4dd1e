// The index of a folder of parts, so that each is decomposed once. docs/features.md says where it is kept.
#ifndef KATACHI_OPERATIONS_PART_INDEX_H
#define KATACHI_OPERATIONS_PART_INDEX_H

#include "gateway/plan/plan.h"

// A recipe for a step with SearchParameters. It takes from the port "in" the files that the index knows,
// gives the index to the port "indexed", and asks for the output "index" if anything has changed.
bool kt_plan_use_index(kt_plan *plan, kt_step *step, kt_error *error);

#endif

// For recipes of operations that want a scan's solid, and not its noise.
#ifndef KATACHI_OPERATIONS_SCANS_H
#define KATACHI_OPERATIONS_SCANS_H

#include "gateway/plan/plan.h"

// Reads the mesh to tell, so a file that is not on this machine is never taken for one.
bool kt_source_is_scan(const kt_source *source);

// Sends the source through `segment` and `solid`, to come back as STEP.
bool kt_plan_solid_of_scan(kt_plan *plan, kt_source *source, kt_error *error);

#endif

// For operations that want a scan's solid, and not its noise.
#ifndef KATACHI_OPERATIONS_SCANS_H
#define KATACHI_OPERATIONS_SCANS_H

#include "gateway/plan/plan.h"

#define KT_SOLID_PORT                                                                                        \
    { "solid", KT_KINDS_MESH, .hidden = true }

// A recipe. If the step's "part" is a scan, the port above gets what `segment` and `solid` build from it.
bool kt_add_solid_of_scan(kt_plan *plan, kt_step *step, kt_error *error);

#endif

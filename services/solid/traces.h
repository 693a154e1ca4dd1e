// An edge's image in the chart of a face, by the edge's own parameter.
#ifndef KATACHI_SOLID_TRACES_H
#define KATACHI_SOLID_TRACES_H

#include "common/core/memory.h"
#include "common/geometry/chart.h"
#include "common/geometry/curve.h"

// A line where the image is one, else a spline within `tolerance` (a length on the surface), with its knots
// in `arena`. Of the images whole turns apart, the one that has its middle nearest to `middle`.
// False if memory runs out.
bool kt_trace_make(kt_curve *trace, kt_arena *arena, const kt_chart *chart, const kt_curve *curve,
                   kt_uv middle, double tolerance);

#endif

// Fits a B-spline height field to points: least squares with a thin-plate penalty, on the coarsest grid that
// follows them. The penalty also carries the field smoothly past the points, to meet its neighbours.
#ifndef KATACHI_SOLID_PATCH_FIT_H
#define KATACHI_SOLID_PATCH_FIT_H

#include "services/solid/layout.h"

typedef struct {
    KT_LIST(kt_vec3) points;
    size_t scanned_count; // the points after these lie on the patch's edges, and weigh more
} kt_patch_samples;

// Appends the triangles' points, as scanned ones.
bool kt_patch_sample(kt_patch_samples *samples, const kt_layout *layout, kt_triangle_span triangles);

// Over the plane normal to `axis`. `worst` is the largest distance of a scanned point, or INFINITY if there
// is no fit. The caller frees chart->field.heights. False if memory runs out.
bool kt_patch_fit(kt_chart *chart, double *worst, const kt_layout *layout, const kt_patch_samples *samples,
                  kt_vec3 axis);

#endif

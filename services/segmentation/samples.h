// A few of a patch's vertices, which decide a fit as well as all of them while the patch still changes.
#ifndef KATACHI_SEGMENTATION_SAMPLES_H
#define KATACHI_SEGMENTATION_SAMPLES_H

#include "common/geometry/fit_start.h"
#include "services/segmentation/graph.h"

// Stops well inside the fit's own statistical error.
#define KT_FIT_ROUGHLY ((kt_fit_effort){.most_steps = 15, .least_gain = 2e-4})

// The squared residual, in deviations of the noise, beyond which a vertex is no part of a fit.
#define KT_OUTLIER_COST 16.0

enum {
    KT_MOST_SAMPLES = 1024
};

typedef struct {
    uint32_t count;
    kt_vec3 points[KT_MOST_SAMPLES], normals[KT_MOST_SAMPLES];
} kt_sample_buffer;

// Appends at most `most` of the vertices, evenly spread, and returns those. Normals come from the triangles
// whose corners share a vertex's mark; without `marks` there are none.
kt_samples kt_take_samples(kt_sample_buffer *buffer, const kt_graph *graph, kt_indices vertices,
                           uint32_t most, const uint32_t *marks);

// Drops the buffer's outliers, and returns the rest.
kt_samples kt_keep_inliers(kt_sample_buffer *buffer, const kt_surface *surface, double noise, bool normals);

#endif

// Distances from one part's surface to the other's, and how much of each their facets cannot account for.
#ifndef KATACHI_COMPARISON_GAPS_H
#define KATACHI_COMPARISON_GAPS_H

#include "common/geometry/bvh.h"
#include "common/geometry/features.h"

// A skin is sampled at its vertices, and then at its triangles' centres.
typedef struct {
    const kt_skin *skin;
    uint32_t sample_count;
    kt_bvh bvh;
    float *vertex_sags; // the greatest of the triangles around
} kt_sampled_skin;

// `skin` must outlive the result. Free that on failure too.
bool kt_skin_sample(kt_sampled_skin *sampled, const kt_skin *skin, kt_error *error);
void kt_sampled_skin_free(kt_sampled_skin *sampled);

kt_vec3 kt_sample_point(const kt_sampled_skin *sampled, uint32_t sample);

typedef struct {
    kt_hit hit;
    double excess; // of its distance, over what two tessellations of one surface could have between them
} kt_gap;

// `point` is the sample in the coordinates of `to`, and `hint` is as for kt_bvh_nearest.
kt_gap kt_gap_at(const kt_sampled_skin *from, uint32_t sample, kt_vec3 point, const kt_sampled_skin *to,
                 uint32_t hint);

#endif

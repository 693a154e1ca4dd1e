// Looks for a rigid motion that lays the whole of B's surface on A's.
#ifndef KATACHI_COMPARISON_COINCIDENCE_H
#define KATACHI_COMPARISON_COINCIDENCE_H

#include "services/comparison/alignment.h"
#include "services/comparison/gaps.h"

typedef struct {
    double same;      // within which features are the same
    double identical; // within which surfaces are one, however they came to be divided; at most `same`
} kt_tolerances;

typedef struct {
    kt_transform b_to_a; // the first of the frames, unless the surfaces coincide in another
    bool identical;
    double greatest_gap; // if so
} kt_coincidence;

kt_coincidence kt_find_coincidence(const kt_sampled_skin skins[2], const kt_frames *frames, double size,
                                   kt_tolerances tolerances);

#endif

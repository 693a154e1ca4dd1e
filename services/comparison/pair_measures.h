// The paper's measures of size, shape, place and direction, for one pair of features.
#ifndef KATACHI_COMPARISON_PAIR_MEASURES_H
#define KATACHI_COMPARISON_PAIR_MEASURES_H

#include "services/comparison/comparison.h"
#include "services/comparison/frames.h"

// Sets all but `same_seats`.
kt_feature_pair kt_measure_pair(const kt_shaped *a, const kt_shaped *b, const kt_transform *b_to_a,
                                double tolerance);

#endif

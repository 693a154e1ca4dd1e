// How far noise alone moves a fit, the frame of the alignment, and the farthest of many points.
#ifndef KATACHI_INSPECTION_UNCERTAINTY_H
#define KATACHI_INSPECTION_UNCERTAINTY_H

#include "common/geometry/fit.h"
#include "services/comparison/inspection/deviation.h"

// Of a surface's parameters, or of a frame's freedoms.
typedef struct {
    double of[KT_MOST_PARAMETERS][KT_MOST_PARAMETERS];
} kt_covariance;

// For targets with the deviation `scatter`. An unknown that the rows leave undetermined gets 0.
kt_covariance kt_covariance_of(const kt_least_squares *equations, double scatter);

// Of the best fit that `deviation` was measured in.
kt_covariance kt_best_fit_covariance(const kt_deviation *deviation);

// Of the place of `point` along the unit `direction`, from the error of the frame.
double kt_frame_variance(const kt_covariance *frame, const kt_nominal *nominal, kt_vec3 point,
                         kt_vec3 direction);

// Errors that are alike.
typedef struct {
    double variance;
    uint32_t count;
} kt_error_group;

// What the largest of the errors stays within, as often as one error stays within two deviations. Errors that
// are correlated stay within it too (Sidak, "Rectangular confidence regions for the means of multivariate
// normal distributions", 1967). The first is for errors along a line, and the second for errors in a plane,
// whose variance is the sum of its two directions'.
double kt_farthest_along(const kt_error_group *groups, size_t group_count);
double kt_farthest_across(kt_error_group group);

#endif

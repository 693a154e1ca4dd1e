#include "services/comparison/inspection/uncertainty.h"

enum {
    HALVINGS = 20
};

// The share of a normal distribution within two deviations.
static const double CONFIDENCE = 0.9545;
// Deviations that the largest of a thousand million errors stays within.
static const double FARTHEST = 7;

kt_covariance kt_covariance_of(const kt_least_squares *equations, double scatter) {
    kt_covariance covariance = {0};
    kt_least_squares problem = *equations;
    for (int i = 0; i < problem.size; i++) {
        for (int j = 0; j < problem.size; j++) {
            problem.right[j] = i == j ? scatter * scatter : 0;
        }
        kt_least_squares_solve(&problem, 0, covariance.of[i]);
    }
    return covariance;
}

kt_covariance kt_best_fit_covariance(const kt_deviation *deviation) {
    const kt_point_set points = kt_sampled(deviation->cloud, UINT32_MAX);
    kt_least_squares problem;
    kt_least_squares_reset(&problem, KT_FREEDOMS);
    for (uint32_t i = 0; i < points.count; i++) {
        const uint32_t p = points.numbers[i];
        if (kt_point_lies_on_part(&deviation->points[p])) {
            kt_motion_add(&problem, deviation->nominal, deviation->feet[p], deviation->normals[p], 0, 1);
        }
    }
    kt_motion_stiffen(&problem);
    return kt_covariance_of(&problem, deviation->noise);
}

double kt_frame_variance(const kt_covariance *frame, const kt_nominal *nominal, kt_vec3 point,
                         kt_vec3 direction) {
    double slopes[KT_FREEDOMS];
    kt_motion_slopes(slopes, nominal, point, direction);
    double variance = 0;
    for (int i = 0; i < KT_FREEDOMS; i++) {
        for (int j = 0; j < KT_FREEDOMS; j++) {
            variance += slopes[i] * frame->of[i][j] * slopes[j];
        }
    }
    return fmax(0, variance);
}

static double chance_within(double reach, const kt_error_group *groups, size_t group_count) {
    double chance = 1;
    for (size_t g = 0; g < group_count; g++) {
        if (groups[g].count > 0 && groups[g].variance > 0) {
            chance *= pow(erf(reach / sqrt(2 * groups[g].variance)), groups[g].count);
        }
    }
    return chance;
}

double kt_farthest_along(const kt_error_group *groups, size_t group_count) {
    double low = 0;
    double high = 0;
    for (size_t g = 0; g < group_count; g++) {
        high = groups[g].count > 0 ? fmax(high, FARTHEST * sqrt(groups[g].variance)) : high;
    }
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (low + high) / 2;
        *(chance_within(middle, groups, group_count) < CONFIDENCE ? &low : &high) = middle;
    }
    return high;
}

// The length of each has Rayleigh's distribution.
double kt_farthest_across(kt_error_group group) {
    return sqrt(-group.variance * log(1 - pow(CONFIDENCE, 1.0 / group.count)));
}

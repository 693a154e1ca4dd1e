#include "services/segmentation/noise.h"

#include <float.h>

#include "common/core/random.h"
#include "common/core/sort.h"
#include "common/geometry/linear.h"
#include "services/segmentation/quadric.h"

enum {
    PROBES = 4000,
    FOUR_RINGS = 61,
    MODE_ROUNDS = 20,
};

// A probe on a smooth place has a variance distributed as chi-squared with about 12 degrees of freedom. One
// in 25 of those lies above this multiple of the mean, and the mean of the rest is that much too low.
static const double ROUGHEST_SMOOTH = 1.8;
static const double TRUNCATED_MEAN = 0.954;

// Probes across edges are rougher than noise, so the search for the smooth ones starts low.
static const double FIRST_QUANTILE = 0.2;

// Few wide probes need lie within one face.
static const double WIDE_QUANTILE = 0.08;

static double smooth_variance(double *variances, uint32_t count) {
    kt_sort_doubles(variances, count);
    double variance = variances[(uint32_t)(FIRST_QUANTILE * count)];
    for (int round = 0; round < MODE_ROUNDS && isfinite(variance); round++) {
        double sum = variances[0];
        uint32_t smooth = 1;
        for (; smooth < count && variances[smooth] <= ROUGHEST_SMOOTH * variance; smooth++) {
            sum += variances[smooth];
        }
        variance = sum / smooth / TRUNCATED_MEAN;
    }
    return isfinite(variance) ? variance : 0;
}

kt_scales kt_measure_scales(const kt_graph *graph) {
    const uint32_t count = graph->count < PROBES ? graph->count : PROBES;
    double variances[PROBES] = {0};
    double wide_variances[PROBES] = {0};
    double spacings[PROBES] = {0};
    uint32_t probed[PROBES] = {0};
#pragma omp parallel for schedule(static)
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t vertex = count == graph->count ? i : (uint32_t)(kt_scramble(i + 1) % graph->count);
        kt_nearby nearby;
        kt_graph_nearby(&nearby, graph, vertex, FOUR_RINGS, INFINITY, NULL);
        wide_variances[i] = kt_quadric_roughness(&nearby);
        nearby.count = nearby.count < KT_TWO_RINGS ? nearby.count : KT_TWO_RINGS;
        variances[i] = kt_quadric_roughness(&nearby);
        spacings[i] = kt_graph_spacing(graph, vertex);
        probed[i] = vertex;
    }
    kt_scales scales = {0};
    kt_symmetric3 scatter = {0};
    kt_vec3 mean = {0};
    for (uint32_t i = 0; i < count; i++) {
        const kt_vec3 offset = kt_sub(graph->points[probed[i]], graph->points[0]);
        scales.edge += spacings[i] / count;
        scales.rounding = fmax(scales.rounding, kt_length(graph->points[probed[i]]) * FLT_EPSILON / 2);
        mean = kt_add_scaled(mean, offset, 1.0 / count);
        kt_symmetric3_add(&scatter, offset, 1.0 / count);
    }
    // A solid box's diagonal, from its moments, which do not depend on the pose.
    scales.size = sqrt(12 * fmax(scatter.xx + scatter.yy + scatter.zz - kt_dot(mean, mean), 0));
    scales.noise = sqrt(smooth_variance(variances, count));
    kt_sort_doubles(wide_variances, count);
    scales.wide_noise = sqrt(wide_variances[(uint32_t)(WIDE_QUANTILE * count)]);
    return scales;
}

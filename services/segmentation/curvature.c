#include "services/segmentation/curvature.h"

// In local edge lengths, as published.
static const double FIRST_REACH = 2;
static const double SECOND_REACH = 5;
static const double SHARP_RADIUS = 10;

// The weight that a mean filter gives the neighbours.
static const double SMOOTHING = 0.7;

// A height field's curvature has this deviation, times noise / (reach^2 * sqrt(points)), on a disc.
static const double CURVATURE_PER_NOISE = 8;

enum {
    MEAN_FILTERS = 3,
    MOST_IN_MEDIAN = 16,
};

static bool measure_at(kt_curvature *value, double *doubt, const kt_sites *sites, uint32_t site, double reach,
                       const uint32_t *sharp) {
    kt_nearby nearby;
    kt_graph_nearby(&nearby, &sites->graph, site, KT_MOST_NEARBY, reach, sharp);
    *doubt = CURVATURE_PER_NOISE / (reach * reach * sqrt(nearby.count));
    return kt_quadric_curvature(value, &nearby, sites->normals[site]);
}

static double median_of(double *values, uint32_t count) {
    for (uint32_t i = 1; i < count; i++) {
        const double value = values[i];
        uint32_t place = i;
        for (; place > 0 && values[place - 1] > value; place--) {
            values[place] = values[place - 1];
        }
        values[place] = value;
    }
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

// Filtered in order of value, not of size: on a saddle the two sizes change places.
static kt_curvature filtered(const kt_curvature *values, const uint32_t *sharp, const kt_graph *graph,
                             uint32_t site, bool median) {
    double highs[MOST_IN_MEDIAN] = {fmax(values[site].major, values[site].minor)};
    double lows[MOST_IN_MEDIAN] = {fmin(values[site].major, values[site].minor)};
    double high = 0;
    double low = 0;
    uint32_t count = 1;
    const kt_indices ring = kt_graph_ring(graph, site);
    for (uint32_t i = 0; i < ring.count && count < MOST_IN_MEDIAN; i++) {
        const kt_curvature *other = &values[ring.items[i]];
        if (!sharp[ring.items[i]]) {
            high += highs[count] = fmax(other->major, other->minor);
            low += lows[count] = fmin(other->major, other->minor);
            count++;
        }
    }
    if (median || count == 1) {
        high = median_of(highs, count);
        low = median_of(lows, count);
    } else {
        high = (1 - SMOOTHING) * highs[0] + SMOOTHING * high / (count - 1);
        low = (1 - SMOOTHING) * lows[0] + SMOOTHING * low / (count - 1);
    }
    const bool convex = fabs(high) >= fabs(low);
    return (kt_curvature){convex ? high : low, convex ? low : high, values[site].normal};
}

bool kt_measure_curvature(kt_curvature_field *field, const kt_sites *sites, double noise, kt_arena *arena) {
    const kt_graph *graph = &sites->graph;
    *field = (kt_curvature_field){KT_TAKE(arena, uint32_t, graph->count),
                                  KT_TAKE(arena, kt_curvature, graph->count),
                                  KT_TAKE(arena, double, graph->count)};
    uint32_t *creased = KT_TAKE(arena, uint32_t, graph->count);
    kt_curvature *spare = KT_TAKE(arena, kt_curvature, graph->count);
    if (arena->failed) {
        return false;
    }
#pragma omp parallel for schedule(dynamic, 256)
    for (uint32_t site = 0; site < graph->count; site++) {
        const double edge = kt_graph_spacing(graph, site);
        kt_curvature rough;
        creased[site] = !measure_at(&rough, &field->doubts[site], sites, site, FIRST_REACH * edge, NULL) ||
                        fabs(rough.major) * SHARP_RADIUS * edge > 1;
    }
#pragma omp parallel for schedule(dynamic, 256)
    for (uint32_t site = 0; site < graph->count; site++) {
        field->sharp[site] =
            creased[site] || !measure_at(&field->values[site], &field->doubts[site], sites, site,
                                         SECOND_REACH * kt_graph_spacing(graph, site), creased);
        field->doubts[site] *= noise;
    }
    for (int pass = 0; pass <= MEAN_FILTERS; pass++) {
        kt_curvature *before = field->values;
        for (uint32_t site = 0; site < graph->count; site++) {
            if (!field->sharp[site]) {
                spare[site] = filtered(before, field->sharp, graph, site, pass == 0);
            }
        }
        field->values = spare;
        spare = before;
    }
    return true;
}

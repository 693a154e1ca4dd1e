// How far each point of an aligned scan is from the nominal, and what that means.
#ifndef KATACHI_INSPECTION_DEVIATION_H
#define KATACHI_INSPECTION_DEVIATION_H

#include "services/comparison/inspection/pose_fit.h"

typedef struct {
    double lower, upper;
} kt_limits;

typedef enum __attribute__((packed)) {
    KT_POINT_WITHIN,
    KT_POINT_OUT,
    // Beyond the limits, but set aside.
    KT_POINT_SPIKE,
    KT_POINT_ROUNDED_EDGE,
    KT_POINT_FIXTURE,
} kt_point_state;

typedef struct {
    double distance; // positive is excess material
    uint32_t face;
    kt_point_state state;
    bool on_face;   // near enough, and facing the right way, to be a point of that face
    bool near_edge; // within the band that a scanner rounds, or on the rim of an extra feature
    bool crossed;   // it lies nearer to the other side of a thin wall or gap than to its own
} kt_point_deviation;

typedef struct {
    const kt_nominal *nominal;
    const kt_cloud *cloud;
    const kt_limits *limits; // per face
    kt_transform transform;
    kt_point_deviation *points;
    kt_vec3 *feet, *normals;      // the nearest place on the nominal, and the normal there
    kt_point_index seen;          // the feet of the points that are on a face
    double noise;                 // one standard deviation
    double edge_band, edge_depth; // how wide and how deep a scanner's rounding may be
    kt_arena arena;
} kt_deviation;

// Everything given must outlive the result. Every point beyond its limits is KT_POINT_OUT or
// KT_POINT_ROUNDED_EDGE until kt_areas_find has run. Free the result on failure too.
bool kt_deviation_measure(kt_deviation *deviation, const kt_pairing *pairing, const kt_transform *transform,
                          const kt_limits *limits, double edge_band, kt_error *error);
void kt_deviation_free(kt_deviation *deviation);

// A point of the scan in the nominal's frame.
static inline kt_vec3 kt_deviation_place(const kt_deviation *deviation, uint32_t point) {
    return kt_transform_point(&deviation->transform, deviation->cloud->points[point]);
}

// Whether it counts in statistics and fits.
static inline bool kt_point_counts(const kt_point_deviation *point) {
    return point->state <= KT_POINT_OUT;
}

static inline bool kt_point_lies_on_part(const kt_point_deviation *point) {
    return point->on_face && point->state == KT_POINT_WITHIN;
}

// The deviation at a place on the nominal, from the points over it; NAN if none within `leeway` of it
// counts. So what is set aside is not measured.
double kt_deviation_at(const kt_deviation *deviation, kt_vec3 place, kt_vec3 normal, double leeway);

// Sets the share of each face that the scan saw, and returns the share of the whole.
double kt_deviation_coverage(double *shares, const kt_deviation *deviation);

enum {
    KT_HISTOGRAM_BINS = 40
};

// Of the points that count.
typedef struct {
    double mean, deviation, rms, least, greatest;
    uint32_t state_counts[KT_POINT_FIXTURE + 1];
    kt_limits histogram_range; // the end bins also hold all that is beyond
    uint32_t histogram[KT_HISTOGRAM_BINS];
} kt_deviation_statistics;

kt_deviation_statistics kt_deviation_summarise(const kt_deviation *deviation, kt_limits general);

#endif

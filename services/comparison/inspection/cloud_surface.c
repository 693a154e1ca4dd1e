// A line scanner's points lie far closer along a line than the lines do, so that a point's neighbours span no
// surface. Normals and spacing are then found from a cloud that is thinned until they do.
#include "services/comparison/inspection/cloud_surface.h"

#include "common/core/sort.h"
#include "common/geometry/linear.h"

enum {
    TRIALS = 2000,
    MOST_THINNINGS = 6,
    FEWEST_THINNED = 1000,
    DROPPED_NEIGHBOURS = 2
};

// Neighbours whose variance across their line is less than this share of that along it span no surface.
static const double SLENDER = 0.1;
// Of the points. Rims and narrow faces give every cloud some such neighbourhoods.
static const double USUALLY_SLENDER = 0.1;
// Of the cloud's radius.
static const double LEAST_SPACING = 1e-6;

typedef struct {
    kt_point_index index;
    bool *kept;
    uint32_t count;
} thinned_cloud;

static kt_eigen3 spread_near(const kt_cloud *cloud, const kt_point_index *index, kt_vec3 point) {
    const kt_neighbours near = kt_point_index_near(index, point, KT_MOST_NEIGHBOURS, INFINITY);
    kt_vec3 mean = {0, 0, 0};
    for (uint32_t i = 0; i < near.count; i++) {
        mean = kt_add_scaled(mean, kt_sub(cloud->points[near.numbers[i]], point), 1.0 / near.count);
    }
    kt_symmetric3 spread = {0};
    for (uint32_t i = 0; i < near.count; i++) {
        kt_symmetric3_add(&spread, kt_sub(kt_sub(cloud->points[near.numbers[i]], point), mean), 1);
    }
    return kt_symmetric3_eigen(&spread);
}

static uint32_t trial_count(const kt_cloud *cloud) {
    return cloud->sample_count < TRIALS ? cloud->sample_count : TRIALS;
}

static bool is_in_lines(const kt_cloud *cloud, const kt_point_index *index) {
    double slender = 0;
    for (uint32_t i = 0; i < trial_count(cloud); i++) {
        const kt_eigen3 spread = spread_near(cloud, index, cloud->points[cloud->sample[i]]);
        slender += spread.values[1] < SLENDER * spread.values[2];
    }
    return slender > USUALLY_SLENDER * trial_count(cloud);
}

// Each point that stays drops its nearest neighbours, which are those along its line.
static void thin(thinned_cloud *thinned, const kt_cloud *cloud, const kt_point_index *index) {
    thinned->count = 0;
    for (uint32_t p = 0; p < cloud->count; p++) {
        if (!thinned->kept[p]) {
            continue;
        }
        const kt_neighbours near =
            kt_point_index_near(index, cloud->points[p], 1 + DROPPED_NEIGHBOURS, INFINITY);
        for (uint32_t k = 0; k < near.count; k++) {
            thinned->kept[near.numbers[k]] &= near.numbers[k] <= p;
        }
        thinned->count++;
    }
}

static double spacing_of(const kt_cloud *cloud, const kt_point_index *index) {
    double areas[TRIALS];
    for (uint32_t i = 0; i < trial_count(cloud); i++) {
        const kt_neighbours near =
            kt_point_index_near(index, cloud->points[cloud->sample[i]], KT_MOST_NEIGHBOURS, INFINITY);
        areas[i] = M_PI * near.squared_distances[near.count - 1] / (near.count - 1);
    }
    return fmax(sqrt(kt_quantile(areas, trial_count(cloud), 0.5)), LEAST_SPACING * cloud->radius);
}

bool kt_cloud_find_surface(kt_cloud *cloud, kt_error *error) {
    thinned_cloud thinned = {.kept = KT_NEW(bool, cloud->count), .count = cloud->count};
    if (!thinned.kept) {
        return KT_FAIL_MEMORY(error);
    }
    for (uint32_t p = 0; p < cloud->count; p++) {
        thinned.kept[p] = true;
    }
    const kt_point_index *index = &cloud->index;
    bool done = true;
    for (int round = 0;
         done && round < MOST_THINNINGS && thinned.count >= FEWEST_THINNED && is_in_lines(cloud, index);
         round++) {
        thin(&thinned, cloud, index);
        kt_point_index_free(&thinned.index);
        done = kt_point_index_build(&thinned.index, cloud->points, thinned.kept, cloud->count, error);
        index = &thinned.index;
    }
    if (done) {
#pragma omp parallel for schedule(dynamic, 4096)
        for (uint32_t p = 0; p < cloud->count; p++) {
            cloud->normals[p] = spread_near(cloud, index, cloud->points[p]).vectors[0];
        }
        cloud->spacing = spacing_of(cloud, index);
        cloud->point_area = cloud->spacing * cloud->spacing * thinned.count / cloud->count;
    }
    kt_point_index_free(&thinned.index);
    free(thinned.kept);
    return done;
}

#include "services/comparison/inspection/alignment.h"

#include "services/comparison/inspection/pose_search.h"
#include "services/comparison/inspection/pose_symmetry.h"
#include "services/comparison/inspection/thin_walls.h"

enum {
    REFINING_POINTS = 500,
    JUDGING_POINTS = 2000,
    SETTLING_POINTS = 6000
};

// Of the scan's or the nominal's radius, whichever is less: about a hundredth of its size.
static const double NEAR = 0.03;
// What is in tolerance is near too, up to this.
static const double FARTHEST_NEAR = 0.1;
// A scan is of this part if this share of it is near; the rest may be fixture or defects.
static const double MATCHING_SHARE = 0.6;
// Another unit must explain the scan far better than chance does.
static const double CONVINCING_SHARE = 0.8;
// By this share of the scan, another unit or the mesh inside out must do better than the scan as it came.
static const double CLEARLY_BETTER = 0.1;
// Of the nominal's radius. So small a scan lies on any large face, and may yet be in other units.
static const double TINY_SCAN = 0.15;
// In another unit, the scan's radius must come within this share of the nominal's.
static const double LIKE_RADIUS = 0.5;
// Of the judging points: what the pose that the scan came in is forgiven.
static const double HEAD_START = 4;
// A pose that leaves less of the scan unexplained has no rival.
static const double FLAWLESS = 0.03;
// Of the nominal's radius: a thinner wall is a sheet.
static const double SHEET = 0.15;

static double near_share(const kt_pairing *pairing, const kt_transform *transform) {
    const kt_cloud *cloud = pairing->cloud;
    const kt_point_set points = kt_sampled(cloud, JUDGING_POINTS);
    const double radius = fmin(cloud->radius, pairing->nominal->radius);
    const double near = fmax(NEAR * radius, fmin(pairing->tolerance, FARTHEST_NEAR * radius));
    double count = 0;
    for (uint32_t i = 0; i < points.count; i++) {
        const uint32_t p = points.numbers[i];
        const kt_probe probe = kt_nominal_probe(
            pairing->nominal, kt_transform_point(transform, cloud->points[p]), INFINITY, KT_NONE);
        count += fabs(probe.distance) < near &&
                 (!cloud->oriented ||
                  kt_cloud_agrees(cloud, kt_transform_direction(transform, cloud->normals[p]), probe.normal));
    }
    return count / points.count;
}

// The first is the pose that the scan came in, refined, if no other is clearly better.
static bool find_poses(kt_pose poses[KT_MOST_ROUGH_POSES + 1], uint32_t *count, const kt_pairing *pairing) {
    kt_rough_poses rough;
    if (!kt_pose_search(&rough, pairing)) {
        return false;
    }
    *count = rough.count + 1;
    int failures = 0;
#pragma omp parallel for schedule(dynamic) reduction(+ : failures)
    for (uint32_t i = 0; i < *count; i++) {
        poses[i].transform = i ? rough.items[i - 1].transform : kt_transform_identity();
        failures += !kt_pose_refine(&poses[i].transform, pairing, kt_sampled(pairing->cloud, REFINING_POINTS),
                                    rough.slack);
        poses[i].cost =
            kt_pose_cost(pairing, &poses[i].transform, kt_sampled(pairing->cloud, JUDGING_POINTS));
    }
    poses[0].cost -= HEAD_START / JUDGING_POINTS;
    kt_poses_sort(poses, *count);
    return failures == 0;
}

// Sets `share` to the near share of the scan's sample at another scale.
static bool try_scale(double *share, const kt_pairing *pairing, double scale) {
    const kt_cloud *cloud = pairing->cloud;
    const kt_point_set points = kt_sampled(cloud, JUDGING_POINTS);
    kt_cloud scaled = {.count = points.count,
                       .oriented = cloud->oriented,
                       .sparse = cloud->sparse,
                       .spacing = scale * cloud->spacing,
                       .centroid = kt_scale(cloud->centroid, scale),
                       .radius = scale * cloud->radius,
                       .sample_count = points.count};
    scaled.points = KT_TAKE(&scaled.arena, kt_vec3, points.count);
    scaled.normals = KT_TAKE(&scaled.arena, kt_vec3, points.count);
    scaled.sample = KT_TAKE(&scaled.arena, uint32_t, points.count);
    for (uint32_t i = 0; !scaled.arena.failed && i < points.count; i++) {
        scaled.points[i] = kt_scale(cloud->points[points.numbers[i]], scale);
        scaled.normals[i] = cloud->normals[points.numbers[i]];
        scaled.sample[i] = i;
    }
    const kt_pairing other = {pairing->nominal, &scaled, pairing->tolerance, NULL};
    kt_pose poses[KT_MOST_ROUGH_POSES + 1];
    uint32_t count = 0;
    const bool done = !scaled.arena.failed && find_poses(poses, &count, &other);
    *share = done ? near_share(&other, &poses[0].transform) : 0;
    kt_cloud_free(&scaled);
    return done;
}

static bool try_units(kt_alignment *alignment, const kt_pairing *pairing) {
    static const double units[] = {25.4, 10, 1000, 304.8, 2.54, 100};
    double best = fmax(CONVINCING_SHARE, alignment->near_share + CLEARLY_BETTER);
    for (size_t i = 0; i < 2 * KT_COUNT_OF(units); i++) {
        const double scale = i % 2 ? 1 / units[i / 2] : units[i / 2];
        const double ratio = scale * pairing->cloud->radius / pairing->nominal->radius;
        double share = 0;
        if (fabs(ratio - 1) < LIKE_RADIUS && !try_scale(&share, pairing, scale)) {
            return false;
        }
        if (share > best) {
            best = share;
            alignment->match = KT_MATCH_OTHER_UNITS;
            alignment->scale = scale;
        }
    }
    return true;
}

static bool align_as_wound(kt_alignment *alignment, const kt_pairing *pairing) {
    kt_pose poses[KT_MOST_ROUGH_POSES + 1];
    uint32_t count = 0;
    kt_transform best;
    if (!find_poses(poses, &count, pairing) || !kt_pose_choose(&best, pairing, poses, count) ||
        !kt_pose_refine(&best, pairing, kt_sampled(pairing->cloud, SETTLING_POINTS),
                        2 * kt_miss_distance(pairing)) ||
        !kt_pose_refine(&best, pairing, kt_sampled(pairing->cloud, UINT32_MAX), 0)) {
        return false;
    }
    *alignment =
        (kt_alignment){.transform = best,
                       .match = KT_MATCH_SAME_PART,
                       .near_share = near_share(pairing, &best),
                       .cost = kt_pose_cost(pairing, &best, kt_sampled(pairing->cloud, JUDGING_POINTS)),
                       .scale = 1};
    if (alignment->near_share < MATCHING_SHARE) {
        alignment->match = KT_MATCH_OTHER_PART;
    }
    const bool doubtful = alignment->near_share < MATCHING_SHARE ||
                          pairing->cloud->radius < TINY_SCAN * pairing->nominal->radius;
    return !doubtful || try_units(alignment, pairing);
}

// Inside out, one side of a sheet lies near the other side, and misses it only at the bends.
static bool may_be_inside_out(const kt_alignment *alignment, const kt_pairing *pairing) {
    return pairing->cloud->open && alignment->match != KT_MATCH_OTHER_UNITS &&
           (alignment->near_share < CONVINCING_SHARE ||
            (alignment->cost > FLAWLESS &&
             kt_has_walls_under(pairing->nominal, SHEET * pairing->nominal->radius)));
}

static bool is_clearly_better(const kt_alignment *reversed, const kt_alignment *as_wound) {
    return reversed->match == KT_MATCH_SAME_PART &&
           reversed->near_share >= CONVINCING_SHARE + CLEARLY_BETTER &&
           (as_wound->near_share < CONVINCING_SHARE || 2 * reversed->cost < as_wound->cost);
}

bool kt_align(kt_alignment *alignment, const kt_nominal *nominal, kt_cloud *cloud, double tolerance,
              kt_error *error) {
    const kt_pairing pairing = {nominal, cloud, tolerance, NULL};
    if (!align_as_wound(alignment, &pairing)) {
        return KT_FAIL_MEMORY(error);
    }
    if (!may_be_inside_out(alignment, &pairing)) {
        return true;
    }
    kt_alignment reversed;
    kt_cloud_reverse(cloud);
    if (!align_as_wound(&reversed, &pairing)) {
        return KT_FAIL_MEMORY(error);
    }
    if (is_clearly_better(&reversed, alignment)) {
        reversed.either_side = alignment->near_share >= CONVINCING_SHARE;
        *alignment = reversed;
    } else {
        kt_cloud_reverse(cloud);
    }
    return true;
}

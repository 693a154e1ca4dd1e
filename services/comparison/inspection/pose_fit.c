// Iterated closest points, from each point to the tangent plane of the exact surface (Chen and Medioni,
// "Object modelling by registration of multiple range images", 1992).
#include "services/comparison/inspection/pose_fit.h"

#include "common/core/sort.h"

enum {
    MOST_STEPS = 40,
    NOISE_SAMPLE = 1000,
    FEWEST_FOR_THREADS = 5000,
    WIDEST_MISS = 10, // times the least
    COST_REACH = 4    // miss distances
};

// Of the sum of the weights: it holds a freedom that the shape does not, and slows none that one point does.
static const double STIFFNESS = 1e-7;
// A point counts in full up to a limit, and not at all from this many times the limit.
static const double FADE = 1.5;
static const double NARROWING = 0.5;
// A step of this many standard errors leaves a far smaller one still to take.
static const double SETTLED = 12;
static const double NOISE_LIMIT = 3; // deviations
// Of the nominal's size: form errors of a sound part stay under this, and features are larger.
static const double MISS_SHARE = 1e-3;

void kt_motion_slopes(double slopes[KT_FREEDOMS], const kt_nominal *nominal, kt_vec3 point, kt_vec3 normal) {
    const kt_vec3 moment =
        kt_scale(kt_cross(kt_sub(point, nominal->measures.centroid), normal), 1 / nominal->radius);
    const double made[KT_FREEDOMS] = {normal.x, normal.y, normal.z, moment.x, moment.y, moment.z};
    for (int i = 0; i < KT_FREEDOMS; i++) {
        slopes[i] = made[i];
    }
}

void kt_motion_apply(kt_transform *transform, const kt_nominal *nominal, const double motion[KT_FREEDOMS]) {
    const kt_vec3 turn = kt_scale((kt_vec3){motion[3], motion[4], motion[5]}, 1 / nominal->radius);
    kt_transform step = kt_rotation(nominal->measures.centroid, turn);
    step.shift = kt_add(step.shift, (kt_vec3){motion[0], motion[1], motion[2]});
    *transform = kt_transform_then(transform, &step);
}

void kt_motion_add(kt_least_squares *problem, const kt_nominal *nominal, kt_vec3 point, kt_vec3 normal,
                   double distance, double weight) {
    double slopes[KT_LEAST_SQUARES_MOST] = {0};
    kt_motion_slopes(slopes, nominal, point, kt_scale(normal, sqrt(weight)));
    kt_least_squares_add(problem, slopes, -distance * sqrt(weight));
}

void kt_motion_stiffen(kt_least_squares *problem) {
    const double weight = problem->matrix[0][0] + problem->matrix[1][1] + problem->matrix[2][2];
    for (int i = 0; i < KT_FREEDOMS; i++) {
        problem->matrix[i][i] += STIFFNESS * weight;
    }
}

double kt_motion_solve(kt_transform *transform, kt_least_squares *problem, const kt_nominal *nominal) {
    kt_motion_stiffen(problem);
    double motion[KT_LEAST_SQUARES_MOST] = {0};
    kt_least_squares_solve(problem, 0, motion);
    double size = 0;
    for (int i = 0; i < KT_FREEDOMS; i++) {
        size = hypot(size, motion[i]);
    }
    // The equations are linear only for a small turn.
    for (int i = 0; size > nominal->radius / 4 && i < KT_FREEDOMS; i++) {
        motion[i] *= nominal->radius / 4 / size;
    }
    kt_motion_apply(transform, nominal, motion);
    return size;
}

kt_point_set kt_sampled(const kt_cloud *cloud, uint32_t count) {
    return (kt_point_set){cloud->sample, count < cloud->sample_count ? count : cloud->sample_count};
}

// Returns the size of the step, and sets `spread` to the deviation of the points that took part.
static double take_step(kt_transform *transform, double *spread, kt_probe *probes, const kt_pairing *pairing,
                        kt_point_set points, double limit) {
    const kt_cloud *cloud = pairing->cloud;
    const double reach = pairing->aims ? INFINITY : FADE * limit + MISS_SHARE * pairing->nominal->size;
#pragma omp parallel for schedule(dynamic, 512) if (points.count >= FEWEST_FOR_THREADS)
    for (uint32_t i = 0; i < points.count; i++) {
        const kt_vec3 point = kt_transform_point(transform, cloud->points[points.numbers[i]]);
        probes[i] = kt_nominal_probe(pairing->nominal, point, reach, probes[i].triangle);
    }
    kt_least_squares problem;
    kt_least_squares_reset(&problem, KT_FREEDOMS);
    double residuals[NOISE_SAMPLE];
    size_t residual_count = 0;
    for (uint32_t i = 0; i < points.count; i++) {
        const uint32_t p = points.numbers[i];
        if (probes[i].triangle == KT_NONE) {
            continue;
        }
        const kt_face_aim aim =
            pairing->aims ? pairing->aims[pairing->nominal->labels[probes[i].triangle]] : (kt_face_aim){0, 1};
        const double residual = (probes[i].distance - aim.excess) * aim.strictness;
        const double weight = fmin(1, (FADE - fabs(residual) / limit) / (FADE - 1));
        if (weight > 0 &&
            kt_cloud_agrees(cloud, kt_transform_direction(transform, cloud->normals[p]), probes[i].normal)) {
            kt_motion_add(&problem, pairing->nominal, kt_transform_point(transform, cloud->points[p]),
                          kt_scale(probes[i].normal, aim.strictness), residual, weight);
            if (residual_count < NOISE_SAMPLE) {
                residuals[residual_count++] = residual;
            }
        }
    }
    *spread = kt_robust_deviation(residuals, residual_count);
    return kt_motion_solve(transform, &problem, pairing->nominal);
}

bool kt_pose_refine(kt_transform *transform, const kt_pairing *pairing, kt_point_set points, double slack) {
    kt_probe *probes = KT_NEW(kt_probe, points.count);
    if (!probes) {
        return false;
    }
    for (uint32_t i = 0; i < points.count; i++) {
        probes[i].triangle = KT_NONE;
    }
    double limit = fmax(slack, pairing->tolerance);
    for (int round = 0; round < MOST_STEPS; round++) {
        double spread = 0;
        const double step = take_step(transform, &spread, probes, pairing, points, limit);
        const double least = fmax(pairing->tolerance, NOISE_LIMIT * spread);
        if (limit <= 1.1 * least &&
            step < SETTLED * spread / sqrt(points.count) + kt_nominal_rounding(pairing->nominal)) {
            break;
        }
        limit = fmax(least, step < limit / 4 ? NARROWING * limit : limit);
    }
    free(probes);
    return true;
}

double kt_miss_distance(const kt_pairing *pairing) {
    const double least = MISS_SHARE * pairing->nominal->size;
    // A casting may lie nowhere on its nominal, and still be in tolerance.
    return fmax(fmax(least, fmin(pairing->tolerance / 2, WIDEST_MISS * least)),
                fmin(pairing->cloud->spacing / 4, 4 * least));
}

double kt_point_cost(const kt_pairing *pairing, const kt_transform *transform, uint32_t point) {
    const double miss = kt_miss_distance(pairing);
    const kt_cloud *cloud = pairing->cloud;
    const kt_probe probe = kt_nominal_probe(
        pairing->nominal, kt_transform_point(transform, cloud->points[point]), COST_REACH * miss, KT_NONE);
    if (probe.triangle == KT_NONE) {
        return 1;
    }
    const bool reversed = cloud->oriented && kt_dot(kt_transform_direction(transform, cloud->normals[point]),
                                                    probe.normal) < -KT_AGREEING_COSINE;
    const double squared = probe.distance * probe.distance;
    return reversed ? 1 : squared / (squared + miss * miss);
}

double kt_pose_cost(const kt_pairing *pairing, const kt_transform *transform, kt_point_set points) {
    // Whole numbers add up the same in any order.
    static const double parts = 1e9;
    int64_t sum = 0;
#pragma omp parallel for schedule(dynamic, 512) reduction(+ : sum) if (points.count >= FEWEST_FOR_THREADS)
    for (uint32_t i = 0; i < points.count; i++) {
        sum += (int64_t)(parts * kt_point_cost(pairing, transform, points.numbers[i]));
    }
    return points.count ? (double)sum / parts / points.count : 0;
}

double kt_pose_difference(const kt_cloud *cloud, const kt_transform *a, const kt_transform *b) {
    const kt_transform back = kt_transform_inverse(a);
    const kt_transform between = kt_transform_then(&back, b);
    return kt_distance(kt_transform_point(a, cloud->centroid), kt_transform_point(b, cloud->centroid)) +
           kt_transform_angle(&between) * cloud->radius;
}

static int compare_poses(const void *first, const void *second) {
    const kt_pose *a = first;
    const kt_pose *b = second;
    return (a->cost > b->cost) - (a->cost < b->cost);
}

void kt_poses_sort(kt_pose *poses, size_t count) {
    qsort(poses, count, sizeof *poses, compare_poses);
}

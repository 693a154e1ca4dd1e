// Moves a pose that is nearly right to the best fit, and says how good a pose is.
#ifndef KATACHI_INSPECTION_POSE_FIT_H
#define KATACHI_INSPECTION_POSE_FIT_H

#include "common/geometry/linear.h"
#include "common/geometry/transform.h"
#include "services/comparison/inspection/cloud.h"
#include "services/comparison/inspection/nominal.h"

// What a fit wants of one face.
typedef struct {
    double excess;     // an even one, which does not count against a pose
    double strictness; // its distances count as this many times as great
} kt_face_aim;

typedef struct {
    const kt_nominal *nominal;
    const kt_cloud *cloud;
    double tolerance;
    const kt_face_aim *aims; // per face, for kt_pose_refine; NULL to treat all alike
} kt_pairing;

// Takes the scan to the nominal.
typedef struct {
    kt_transform transform;
    double cost; // 0 to 1: about the share of the points that miss the nominal
} kt_pose;

// A small motion is six lengths: a shift, then a turn about the nominal's centroid times its radius.
enum {
    KT_FREEDOMS = 6
};

// How fast each freedom moves `point` along `normal`.
void kt_motion_slopes(double slopes[KT_FREEDOMS], const kt_nominal *nominal, kt_vec3 point, kt_vec3 normal);
void kt_motion_apply(kt_transform *transform, const kt_nominal *nominal, const double motion[KT_FREEDOMS]);

// Asks that `point` move by -distance along `normal`.
void kt_motion_add(kt_least_squares *problem, const kt_nominal *nominal, kt_vec3 point, kt_vec3 normal,
                   double distance, double weight);

// Holds, ever so lightly, each freedom that the points do not.
void kt_motion_stiffen(kt_least_squares *problem);

// Solves the problem and applies the motion. A freedom that nothing holds stays. Returns the motion's size.
double kt_motion_solve(kt_transform *transform, kt_least_squares *problem, const kt_nominal *nominal);

typedef struct {
    const uint32_t *numbers;
    uint32_t count;
} kt_point_set;

// The first `count` of the cloud's sample, or all of it.
kt_point_set kt_sampled(const kt_cloud *cloud, uint32_t count);

// Least squares over the points that are in tolerance, after narrowing down to those from `slack`, the error
// that the pose may have. False when memory runs out.
bool kt_pose_refine(kt_transform *transform, const kt_pairing *pairing, kt_point_set points, double slack);

// The distance at which a point is half a miss.
double kt_miss_distance(const kt_pairing *pairing);

// 0 to 1.
double kt_point_cost(const kt_pairing *pairing, const kt_transform *transform, uint32_t point);
double kt_pose_cost(const kt_pairing *pairing, const kt_transform *transform, kt_point_set points);

// About how far apart the two put the scan's points.
double kt_pose_difference(const kt_cloud *cloud, const kt_transform *a, const kt_transform *b);

// Cheapest first.
void kt_poses_sort(kt_pose *poses, size_t count);

#endif

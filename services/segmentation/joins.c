#include "services/segmentation/joins.h"

// Beyond 45 degrees between the normals no parabola holds, and none is needed.
static const double STEEPEST_TANGENT = 0.75;

// Along a tangent join the normals differ by no more than two small fits' errors: this, and this share of
// their difference across it.
static const double MOST_TWIST = 0.06;
static const double TWIST_PER_SLOPE = 0.4;

static kt_vec3 gradient_of_gap(const kt_surface *first, const kt_surface *second, kt_vec3 point) {
    return kt_sub(kt_surface_normal(first, point), kt_surface_normal(second, point));
}

// Surfaces that touch along a curve differ in curvature across it alone, so a step in any other direction
// shows that one. Along it, the gap between them is taken as a parabola.
kt_join kt_join_near(const kt_surface *first, const kt_surface *second, kt_vec3 point, kt_vec3 towards,
                     double tolerance, double step) {
    kt_vec3 normals[2];
    const double gap =
        kt_surface_probe(first, point, &normals[0]) - kt_surface_probe(second, point, &normals[1]);
    const kt_vec3 gradient = kt_sub(normals[0], normals[1]);
    const double steepness = kt_length(gradient);
    if (steepness < STEEPEST_TANGENT) {
        const kt_vec3 guess = kt_unit(kt_reject(towards, normals[0]));
        const kt_vec3 change =
            kt_sub(gradient_of_gap(first, second, kt_add_scaled(point, guess, step)), gradient);
        const double cosine = kt_dot(kt_unit(change), guess);
        const kt_vec3 across = kt_scale(kt_unit(change), cosine < 0 ? -1 : 1);
        const double bend = kt_length(change) / (step * cosine);
        const double slope = kt_dot(gradient, across);
        if (isfinite(bend) && bend != 0 &&
            kt_length(kt_reject(gradient, across)) < MOST_TWIST + TWIST_PER_SLOPE * fabs(slope) &&
            fabs(gap - slope * slope / (2 * bend)) <= tolerance) {
            return (kt_join){true, slope / bend, across};
        }
    }
    if (!(steepness > 0)) {
        return (kt_join){fabs(gap) <= tolerance, 0, kt_unit(towards)};
    }
    const double slope = copysign(steepness, kt_dot(gradient, towards));
    return (kt_join){false, gap / slope, kt_scale(gradient, 1 / slope)};
}

bool kt_surfaces_meet_near(const kt_surface *first, const kt_surface *second, kt_vec3 point, double reach,
                           double noise) {
    kt_vec3 normals[2];
    const double distances[2] = {kt_surface_probe(first, point, &normals[0]),
                                 kt_surface_probe(second, point, &normals[1])};
    const double gap = distances[0] - distances[1];
    // The two sides of a thin wall have gaps of one sign, and their normals cancel.
    const double sum = distances[0] + distances[1];
    return fabs(gap) <= reach * kt_distance(normals[0], normals[1]) + KT_TANGENT_TOLERANCE * noise &&
           fabs(sum) <= reach * kt_length(kt_add(normals[0], normals[1]));
}

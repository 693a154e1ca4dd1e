#include "services/segmentation/joins.h"

// Along the direction in which it changes fastest, the gap between the surfaces is taken as a parabola.
kt_join kt_join_near(const kt_surface *first, const kt_surface *second, kt_vec3 point, kt_vec3 towards,
                     double tolerance, double step) {
    kt_vec3 normals[2];
    const double gap =
        kt_surface_probe(first, point, &normals[0]) - kt_surface_probe(second, point, &normals[1]);
    const kt_vec3 gradient = kt_sub(normals[0], normals[1]);
    const double steepness = kt_length(gradient);
    if (!(steepness > 0)) {
        return (kt_join){fabs(gap) <= tolerance, 0, kt_unit(towards)};
    }
    const double slope = copysign(steepness, kt_dot(gradient, towards));
    const kt_vec3 across = kt_scale(gradient, 1 / slope);
    // Beyond 45 degrees no parabola holds, and none is needed.
    if (steepness < 0.75) {
        const kt_vec3 ahead = kt_add_scaled(point, across, step);
        const kt_vec3 later = kt_sub(kt_surface_normal(first, ahead), kt_surface_normal(second, ahead));
        const double bend = (kt_dot(later, across) - slope) / step;
        if (fabs(2 * bend * gap - slope * slope) <= 2 * fabs(bend) * tolerance) {
            return (kt_join){true, slope / bend, across};
        }
    }
    return (kt_join){false, gap / slope, across};
}

bool kt_surfaces_meet_near(const kt_surface *first, const kt_surface *second, kt_vec3 point, double reach,
                           double noise) {
    kt_vec3 normals[2];
    const double gap =
        kt_surface_probe(first, point, &normals[0]) - kt_surface_probe(second, point, &normals[1]);
    // The two sides of a thin wall have gaps of one sign, and their normals cancel.
    const double sum = kt_surface_distance(first, point) + kt_surface_distance(second, point);
    return fabs(gap) <= reach * kt_distance(normals[0], normals[1]) + KT_TANGENT_TOLERANCE * noise &&
           fabs(sum) <= reach * kt_length(kt_add(normals[0], normals[1]));
}

#include "services/comparison/inspection/zones.h"

#include "common/core/memory.h"
#include "common/geometry/transform.h"
#include "services/comparison/inspection/minimax.h"

enum {
    LINEARISATIONS = 4
};

static double width_about(const kt_surface *surface, const kt_vec3 *points, size_t count) {
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        const double distance = kt_surface_distance(surface, points[i]);
        low = fmin(low, distance);
        high = fmax(high, distance);
    }
    return count ? high - low : 0;
}

// The unknowns are an offset, turns about `u` and `v`, and shifts along them, as far as `size` goes.
static kt_surface narrowed(const kt_surface *surface, kt_vec3 u, int size, kt_minimax_row *rows,
                           const kt_vec3 *points, size_t count) {
    const kt_vec3 v = kt_cross(surface->axis, u);
    double reach = 0;
    for (size_t i = 0; i < count; i++) {
        reach = fmax(reach, kt_distance(points[i], surface->point));
    }
    for (size_t i = 0; i < count; i++) {
        kt_vec3 normal;
        const double distance = kt_surface_probe(surface, points[i], &normal);
        const kt_vec3 moment = kt_scale(kt_cross(kt_sub(points[i], surface->point), normal), 1 / reach);
        rows[i] = (kt_minimax_row){
            {1, kt_dot(moment, u), kt_dot(moment, v), kt_dot(normal, u), kt_dot(normal, v)}, distance};
    }
    double step[KT_MINIMAX_MOST] = {0};
    kt_minimax_solve(step, size, rows, count);
    kt_transform motion =
        kt_rotation(surface->point, kt_add_scaled(kt_scale(u, step[1] / reach), v, step[2] / reach));
    motion.shift = kt_add_scaled(kt_add_scaled(motion.shift, u, step[3]), v, step[4]);
    return kt_transform_surface(&motion, surface);
}

double kt_zone_between(kt_surface start, const kt_vec3 *hinge, const kt_vec3 *points, size_t count) {
    kt_minimax_row *rows = KT_NEW(kt_minimax_row, count);
    if (!rows) {
        return NAN;
    }
    start.axis = hinge ? kt_unit(kt_reject(start.axis, *hinge)) : start.axis;
    const int size = start.kind != KT_SURFACE_PLANE ? 5 : hinge ? 2 : 3;
    double narrowest = width_about(&start, points, count);
    for (int round = 0; round < LINEARISATIONS && narrowest > 0; round++) {
        start = narrowed(&start, hinge ? *hinge : kt_perpendicular(start.axis), size, rows, points, count);
        const double width = width_about(&start, points, count);
        if (!(width < narrowest * (1 - 1e-9))) {
            break;
        }
        narrowest = width;
    }
    free(rows);
    return narrowest;
}

double kt_zone_across(kt_vec3 direction, const kt_vec3 *points, size_t count) {
    return width_about(&(kt_surface){KT_SURFACE_PLANE, .axis = direction}, points, count);
}

double kt_zone_around(const kt_surface *surface, const kt_vec3 *points, size_t count) {
    double farthest = 0;
    for (size_t i = 0; i < count; i++) {
        const kt_vec3 offset = kt_sub(points[i], surface->point);
        farthest = fmax(farthest, surface->kind == KT_SURFACE_PLANE ? fabs(kt_dot(offset, surface->axis))
                                  : surface->kind == KT_SURFACE_SPHERE
                                      ? kt_length(offset)
                                      : kt_length(kt_reject(offset, surface->axis)));
    }
    return 2 * farthest;
}

// The smallest circle has two of the points on a diameter, or three on its rim.
double kt_zone_along(kt_vec3 direction, const kt_vec3 *points, size_t count) {
    double least = count > 1 ? INFINITY : 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i + 1; j < count; j++) {
            for (size_t k = j; k < count; k++) {
                const kt_vec3 a = kt_reject(kt_sub(points[j], points[i]), direction);
                const kt_vec3 b = kt_reject(kt_sub(points[k], points[i]), direction);
                const double turn = kt_dot(kt_cross(a, b), direction);
                const kt_vec3 across = kt_sub(kt_scale(b, kt_dot(a, a)), kt_scale(a, kt_dot(b, b)));
                const kt_vec3 centre =
                    turn == 0 ? kt_scale(a, 0.5) : kt_scale(kt_cross(across, direction), 0.5 / turn);
                const kt_surface tube = {KT_SURFACE_CYLINDER, .point = kt_add(points[i], centre),
                                         .axis = direction};
                least = fmin(least, kt_zone_around(&tube, points, count));
            }
        }
    }
    return least;
}

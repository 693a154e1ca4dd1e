#include "services/solid/locus.h"

#include "common/geometry/linear.h"

enum {
    MOST_STEPS = 30
};

// A step below this share of the part's size is rounding, even a thousand sizes from the origin.
static const double AT_REST = 1e-10;
// Below this sine, half a degree, a crossing moves a hundred times as far as either surface does.
static const double LEAST_SINE = 0.01;

bool kt_locus_crossing(kt_vec3 *point, kt_vec3 *heading, const kt_chart *a, const kt_chart *b, double size) {
    for (int step = 0; step < MOST_STEPS; step++) {
        kt_vec3 normal_a;
        kt_vec3 normal_b;
        const double from_a = kt_chart_probe(a, *point, &normal_a);
        const double from_b = kt_chart_probe(b, *point, &normal_b);
        const double cosine = kt_dot(normal_a, normal_b);
        const double squared_sine = 1 - cosine * cosine;
        if (squared_sine < LEAST_SINE * LEAST_SINE) {
            return false;
        }
        const kt_vec3 move = kt_add_scaled(kt_scale(normal_a, (cosine * from_b - from_a) / squared_sine),
                                           normal_b, (cosine * from_a - from_b) / squared_sine);
        *point = kt_add(*point, move);
        *heading = kt_cross(normal_a, normal_b);
        if (kt_length(move) < AT_REST * size) {
            return true;
        }
    }
    return false;
}

static kt_vec3 normal_difference(const kt_chart *a, const kt_chart *b, kt_vec3 point) {
    return kt_sub(kt_surface_normal(&a->surface, point), kt_surface_normal(&b->surface, point));
}

bool kt_locus_contact(kt_vec3 *point, kt_contact *contact, const kt_chart *a, const kt_chart *b,
                      double step) {
    for (int round = 0; round < MOST_STEPS; round++) {
        kt_vec3 normal_a;
        kt_vec3 normal_b;
        const double from_a = kt_surface_probe(&a->surface, *point, &normal_a);
        const double from_b = kt_surface_probe(&b->surface, *point, &normal_b);
        if (kt_dot(normal_a, normal_b) <= 0) {
            return false;
        }
        // How the normals part, over the tangent plane; they part fastest across the curve.
        const kt_vec3 normal = kt_unit(kt_add(normal_a, normal_b));
        const kt_vec3 difference = kt_sub(normal_a, normal_b);
        const kt_vec3 x = kt_perpendicular(normal);
        const kt_vec3 y = kt_cross(normal, x);
        const kt_vec3 by_x = kt_sub(normal_difference(a, b, kt_add_scaled(*point, x, step)), difference);
        const kt_vec3 by_y = kt_sub(normal_difference(a, b, kt_add_scaled(*point, y, step)), difference);
        const double xx = kt_dot(by_x, x) / step;
        const double yy = kt_dot(by_y, y) / step;
        const double xy = (kt_dot(by_x, y) + kt_dot(by_y, x)) / 2 / step;
        const double sign = xx + yy < 0 ? -1 : 1;
        const double bend = (xx + yy) / 2 + sign * hypot((xx - yy) / 2, xy);
        if (fabs(bend) * step < 1e-12) {
            return false;
        }
        const double turn = atan2(2 * sign * xy, sign * (xx - yy)) / 2;
        const kt_vec3 across = kt_add_scaled(kt_scale(x, cos(turn)), y, sin(turn));
        const kt_vec3 move = kt_add_scaled(kt_scale(across, -kt_dot(difference, across) / bend), normal,
                                           -(from_a + from_b) / 2);
        *point = kt_add(*point, move);
        if (kt_length(move) < 1e-4 * step) {
            *contact = (kt_contact){fabs(from_a - from_b), fabs(bend)};
            return true;
        }
    }
    return false;
}

bool kt_locus_sleeve(kt_curve *circle, const kt_surface *a, const kt_surface *b, kt_vec3 near) {
    const kt_surface *bend = a->kind == KT_SURFACE_TORUS ? a : b;
    const kt_surface *other = a->kind == KT_SURFACE_TORUS ? b : a;
    if (bend->kind != KT_SURFACE_TORUS ||
        (other->kind != KT_SURFACE_TORUS && other->kind != KT_SURFACE_CYLINDER)) {
        return false;
    }
    // The plane of the cross-section holds the axis of each torus.
    kt_vec3 flow = other->axis;
    if (other->kind == KT_SURFACE_TORUS) {
        kt_symmetric3 within = {0};
        kt_symmetric3_add(&within, bend->axis, 1);
        kt_symmetric3_add(&within, other->axis, 1);
        kt_symmetric3_add(&within, kt_scale(kt_sub(other->point, bend->point), 1 / bend->radius), 1);
        flow = kt_symmetric3_eigen(&within).vectors[0];
    }
    const kt_vec3 spoke = kt_unit(kt_cross(bend->axis, flow));
    const kt_vec3 outward = kt_scale(spoke, kt_dot(spoke, kt_sub(near, bend->point)) < 0 ? -1 : 1);
    *circle = (kt_curve){.kind = KT_CURVE_CIRCLE,
                         .origin = kt_add_scaled(bend->point, outward, bend->major_radius),
                         .x = kt_scale(outward, bend->radius),
                         .y = kt_scale(bend->axis, bend->radius)};
    return kt_length(spoke) > 0;
}

static kt_vec3 towards_conic(kt_vec3 point, const kt_curve *conic, kt_vec3 *tangent) {
    const double t = kt_curve_locate(conic, point, 0);
    *tangent = kt_unit(kt_curve_velocity(conic, t));
    return kt_sub(kt_curve_point(conic, t), point);
}

bool kt_locus_settle(kt_vec3 *point, const kt_locus_constraints *constraints, double firmness, double size) {
    for (int step = 0; step < MOST_STEPS; step++) {
        const double conics = constraints->conic_count;
        kt_symmetric3 stiffness = {.xx = conics, .yy = conics, .zz = conics};
        kt_vec3 pull = {0, 0, 0};
        kt_vec3 direction;
        for (uint32_t i = 0; i < constraints->conic_count; i++) {
            pull = kt_add(pull, towards_conic(*point, constraints->conics[i], &direction));
            kt_symmetric3_add(&stiffness, direction, -1);
        }
        for (uint32_t i = 0; i < constraints->chart_count; i++) {
            const double distance = kt_chart_probe(constraints->charts[i], *point, &direction);
            pull = kt_add_scaled(pull, direction, -distance);
            kt_symmetric3_add(&stiffness, direction, 1);
        }
        const kt_eigen3 modes = kt_symmetric3_eigen(&stiffness);
        kt_vec3 move = {0, 0, 0};
        for (int i = 0; i < 3; i++) {
            if (modes.values[i] >= firmness) {
                move =
                    kt_add_scaled(move, modes.vectors[i], kt_dot(pull, modes.vectors[i]) / modes.values[i]);
            }
        }
        *point = kt_add(*point, move);
        if (kt_length(move) < AT_REST * size) {
            return true;
        }
    }
    return false;
}

double kt_locus_gap(kt_vec3 point, const kt_locus_constraints *constraints) {
    double gap = 0;
    kt_vec3 direction;
    for (uint32_t i = 0; i < constraints->conic_count; i++) {
        gap = fmax(gap, kt_length(towards_conic(point, constraints->conics[i], &direction)));
    }
    for (uint32_t i = 0; i < constraints->chart_count; i++) {
        gap = fmax(gap, fabs(kt_chart_probe(constraints->charts[i], point, &direction)));
    }
    return gap;
}

#include <criterion/criterion.h>

#include "common/core/random.h"
#include "common/geometry/chart.h"
#include "common/geometry/curve.h"

TestSuite(curve, .timeout = 60);

static kt_vec3 random_vector(kt_random *random) {
    return (kt_vec3){kt_random_normal(random), kt_random_normal(random), kt_random_normal(random)};
}

Test(curve, points_of_a_conic_give_it_back_and_no_simpler_kind) {
    kt_random random = {1};
    for (int trial = 0; trial < 100; trial++) {
        const kt_vec3 x = kt_unit(random_vector(&random));
        const bool round = trial % 2;
        const kt_curve truth = {.kind = round ? KT_CURVE_CIRCLE : KT_CURVE_ELLIPSE,
                                .origin = kt_scale(random_vector(&random), 100),
                                .x = kt_scale(x, round ? 5 : 9),
                                .y = kt_scale(kt_perpendicular(x), 5)};
        const double start = kt_random_between(&random, -3, 3);
        const double range = kt_random_between(&random, 0.8, 6) * (trial % 3 ? 1 : -1);
        kt_vec3 points[12];
        for (int i = 0; i < 12; i++) {
            points[i] = kt_curve_point(&truth, start + range * i / 11);
        }
        kt_curve found;
        cr_assert(kt_curve_fit(&found, round ? KT_CURVE_LINE : KT_CURVE_CIRCLE, points, 12) > 1e-4);
        cr_assert(kt_curve_fit(&found, truth.kind, points, 12) < 1e-7);
        cr_assert(kt_distance(found.origin, truth.origin) < 1e-5);
        cr_assert(fabs(found.end - found.start - fabs(range)) < 1e-5);
        cr_assert(kt_distance(kt_curve_point(&found, found.start), points[0]) < 1e-7);
    }
}

Test(curve, an_arc_passes_its_three_points_in_order) {
    kt_curve arc;
    cr_assert(kt_curve_arc(&arc, (kt_vec3){3, 0, 1}, (kt_vec3){-1, 0, 1}, (kt_vec3){1, -2, 1}));
    cr_assert(kt_distance(arc.origin, (kt_vec3){1, 0, 1}) < 1e-12);
    cr_assert(fabs(arc.end - 1.5 * M_PI) < 1e-12);
    cr_assert(!kt_curve_arc(&arc, (kt_vec3){0, 0, 0}, (kt_vec3){1, 1, 1}, (kt_vec3){2, 2, 2}));
}

Test(curve, a_closed_spline_follows_a_circle) {
    kt_knot knots[25];
    for (int i = 0; i <= 24; i++) {
        knots[i].point = (kt_vec3){cos(i * M_PI / 12), sin(i * M_PI / 12), 0};
    }
    const kt_curve spline = kt_curve_through(knots, 25, true);
    for (int i = 0; i <= 200; i++) {
        const kt_vec3 point = kt_curve_point(&spline, spline.end * i / 200);
        cr_assert(fabs(kt_length(point) - 1) < 2e-4);
        cr_assert(fabs(kt_dot(point, kt_curve_velocity(&spline, spline.end * i / 200))) < 3e-3);
    }
}

Test(curve, a_chart_is_its_surface_with_the_normal_of_step) {
    kt_random random = {2};
    for (int trial = 0; trial < 150; trial++) {
        const kt_vec3 axis = kt_unit(random_vector(&random));
        const double major_radii[] = {9, 2, -1};
        const kt_chart chart = {.surface = {.kind = (kt_surface_kind)(trial % 5),
                                            .point = random_vector(&random),
                                            .axis = axis,
                                            .radius = 4,
                                            .major_radius = major_radii[trial % 3],
                                            .half_angle = 0.5},
                                .across = kt_perpendicular(axis)};
        double poles[2];
        kt_chart_poles(poles, &chart);
        const kt_uv at = {
            kt_random_between(&random, -3, 3),
            kt_random_between(&random, fmax(poles[0], -3) + 0.1, isinf(poles[1]) ? 3 : poles[1] - 0.1)};
        const kt_vec3 point = kt_chart_point(&chart, at);
        kt_vec3 normal;
        cr_assert(fabs(kt_chart_probe(&chart, point, &normal)) < 1e-12);
        const kt_uv back = kt_chart_locate(&chart, kt_add_scaled(point, normal, 1e-3));
        cr_assert(hypot(back.u - at.u, back.v - at.v) < 1e-9);
        const kt_vec3 by_u = kt_sub(kt_chart_point(&chart, (kt_uv){at.u + 1e-6, at.v}), point);
        const kt_vec3 by_v = kt_sub(kt_chart_point(&chart, (kt_uv){at.u, at.v + 1e-6}), point);
        cr_assert(kt_angle(kt_cross(by_u, by_v), normal) < 1e-4);
    }
}

#include <criterion/criterion.h>

#include "common/geometry/transform.h"
#include "services/comparison/inspection/capability.h"
#include "services/comparison/inspection/zones.h"

TestSuite(zones, .timeout = 60);

enum {
    SIDE = 21,
    COUNT = SIDE * SIDE
};

static kt_vec3 points[COUNT];

static void move_points(const kt_transform *pose) {
    for (int i = 0; i < COUNT; i++) {
        points[i] = kt_transform_point(pose, points[i]);
    }
}

// The zone of x^3 over -1 to 1 is a half, about the line 3x / 4; least squares gives 0.8.
Test(zones, flatness_is_the_minimum_zone_and_not_the_least_squares_one) {
    kt_random random = {1};
    for (int trial = 0; trial < 20; trial++) {
        for (int i = 0; i < COUNT; i++) {
            const div_t place = div(i, SIDE);
            const double x = place.rem / 10.0 - 1;
            points[i] = (kt_vec3){50 * x, 3 * place.quot, 0.02 * x * x * x};
        }
        const kt_transform pose = kt_random_pose(&random, 500);
        move_points(&pose);
        const kt_surface start =
            kt_transform_surface(&pose, &(kt_surface){KT_SURFACE_PLANE, .axis = {0, 0, 1}});
        const kt_vec3 along_y = kt_transform_direction(&pose, (kt_vec3){0, 1, 0});
        const kt_vec3 along_x = kt_transform_direction(&pose, (kt_vec3){1, 0, 0});
        cr_assert_float_eq(kt_zone_between(start, NULL, points, COUNT), 0.01, 1e-7);
        cr_assert_float_eq(kt_zone_between(start, &along_y, points, COUNT), 0.01, 1e-7);
        cr_assert_float_eq(kt_zone_between(start, &along_x, points, COUNT), 0.04, 1e-7,
                           "held square to the datum");
        cr_assert_float_eq(kt_zone_across(start.axis, points, COUNT), 0.04, 1e-9);
        cr_assert_float_eq(kt_zone_around(&start, points, COUNT), 0.04, 1e-9);
    }
}

// Both ends touch the outer and inner cylinder by turns, so no other axis is better; the rest lie between.
Test(zones, cylindricity_finds_the_axis_of_the_narrowest_zone) {
    kt_random random = {2};
    for (int trial = 0; trial < 20; trial++) {
        for (int i = 0; i < COUNT; i++) {
            const bool contact = i < 12;
            const double angle = contact ? i * M_PI / 3 : kt_random_between(&random, 0, 2);
            const double radius = 8 + 0.03 * (contact ? i % 2 : kt_random_between(&random, 0.7, 1));
            points[i] = (kt_vec3){radius * cos(angle), radius * sin(angle),
                                  contact ? (i < 6 ? -15 : 15) : kt_random_between(&random, -15, 15)};
        }
        const kt_transform pose = kt_random_pose(&random, 500);
        move_points(&pose);
        const kt_surface off = {
            KT_SURFACE_CYLINDER, trial % 2, {0.05, -0.02, 0}, kt_unit((kt_vec3){0.003, 0, 1}), .radius = 8.1};
        cr_assert_float_eq(kt_zone_between(kt_transform_surface(&pose, &off), NULL, points, COUNT), 0.03,
                           1e-6);
    }
}

Test(zones, an_axis_fits_the_smallest_tube) {
    const kt_vec3 triangle[] = {{1, 0, 0}, {-0.5, sqrt(0.75), 9}, {0.2, 0.1, 4}, {-0.5, -sqrt(0.75), -3}};
    const kt_vec3 obtuse[] = {{0, 0, 0}, {1, 0.2, 5}, {3, 0, 9}};
    cr_assert_float_eq(kt_zone_along((kt_vec3){0, 0, 1}, triangle, 4), 2, 1e-12);
    cr_assert_float_eq(kt_zone_along((kt_vec3){0, 0, 1}, obtuse, 3), 3, 1e-12);
}

Test(zones, capability_follows_its_definition) {
    const double values[] = {10.00, 10.02, 10.04};
    const kt_capability both = kt_capability_of(values, 3, 9.88, 10.12);
    cr_assert(fabs(both.mean - 10.02) < 1e-12 && fabs(both.deviation - 0.02) < 1e-12);
    cr_assert(fabs(both.cp - 2) < 1e-9 && fabs(both.cpk - 5.0 / 3) < 1e-9);
    cr_assert(!isfinite(kt_capability_of(values, 3, -INFINITY, 10.12).cp));
    cr_assert(!isfinite(kt_capability_of(values, 1, 9, 11).cpk));
}

#include <criterion/criterion.h>

#include "common/core/random.h"
#include "common/geometry/fit_start.h"

TestSuite(fit, .timeout = 120);

enum {
    COUNT = 200
};

typedef struct {
    kt_surface surface;
    kt_vec3 points[COUNT], normals[COUNT];
} patch;

static kt_vec3 random_vector(kt_random *random) {
    return (kt_vec3){kt_random_normal(random), kt_random_normal(random), kt_random_normal(random)};
}

// A third of a turn of a random surface, far from the origin.
static patch random_patch(kt_surface_kind kind, double noise, kt_random *random) {
    patch made = {.surface = {.kind = kind, .point = kt_scale(random_vector(random), 300)}};
    kt_surface *s = &made.surface;
    s->axis = kt_unit(random_vector(random));
    s->concave = kind != KT_SURFACE_PLANE && kt_random_below(random, 2);
    s->radius = kind == KT_SURFACE_PLANE ? 0 : kt_random_between(random, 4, 8);
    s->major_radius = kind == KT_SURFACE_TORUS ? kt_random_between(random, 10, 30) : 0;
    s->half_angle = kind == KT_SURFACE_CONE ? kt_random_between(random, 0.05, 0.7) : 0;
    const kt_vec3 u = kt_perpendicular(s->axis);
    const kt_vec3 v = kt_cross(s->axis, u);
    for (int i = 0; i < COUNT; i++) {
        const double turn = kt_random_between(random, 0, 2 * M_PI / 3);
        const double across = s->major_radius + kt_random_between(random, 2, 6);
        kt_vec3 near = kt_add_scaled(s->point, s->axis, kt_random_between(random, -1, 5));
        near = kt_add_scaled(kt_add_scaled(near, u, across * cos(turn)), v, across * sin(turn));
        const kt_vec3 on = kt_surface_project(s, near);
        made.normals[i] = kt_surface_normal(s, on);
        made.points[i] = kt_add_scaled(on, made.normals[i], noise * kt_random_normal(random));
    }
    return made;
}

static void expect_same(const kt_surface *found, const patch *truth, bool oriented) {
    for (int i = 0; i < COUNT; i++) {
        kt_vec3 normal;
        cr_assert(fabs(kt_surface_probe(found, truth->points[i], &normal)) < 1e-8, "%s",
                  kt_surface_name(found->kind));
        const double agreement = kt_dot(normal, truth->normals[i]);
        cr_assert((oriented ? agreement : fabs(agreement)) > 1 - 1e-9);
    }
}

Test(fit, recovers_every_kind_from_points_with_normals) {
    kt_random random = {1};
    for (int trial = 0; trial < 100; trial++) {
        const patch truth = random_patch((kt_surface_kind)(trial % 5), 0, &random);
        kt_surface found;
        cr_assert(kt_fit(&found, truth.surface.kind, (kt_samples){truth.points, truth.normals, COUNT}));
        expect_same(&found, &truth, true);
        cr_assert(found.concave == truth.surface.concave);
    }
}

Test(fit, recovers_every_kind_from_points_alone) {
    kt_random random = {2};
    for (int trial = 0; trial < 10; trial++) {
        const patch truth = random_patch((kt_surface_kind)(trial % 5), 0, &random);
        kt_surface found;
        cr_assert(kt_fit(&found, truth.surface.kind, (kt_samples){truth.points, NULL, COUNT}));
        expect_same(&found, &truth, false);
    }
}

Test(fit, no_step_in_any_parameter_improves_a_fit_to_noisy_points) {
    kt_random random = {3};
    for (int trial = 0; trial < 25; trial++) {
        const patch truth = random_patch((kt_surface_kind)(trial % 5), 0.05, &random);
        const kt_samples samples = {truth.points, truth.normals, COUNT};
        kt_surface found;
        cr_assert(kt_fit(&found, truth.surface.kind, samples));
        const double least = kt_fit_squares(&found, samples);
        cr_assert(least <= kt_fit_squares(&truth.surface, samples));
        for (int i = 0; i < 2 * kt_surface_parameters(found.kind)->count; i++) {
            double step[KT_MOST_PARAMETERS] = {0};
            step[i / 2] = i % 2 ? 1e-6 : -1e-6;
            const kt_surface moved = kt_surface_step(&found, step);
            cr_assert(kt_fit_squares(&moved, samples) > least);
        }
    }
}

Test(fit, radius_errors_are_as_large_as_the_covariance_says) {
    kt_random random = {4};
    const double noise = 0.02;
    const int trials = 300;
    double squares = 0;
    for (int trial = 0; trial < trials; trial++) {
        const patch truth = random_patch(KT_SURFACE_CYLINDER, noise, &random);
        const kt_samples samples = {truth.points, truth.normals, COUNT};
        kt_surface found;
        cr_assert(kt_fit(&found, KT_SURFACE_CYLINDER, samples));
        kt_least_squares equations;
        kt_fit_equations(&equations, &found, samples);
        squares +=
            pow((found.radius - truth.surface.radius) / noise, 2) / kt_least_squares_variance(&equations, 0);
    }
    cr_assert(fabs(sqrt(squares / trials) - 1) < 0.15);
}

Test(fit, a_cylinder_bends_into_the_torus_that_it_approximates) {
    const kt_surface torus = {.kind = KT_SURFACE_TORUS, .axis = {0, 0, 1}, .radius = 2, .major_radius = 50};
    kt_random random = {5};
    kt_vec3 points[COUNT];
    for (int i = 0; i < COUNT; i++) {
        const double turn = kt_random_between(&random, 0, M_PI / 2);
        const kt_vec3 near = {50 + 2 * cos(turn), kt_random_between(&random, -4, 4), 2 * sin(turn)};
        points[i] = kt_surface_project(&torus, near);
    }
    const kt_surface tube = {
        .kind = KT_SURFACE_CYLINDER, .point = {50, 0, 0}, .axis = {0, 1, 0}, .radius = 2};
    kt_surface bent;
    cr_assert(kt_fit_bend(&bent, &tube, (kt_samples){points, NULL, COUNT}));
    cr_assert(fabs(bent.major_radius - 50) < 3);
    cr_assert(fabs(bent.axis.z) > 0.999);
}

Test(fit, refuses_samples_that_determine_nothing) {
    const kt_vec3 line[] = {{0, 0, 0}, {1, 0, 0}, {2, 0, 0}, {3, 0, 0}, {4, 0, 0}};
    kt_surface found;
    cr_assert_not(kt_fit(&found, KT_SURFACE_PLANE, (kt_samples){line, NULL, 5}));
    cr_assert_not(kt_fit(&found, KT_SURFACE_SPHERE, (kt_samples){line, NULL, 5}));
    cr_assert_not(kt_fit(&found, KT_SURFACE_TORUS, (kt_samples){line, NULL, 5}));
}

#include <stdio.h>

#include "tests/services/field/models.h"

TestSuite(closed_forms, .timeout = 120);

static const double CELL = 0.25;

static void check_volume(const char *text, double wanted) {
    const double volume = volume_of(text, NULL, CELL);
    cr_assert(fabs(volume / wanted - 1) < 0.001, "%s has %f, not %f", text, volume, wanted);
}

// `wanted` is negative inside.
static kt_answer check_distance(const char *text, kt_vec3 point, double wanted) {
    kt_figure figure = figure_of(text, NULL, CELL);
    const kt_answer answer = answer_at(&figure, point);
    kt_figure_free(&figure);
    cr_assert(answer.inside == (wanted < 0), "%s", text);
    cr_assert(answer.distance <= fabs(wanted) + 1e-9 && answer.at_most >= fabs(wanted) - 1e-9 &&
                  answer.distance > fabs(wanted) - 0.01,
              "%s gives %.9f to %.9f, not %.9f", text, answer.distance, answer.at_most, wanted);
    return answer;
}

Test(closed_forms, primitives_have_their_volumes) {
    check_volume("sphere(d = 12);", M_PI * 288);
    check_volume("cylinder(h = 9, r1 = 6, r2 = 0);", M_PI * 108);
    check_volume("cylinder(h = 5, r = 4, $fn = 6);", 5 * 24 * sqrt(3));
    check_volume("scale([2, 1, 0.8]) sphere(5);", 1.6 * 500 * M_PI / 3);
    check_volume("mirror([1, 2, 0]) polyhedron([[0,0,0], [9,0,0], [0,9,0], [0,0,9]], [[0,1,2], [0,3,1], "
                 "[0,2,3], [1,3,2]]);",
                 121.5);
}

Test(closed_forms, sweeps_have_their_volumes) {
    check_volume("linear_extrude(4) difference() { square(12, true); circle(3); }", 4 * (144 - 9 * M_PI));
    check_volume("linear_extrude(6, twist = 70) square([8, 5]);", 240);
    check_volume("linear_extrude(6, scale = 0) square(8, true);", 128);
    check_volume("rotate_extrude() translate([7, 0]) circle(3);", 126 * M_PI * M_PI);
    check_volume("rotate_extrude(angle = -120) square([6, 4]);", 48 * M_PI);
    check_volume("rotate_extrude($fn = 4) translate([-6, 0]) square([3, 4]);", 216);
    check_volume("rotate_extrude(angle = 100, $fn = 10) translate([5, 0]) square([2, 3]);",
                 72 * sin(50 * KT_DEGREE));
}

Test(closed_forms, offsets_follow_steiner) {
    const kt_vec3 size = {9, 7, 5};
    check_volume("rotate([20, 30, 40]) offset3d(2) cube([9, 7, 5]);", grown_box(size, (kt_vec3){2, 2, 2}));
    check_volume("offset3d([1, 2, 3]) cube([9, 7, 5]);", grown_box(size, (kt_vec3){1, 2, 3}));
    check_volume("offset3d([-1, -2, -0.5]) cube([9, 7, 5]);", 7 * 3 * 4);
    check_volume("scale([2, 1, 1]) offset3d(1.5) cube([4.5, 7, 5]);",
                 grown_box(size, (kt_vec3){3, 1.5, 1.5}));
    check_volume("fillet(convex = 1.5) cube([12, 10, 8]);", grown_box(size, (kt_vec3){1.5, 1.5, 1.5}));
    check_volume("shell(1) sphere(5);", 4 * M_PI / 3 * 91);
    check_volume("shell(-1) cube([9, 7, 5]);", 315 - 105);
}

Test(closed_forms, offsets_are_right_at_the_edges_that_booleans_make) {
    const char *crossed =
        "offset3d(2) intersection() { cube([9, 20, 5]); translate([0, 0, -4]) cube([30, 7, 30]); }";
    check_volume(crossed, grown_box((kt_vec3){9, 7, 5}, (kt_vec3){2, 2, 2}));
    assert_near(check_distance(crossed, (kt_vec3){12, 11, 2}, 3).distance, 3, 1e-4);
    check_volume("offset3d(-2) " ELL, 4 * (16 * 4 * 2 - 16 + 4 - M_PI));
    check_distance("offset3d(-1) " ELL, (kt_vec3){6.5, 6.5, 4}, 1 - 1.5 * sqrt(2));
    check_volume("complement() offset3d(2) complement() cube(9);", 125);
}

Test(closed_forms, faces_that_only_touch_are_no_boundary) {
    check_distance(ELL, (kt_vec3){4, 8, 4}, -4);
    check_distance("rotate([10, 20, 30]) translate([-4, -8, -4]) " ELL, (kt_vec3){0, 0, 0}, -4);
    check_distance("cube(10); for (y = [0, 5]) translate([10, y, 0]) cube([10, 5, 10]);", (kt_vec3){9, 5, 5},
                   -5);
    check_distance("difference() { cube(10, true); cube([4, 4, 10], true); }", (kt_vec3){0, 0, 5}, 2);
    check_distance("rotate_extrude() square([6, 20]);", (kt_vec3){0, 0, 10}, -6);
    check_distance(
        "linear_extrude(9) polygon([[0,0], [9,0], [9,9], [0,9], [0,0], [4,4], [4,5], [5,5], [5,4], [4,4]]);",
        (kt_vec3){2, 2, 4}, -2);
    const char *notched = "linear_extrude(9) polygon([[0,0], [9,0], [9,9], [0,9], [3,0], [7,0], [7,5], "
                          "[3,5]], [[0,1,2,3], [4,5,6,7]]);";
    cr_assert(check_distance(notched, (kt_vec3){5, -1, 4}, sqrt(5)).exact);
}

Test(closed_forms, fillets_have_both_radii) {
    const char *text = "fillet(convex = 1, concave = 2) " ELL;
    check_distance(text, (kt_vec3){8.2, 8.2, 4}, 2 - 1.8 * sqrt(2));
    check_distance(text, (kt_vec3){0, 0, 4}, sqrt(2) - 1);
    check_volume("fillet(concave = 2) " ELL, 2048 + 8 * (4 - M_PI) - 0.5);
}

Test(closed_forms, a_pseudo_hull_sags_as_its_ball_does) {
    check_distance("pseudo_hull(15) for (x = [-4, 4]) translate([x, 0, 0]) sphere(3);", (kt_vec3){0, 0, 4},
                   19 - sqrt(18 * 18 - 16));
}

Test(closed_forms, a_wall_as_thick_as_the_fillet_becomes_a_full_round) {
    assert_near(volume_of("fillet(convex = 1) cube([12, 10, 2]);", NULL, 0.1),
                grown_box((kt_vec3){10, 8, 0}, (kt_vec3){1, 1, 1}), 0.5);
}

Test(closed_forms, a_fin_thinner_than_the_cell_is_still_offset) {
    const char *text =
        "offset3d(2) intersection() { cube([10, 10, 9]); translate([0, 0, -9]) cube([10, 10, 9.02]); }";
    assert_near(volume_of(text, NULL, CELL), grown_box((kt_vec3){10, 10, 0.02}, (kt_vec3){2, 2, 2}), 3);
}

// The pore is near no edge of the grid, and a buried face is nearer to the point than it is.
Test(closed_forms, a_pore_far_smaller_than_the_cell_is_boundary_wherever_it_lies) {
    kt_random random = {1};
    for (int i = 0; i < 12; i++) {
        const kt_vec3 pore = {kt_random_between(&random, 6, 7), kt_random_between(&random, 4, 5),
                              kt_random_between(&random, 4, 5)};
        char text[200];
        snprintf(text, sizeof text,
                 "difference() { union() { cube([5, 9, 9]); translate([4, 0, 0]) cube([6, 9, 9]); } "
                 "translate([%.17g, %.17g, %.17g]) sphere(0.01); }",
                 pore.x, pore.y, pore.z);
        kt_figure figure = figure_of(text, NULL, 0.5);
        const kt_vec3 point = {4.5, 4.5, 4.5};
        const double wanted = kt_distance(point, pore) - 0.01;
        const double distance = answer_at(&figure, point).distance;
        cr_assert(distance <= wanted + 1e-9 && distance > wanted - 0.03, "%f, not %f", distance, wanted);
        kt_figure_free(&figure);
    }
}

// A buried face is nearer to the point than the top is, so an index answers, and its mesh has no room for a
// dimple so shallow or a pit so narrow.
Test(closed_forms, a_detail_that_the_index_lacks_makes_no_bound_too_large_and_no_answer_exact) {
    const struct {
        const char *tool; // its lowest point is the origin
        double depth;
    } details[] = {{"translate([0, 0, 90]) sphere(90)", 0.002}, {"cylinder(r = 0.03, h = 1)", 0.2}};
    kt_random random = {1};
    for (int i = 0; i < 8; i++) {
        const kt_vec3 tip = {kt_random_between(&random, 4.2, 4.8), kt_random_between(&random, 4, 5),
                             9 - details[i % 2].depth};
        char text[300];
        snprintf(text, sizeof text,
                 "difference() { union() { cube([5, 9, 9]); translate([4, 0, 0]) cube([6, 9, 9]); } "
                 "translate([%.17g, %.17g, %.17g]) %s; }",
                 tip.x, tip.y, tip.z, details[i % 2].tool);
        kt_figure figure = figure_of(text, NULL, 0.5);
        const kt_answer answer = answer_at(&figure, (kt_vec3){tip.x, tip.y, tip.z - 2});
        cr_assert(!answer.exact && answer.distance <= 2 && answer.distance > 1.95 &&
                      answer.at_most >= 2 - 1e-9,
                  "%d: %f to %f", i, answer.distance, answer.at_most);
        kt_figure_free(&figure);
    }
}

static void check_refusal(const char *text, double cell, const char *words) {
    kt_figure figure;
    kt_contour contour;
    kt_error error;
    cr_assert_not(try_figure(&figure, &contour, text, NULL, cell, &error), "%s", text);
    cr_assert(error.code == KT_ERROR_INPUT && strstr(error.message, words), "%s", error.message);
}

Test(closed_forms, what_cannot_be_meshed_says_why) {
    check_refusal("offset3d(-3) cube(5);", 0, "is empty");
    check_refusal("difference() { cube(5); cube(5); }", 0.5, "is empty");
    check_refusal("complement() cube(5);", 0, "unbounded");
    check_refusal("cube([9, 9, 0.01]);", 1, "thinner than the cell");
    check_refusal("cube(100);", 1e-5, "the limit is 262144");
    check_refusal("cube(100);", 1e-3, "blocks");
    check_refusal("module m(n) { if (n) offset3d(1) m(n - 1); else cube(); }\nm(40);", 1,
                  "line 1, column 22: offsets are nested");
    check_refusal("rotate_extrude() circle(3);", 1, "crosses the axis");
}

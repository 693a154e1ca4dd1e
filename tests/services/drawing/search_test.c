#include "services/drawing/search/terms.h"
#include "tests/services/drawing/solving.h"

static trial t;

static void end(void) {
    end_trial(&t);
}

TestSuite(search, .fini = end, .timeout = 300);

// A sheet that does not verify goes through every reading, and naming the angle halves that.
static const kt_answer *solve_faulty(void) {
    kt_drawing_options options = patient();
    options.angle = KT_ANGLE_THIRD;
    cr_assert(solve_with(&t, MILLIMETRES, options), "%s", t.error.message);
    cr_assert(!kt_drawing_is_verified(&t.drawing));
    return kt_drawing_answer(&t.drawing);
}

Test(search, a_bracket_with_slants_rounds_a_counterbore_and_a_countersink) {
    t.part = kt_bracket();
    draw(&t, (kt_habits){.first_angle = true, .furnished = true});
    const kt_answer *answer = assert_certain(&t);
    cr_assert(answer->method == KT_METHOD_SEARCH && answer->first_angle);
}

Test(search, bores_that_cross_and_a_dome) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 40, 30));
    kt_use_cylinder(&t.part, KT_CUT, V(-1, 20, 15), V(61, 20, 15), 8);
    kt_use_cylinder(&t.part, KT_CUT, V(15, -1, 15), V(15, 41, 15), 5);
    kt_use_sphere(&t.part, KT_ADD, V(44, 18, 30), 6);
    draw(&t, (kt_habits){0});
    assert_certain(&t);
}

Test(search, a_bore_that_leans) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 40, 20));
    kt_use_cylinder(&t.part, KT_CUT, V(15, 17, -10), V(35, 17, 30), 6);
    draw(&t, (kt_habits){0});
    cr_assert_float_eq(assert_certain(&t)->facts.volume, 60 * 40 * 20 - M_PI * 36 * 10 * sqrt(5), 0.1);
}

Test(search, a_corner_cut_by_a_plane_that_no_view_shows_edge_on) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(50, 40, 30));
    kt_use_pyramid(&t.part, KT_CUT, (const kt_vec2[]){{0, 0}, {70, 0}, {0, 25}}, 0, V(0, 0, 20));
    draw(&t, (kt_habits){0});
    assert_certain(&t);
}

// No circle shows where the round meets the flat top, so the cells there must be parted without one.
Test(search, a_rounded_rim_whose_tangent_edges_are_not_drawn) {
    kt_use_cylinder(&t.part, KT_ADD, V(0, 0, 0), V(0, 0, 16), 20);
    kt_use_cylinder(&t.part, KT_ADD, V(0, 0, 16), V(0, 0, 20), 16);
    kt_use_torus(&t.part, KT_ADD, V(0, 0, 16), 16, 4);
    draw(&t, (kt_habits){0});
    const double round = 2 * M_PI * (16 + 16 / (3 * M_PI)) * 4 * M_PI;
    cr_assert_float_eq(assert_certain(&t)->facts.volume, M_PI * (400 * 16 + 256 * 4) + round, 0.1);
}

// CAD programs draw no edge where faces are within a degree or so of tangent.
Test(search, an_arc_that_is_nearly_tangent_to_a_line) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 30, 10));
    kt_use_cylinder(&t.part, KT_ADD, V(60, 15, 0), V(60, 15, 10), hypot(15, 0.1));
    draw(&t, (kt_habits){0});
    const kt_answer *answer = solve(&t);
    cr_assert(kt_drawing_is_verified(&t.drawing));
    assert_is_part(&t, answer, 1e-4);
}

Test(search, two_views_settle_a_turned_part) {
    kt_use_cylinder(&t.part, KT_ADD, V(0, 0, 0), V(0, 0, 10), 25);
    kt_use_cone(&t.part, KT_ADD, V(0, 0, 10), V(0, 0, 30), 15, 10);
    kt_use_cylinder(&t.part, KT_CUT, V(0, 0, -1), V(0, 0, 31), 5);
    draw(&t, (kt_habits){.without = KT_DRAFT_SIDE});
    assert_certain(&t);
    cr_assert_eq(t.drawing.layout.count, 2);
}

Test(search, two_rectangles_leave_the_part_open_and_the_box_comes_first) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(50, 30, 20));
    draw(&t, (kt_habits){.without = KT_DRAFT_SIDE});
    assert_is_part(&t, solve(&t), 1e-6);
    cr_assert(kt_drawing_is_ambiguous(&t.drawing));
}

// The edges of the same cut at the far corner would lie behind those of the near one.
Test(search, three_views_with_two_solutions_are_ambiguous_and_both_are_given) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(50, 40, 30));
    kt_use_pyramid(&t.part, KT_CUT, (const kt_vec2[]){{0, 0}, {50, 0}, {50, 40}}, 30, V(50, 0, 0));
    draw(&t, (kt_habits){0});
    kt_drawing_options options = patient();
    options.all = true;
    options.angle = KT_ANGLE_THIRD;
    cr_assert(solve_with(&t, MILLIMETRES, options));
    cr_assert(kt_drawing_is_verified(&t.drawing) && kt_drawing_is_ambiguous(&t.drawing));
    cr_assert_eq(t.drawing.solutions.matches.count, 2);
    const kt_answer *both = t.drawing.solutions.matches.items;
    cr_assert_float_eq(fmax(both[0].facts.volume, both[1].facts.volume), 50000, 0.01);
    cr_assert_float_eq(fmin(both[0].facts.volume, both[1].facts.volume), 40000, 0.01);
}

Test(search, a_depth_that_no_line_gives_is_ambiguous) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 40, 30));
    kt_use_box(&t.part, KT_CUT, V(20, 10, 20), V(40, 30, 31));
    draw(&t, (kt_habits){.without_hidden_lines = KT_DRAFT_FRONT | KT_DRAFT_SIDE});
    solve(&t);
    cr_assert(kt_drawing_is_ambiguous(&t.drawing) && has_note(&t, "how deep"));
}

Test(search, a_sheet_without_hidden_lines_gives_a_solid_that_hides_little) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(120, 80, 20));
    kt_use_cylinder(&t.part, KT_CUT, V(15, 60, -1), V(15, 60, 21), 7);
    for (int i = 0; i < 3; i++) {
        kt_use_box(&t.part, KT_ADD, V(30 + 28 * i, 8 + 23 * i, 20), V(46 + 28 * i, 22 + 23 * i, 26 + 3 * i));
    }
    kt_use_box(&t.part, KT_CUT, V(50, -1, 12), V(55, 81, 21));
    draw(&t, (kt_habits){.without_hidden_lines = KT_DRAFT_FRONT | KT_DRAFT_TOP | KT_DRAFT_SIDE});
    assert_is_part(&t, solve(&t), 0.02);
    cr_assert(kt_drawing_is_ambiguous(&t.drawing));
}

// The other views show two rectangles, and a square pocket has those too.
Test(search, a_hidden_bore_whose_circle_is_left_out_is_ambiguous) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 40, 30));
    kt_use_cylinder(&t.part, KT_CUT, V(20, 25, 12), V(20, 41, 12), 6);
    draw(&t, (kt_habits){.without_hidden_lines = KT_DRAFT_FRONT});
    solve(&t);
    cr_assert(kt_drawing_is_ambiguous(&t.drawing) && has_note(&t, "square, slanted or round"));
}

Test(search, one_view_may_lack_the_hidden_lines_of_what_the_others_settle) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 40, 30));
    kt_use_cylinder(&t.part, KT_CUT, V(15, 17, 12), V(15, 17, 31), 6);
    kt_use_box(&t.part, KT_CUT, V(35, 8, -1), V(50, 30, 31));
    draw(&t, (kt_habits){.without_hidden_lines = KT_DRAFT_SIDE});
    assert_certain(&t);
}

Test(search, a_line_too_many_is_not_verified_and_is_named) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 40, 20));
    kt_use_cylinder(&t.part, KT_CUT, V(20, 15, -1), V(20, 15, 21), 6);
    draw(&t, (kt_habits){0});
    KT_REQUIRE(KT_PUSH(&t.sheet, (kt_line){.curve = kt_segment2((kt_vec2){45, 0}, (kt_vec2){45, 20})}));
    const kt_answer *answer = solve_faulty();
    assert_is_part(&t, answer, 1e-6);
    cr_assert_float_eq(answer->comparison.unexplained_length, 20, 0.5);
    cr_assert_eq(answer->comparison.undrawn_length, 0);
}

Test(search, a_bore_that_two_views_give_different_sizes_is_not_verified) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 40, 20));
    kt_use_cylinder(&t.part, KT_CUT, V(20, 15, -1), V(20, 15, 21), 6);
    draw(&t, (kt_habits){0});
    for (kt_line *line = t.sheet.items; line < t.sheet.items + t.sheet.count; line++) {
        line->curve.radius *= 1.1;
    }
    cr_assert(solve_faulty()->comparison.unexplained_length > 2 * M_PI * 6);
}

Test(search, a_missing_line_is_not_verified_and_still_gives_the_part) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 40, 20));
    kt_use_box(&t.part, KT_CUT, V(20, 10, 8), V(45, 25, 21));
    draw(&t, (kt_habits){0});
    for (kt_line *line = t.sheet.items; line < t.sheet.items + t.sheet.count; line++) {
        if (line->curve.start.x == 45 && line->curve.end.x == 45 && line->role == KT_LINE_VISIBLE) {
            line->role = KT_LINE_ASIDE;
        }
    }
    const kt_answer *answer = solve_faulty();
    assert_is_part(&t, answer, 1e-6);
    cr_assert(answer->comparison.undrawn_length > 14 && answer->comparison.unexplained_length == 0);
}

Test(search, a_search_that_runs_out_of_time_says_so_and_claims_nothing) {
    t.part = kt_bracket();
    draw(&t, (kt_habits){0});
    kt_drawing_options options = kt_drawing_defaults();
    options.seconds = -1;
    cr_assert(solve_with(&t, MILLIMETRES, options));
    cr_assert(t.drawing.solutions.late && !kt_drawing_is_verified(&t.drawing));
}

// Some programs export a nearly round ellipse as arcs, whose cylinders lie a hair from the true face.
Test(search, arcs_that_stand_for_an_ellipse_give_no_faces) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 40, 20));
    kt_use_cylinder(&t.part, KT_CUT, V(15, 17, -10), V(19, 17, 30), 5);
    draw(&t, (kt_habits){0});
    const kt_curve2 circle = kt_arc2((kt_vec2){18, 52}, (5 + 5 * hypot(1, 0.1)) / 2, 0, 2 * M_PI);
    for (kt_line *line = t.sheet.items; line < t.sheet.items + t.sheet.count; line++) {
        if (fmax(kt_curve2_distance(&circle, line->curve.start),
                 kt_curve2_distance(&circle, line->curve.end)) < 0.02) {
            line->role = KT_LINE_ASIDE;
        }
    }
    KT_REQUIRE(KT_PUSH(&t.sheet, (kt_line){.curve = circle}));
    const kt_answer *answer = solve(&t);
    cr_assert(kt_drawing_is_verified(&t.drawing));
    assert_is_part(&t, answer, 1e-4);
    cr_assert_eq(answer->facts.face_count, 7);
}

static void assert_random_part_is_certain(uint64_t seed) {
    t.part = kt_random_machined_part(seed);
    draw(&t, (kt_habits){.tangent_edges = true});
    cr_assert(assert_certain(&t)->comparison.tolerance < 0.05);
}

// A bore takes the tip of both its outlines, but not all of the cone that lies as deep.
Test(search, a_drill_point_that_a_bore_cuts_into) {
    assert_random_part_is_certain(268);
}

// Where two bores cross, a cylinder clips the corner of a box by less than the tolerance.
Test(search, a_sliver_joins_no_cells) {
    assert_random_part_is_certain(330);
}

// A bore breaks through a chamfer in a piece of an ellipse, which passes for an arc.
Test(search, an_arc_that_cannot_meet_all_its_lines_makes_no_level) {
    assert_random_part_is_certain(218);
}

// Two bores touch at a point, where the curves in which they cross cannot be followed.
Test(search, bores_that_touch_from_within) {
    assert_random_part_is_certain(428);
}

// The round's last cell ends at 6.49, past which it is within the tolerance of the side.
Test(search, a_rounded_corner_is_cut_right_up_to_its_tangent) {
    kt_candidate round = {
        .surface = {KT_SURFACE_CYLINDER, .point = {6.5, 6.5, 0}, .axis = {0, 0, 1}, .radius = 6.5}};
    const kt_cells cells = {.views = &(kt_views){.extent = 100, .exact = 100 * KT_EXACT},
                            .candidates = &(kt_candidates){.list = {&round, 1, 1}},
                            .levels = {{(double[]){0, 6.49, 6.5, 100}, 4, 4},
                                       {(double[]){0, 6.5, 40}, 3, 3},
                                       {(double[]){0, 16}, 2, 2}},
                            .counts = {3, 2, 1}};
    kt_term terms[] = {{.room.high = {1, 0, 0}, .limit_count = 1, .limits = {{0, 1}}},
                       {.adds = true, .block.high = {2, 1, 0}, .room.high = {2, 1, 0}}};
    kt_terms_to_tree(&t.part, &(kt_terms){terms, 2, 2}, &cells, 0);
    const kt_csg_node *corner = &t.part.nodes.items[1];
    cr_assert_float_eq(corner->frame.shift.x + corner->size.x, 6.5, 1e-9);
}

Test(search, a_small_round_on_a_large_rim) {
    kt_use_cylinder(&t.part, KT_ADD, V(0, 0, 0), V(0, 0, 10.5), 47.5);
    kt_use_cylinder(&t.part, KT_ADD, V(0, 0, 10.5), V(0, 0, 11.5), 46.5);
    kt_use_torus(&t.part, KT_ADD, V(0, 0, 10.5), 46.5, 1);
    draw(&t, (kt_habits){0});
    cr_assert(assert_certain(&t)->comparison.tolerance < 0.05);
}

Test(search, the_outline_of_a_drill_point_reaches_its_tip) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(90, 40, 25));
    kt_use_cylinder(&t.part, KT_CUT, V(30, 17, 19), V(30, 17, 26), 5.75);
    kt_use_cone(&t.part, KT_CUT, V(30, 17, 19), V(30, 17, 15.55), 5.75, 0);
    draw(&t, (kt_habits){0});
    cr_assert(assert_certain(&t)->comparison.tolerance < 0.04);
}

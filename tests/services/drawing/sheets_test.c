#include "tests/services/drawing/solving.h"

static trial t;

// It has no symmetry, so a view that is read backwards shows.
static void make_part(void) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(80, 50, 30));
    kt_use_box(&t.part, KT_CUT, V(55, -1, 18), V(81, 20, 31));
    kt_use_cylinder(&t.part, KT_CUT, V(20, 33, 6), V(20, 33, 31), 9);
}

static void end(void) {
    end_trial(&t);
}

TestSuite(sheets, .init = make_part, .fini = end, .timeout = 300);

static void add_line(kt_vec2 start, kt_vec2 finish, kt_line_role role) {
    KT_REQUIRE(KT_PUSH(&t.sheet, (kt_line){.curve = kt_segment2(start, finish), .role = role}));
}

Test(sheets, the_angle_is_detected_and_the_wrong_one_does_not_verify) {
    draw(&t, (kt_habits){.first_angle = true, .furnished = true});
    const kt_answer *answer = assert_certain(&t);
    cr_assert(answer->first_angle);
    cr_assert_str_eq(answer->view_names[1], "top");
    cr_assert_str_eq(answer->view_names[2], "left");
    kt_drawing_options options = patient();
    options.angle = KT_ANGLE_THIRD;
    cr_assert(solve_with(&t, MILLIMETRES, options));
    cr_assert(!kt_drawing_is_verified(&t.drawing));
}

Test(sheets, dashes_exploded_into_short_lines_are_hidden_lines) {
    draw(&t, (kt_habits){0});
    kt_draft_explode(&t.sheet, 1.7);
    assert_certain(&t);
}

Test(sheets, inches_and_a_scale_give_millimetres) {
    draw(&t, (kt_habits){0});
    for (kt_line *line = t.sheet.items; line < t.sheet.items + t.sheet.count; line++) {
        line->curve = kt_curve2_mapped(&line->curve, (kt_vec2){0.5 / 25.4, 0.5 / 25.4}, (kt_vec2){3, 2});
    }
    kt_drawing_options options = patient();
    options.scale = 0.5;
    cr_assert(solve_with(&t, INCHES, options));
    cr_assert(kt_drawing_is_verified(&t.drawing) && has_note(&t, "unit is 25.4 mm"));
    assert_is_part(&t, kt_drawing_answer(&t.drawing), 1e-5);
}

Test(sheets, ends_that_miss_and_lines_that_are_doubled_are_tidied_and_noted) {
    draw(&t, (kt_habits){0});
    kt_random random = {5};
    for (size_t i = 0, count = t.sheet.count; i < count; i++) {
        kt_curve2 *curve = &t.sheet.items[i].curve;
        if (!kt_curve2_is_arc(curve)) {
            curve->start = kt_add_scaled2(curve->start, kt_heading2(kt_random_between(&random, 0, 7)), 0.04);
            add_line(kt_curve2_point(curve, 0.3), curve->end, t.sheet.items[i].role);
        }
    }
    kt_drawing_options options = patient();
    options.angle = KT_ANGLE_THIRD;
    cr_assert(solve_with(&t, MILLIMETRES, options));
    assert_is_part(&t, kt_drawing_answer(&t.drawing), 3e-3);
    cr_assert(kt_drawing_is_verified(&t.drawing) && has_note(&t, "were taken as one"));
}

Test(sheets, an_exploded_dimension_and_centre_marks_are_set_aside) {
    draw(&t, (kt_habits){0});
    add_line((kt_vec2){0, -1}, (kt_vec2){0, -12}, KT_LINE_VISIBLE);
    add_line((kt_vec2){80, -1}, (kt_vec2){80, -12}, KT_LINE_VISIBLE);
    add_line((kt_vec2){0, -10}, (kt_vec2){80, -10}, KT_LINE_VISIBLE);
    add_line((kt_vec2){8, 83}, (kt_vec2){32, 83}, KT_LINE_VISIBLE);
    add_line((kt_vec2){20, 71}, (kt_vec2){20, 95}, KT_LINE_VISIBLE);
    assert_certain(&t);
}

Test(sheets, a_dashed_line_on_the_outline_is_read_as_visible) {
    draw(&t, (kt_habits){0});
    for (kt_line *line = t.sheet.items; line < t.sheet.items + t.sheet.count; line++) {
        if (line->curve.start.y == 0 && line->curve.end.y == 0 &&
            fmax(line->curve.start.x, line->curve.end.x) == 80) {
            line->curve = kt_segment2((kt_vec2){0, 0}, (kt_vec2){79.5, 0});
        }
    }
    add_line((kt_vec2){79.5, 0}, (kt_vec2){80, 0}, KT_LINE_HIDDEN);
    assert_certain(&t);
    cr_assert(has_note(&t, "on the outline"));
}

Test(sheets, a_hidden_line_that_was_left_out_is_noted) {
    draw(&t, (kt_habits){0});
    for (kt_line *line = t.sheet.items; line < t.sheet.items + t.sheet.count; line++) {
        if (line->curve.start.x > 80 && line->curve.start.y == 6 && line->curve.end.y == 6) {
            line->role = KT_LINE_ASIDE;
        }
    }
    assert_certain(&t);
    cr_assert(has_note(&t, "the right view leaves out hidden edges"));
}

// The far boss begins a tenth of a millimetre past the near one, which hides its foot.
Test(sheets, a_hidden_line_that_would_run_into_another_may_be_left_out) {
    kt_use_box(&t.part, KT_ADD, V(35, 4, 30), V(50, 14, 35));
    kt_use_box(&t.part, KT_ADD, V(35.1, 30, 30), V(45, 42, 41));
    draw(&t, (kt_habits){0});
    for (kt_line *line = t.sheet.items; line < t.sheet.items + t.sheet.count; line++) {
        if (line->role == KT_LINE_HIDDEN &&
            fabs(line->curve.start.x - 35.1) + fabs(line->curve.end.x - 35.1) < 1e-6) {
            line->role = KT_LINE_ASIDE;
        }
    }
    assert_certain(&t);
    cr_assert(has_note(&t, "need none of its own"));
}

Test(sheets, one_view_is_refused) {
    draw(&t, (kt_habits){.without = KT_DRAFT_TOP | KT_DRAFT_SIDE, .furnished = true});
    cr_assert(!solve_with(&t, MILLIMETRES, patient()));
    cr_assert(strstr(t.error.message, "sheet.dxf: it shows one view only"), "%s", t.error.message);
}

Test(sheets, rows_of_one_figure_are_not_views) {
    for (int i = 0; i < 9; i++) {
        const kt_vec2 centre = {30.0 * (i % 3), 30.0 * floor(i / 3.0)};
        KT_REQUIRE(KT_PUSH(&t.sheet, (kt_line){.curve = kt_arc2(centre, 10, 0, 2 * M_PI)}));
    }
    cr_assert(!solve_with(&t, MILLIMETRES, patient()));
    cr_assert(strstr(t.error.message, "one view only"), "%s", t.error.message);
}

Test(sheets, two_figures_of_one_width_that_no_solid_fits_are_refused) {
    const kt_vec2 figures[2][4] = {{{0, 5}, {45, 0}, {60, 14}, {10, 20}},
                                   {{0, 50}, {18, 40}, {60, 65}, {33, 80}}};
    for (int i = 0; i < 8; i++) {
        add_line(figures[i / 4][i % 4], figures[i / 4][(i + 1) % 4], KT_LINE_VISIBLE);
    }
    cr_assert(!solve_with(&t, MILLIMETRES, patient()));
    cr_assert(strstr(t.error.message, "not to be views of one part"), "%s", t.error.message);
}

Test(sheets, a_section_view_is_refused) {
    draw(&t, (kt_habits){.without = KT_DRAFT_SIDE});
    for (int i = 0; i < 8; i++) {
        add_line((kt_vec2){2.0 + 4 * i, 0}, (kt_vec2){8.0 + 4 * i, 6}, KT_LINE_VISIBLE);
    }
    cr_assert(!solve_with(&t, MILLIMETRES, patient()));
    cr_assert(strstr(t.error.message, "section views"), "%s", t.error.message);
}

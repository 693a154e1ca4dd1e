#include <criterion/criterion.h>
#include <string.h>

#include "common/core/words.h"
#include "common/formats/model.h"

TestSuite(model, .timeout = 120);

static kt_model parsed(const char *text) {
    kt_model model;
    kt_error error;
    cr_assert(kt_model_parse(&model, (kt_bytes){text, strlen(text)}, &error), "%s: %s", text, error.message);
    return model;
}

// The model must come to one round ball.
static void check_radius(const char *text, double wanted) {
    kt_model model = parsed(text);
    cr_assert(model.root->kind == KT_MODEL_BALL, "%s", text);
    cr_assert(fabs(model.root->primitive.half.x - wanted) < 1e-12, "%s gives %g", text,
              model.root->primitive.half.x);
    kt_model_free(&model);
}

static void check_refusal(const char *text, const char *words) {
    kt_model model;
    kt_error error;
    cr_assert_not(kt_model_parse(&model, (kt_bytes){text, strlen(text)}, &error), "%.80s", text);
    cr_assert(error.code == KT_ERROR_INPUT && strstr(error.message, words), "%s", error.message);
}

Test(model, arithmetic_is_openscads) {
    check_radius("sphere(1 + 2 * 3 - 8 / 4 % 3);", 5);
    check_radius("sphere(10 + -2 ^ 2 + 2 ^ -1);", 6.5);
    check_radius("sphere(1 < 2 && !(3 >= 4) || x ? .5e1 : 0);", 5);
    check_radius(
        "sphere([1, 2, 3] * [4, 5, 6] + ([[1, 2], [3, 4]] * [1, 1]).y + ([1, 1] * [[1, 2], [3, 4]])[0]);",
        43);
    check_radius(
        "sphere(norm([3, 4] * 2) + sin(30) + cos(90) + max([1, 7]) + atan2(1, 1) + len(concat([1, 2], 3)));",
        65.5);
    check_radius("sphere(len([for (i = [0 : 0.1 : 0.3], j = [1, 2]) if (j > 1) each [i, j]]));", 8);
    check_radius("sphere(d = is_undef(size) && [1, [2]] == [1, [2]] ? 6 : 1);", 3);
}

Test(model, names_have_openscads_scopes) {
    check_radius("a = 1; b = a + 1; a = 5; sphere(b);", 6);
    check_radius("sphere(f(4)); function f(n, step = 1) = n == 0 ? 1 : let(m = n - step) n * f(m);", 24);
    check_radius("r = 2; module ball() sphere(r * $k); union() { r = 9; ball($k = 3); }", 6);
    check_radius(
        "module last() { r = 1; $k = 4; children($children - 1); } r = 3; last() { cube(); sphere(r + $k); }",
        7);
    check_radius("*cube(); %cube(); if (false) cube(); else #color(\"red\") sphere(2); echo(1);", 2);
    check_radius("cube(); translate([1, 0]) !sphere(3);", 3);
}

Test(model, an_export_from_openscad_loads) {
    kt_model model =
        parsed("group() {\n\tmultmatrix([[1, 0, 0, 2], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]) {\n"
               "linear_extrude(height = 3, center = false, convexity = 1, scale = [1, 1], $fn = 0, $fa = 12, "
               "$fs = 2) {\n"
               "polygon(points = [[0, 0], [1, 0], [0, 1]], paths = undef, convexity = 1); group(); } }\n"
               "import(file = \"a b.stl\", layer = \"\", origin = [0, 0], scale = 1, convexity = 1, "
               "timestamp = 5);\n"
               "import(\"c.step\"); import(\"a b.stl\"); }");
    cr_assert(model.imports.count == 2 && kt_same(model.imports.items[0].path, "a b.stl") &&
              model.imports.items[1].place.line == 6);
    cr_assert(model.root->first_child->transform.shift.x == 2 &&
              model.root->first_child->first_child->extrusion.height == 3);
    kt_model_free(&model);
}

Test(model, rotations_turn_about_x_then_y_then_z_and_right_angles_are_exact) {
    kt_model model = parsed("rotate([90, 0, 90]) sphere();");
    cr_assert(
        kt_distance(kt_transform_point(&model.root->transform, (kt_vec3){1, 2, 3}), (kt_vec3){3, 1, 2}) == 0);
    kt_model_free(&model);
}

Test(model, text_as_people_save_it_reads_the_same) {
    check_radius("\xef\xbb\xbf// \xe5\xbd\xa2\r\nsphere(\xc2\xa0"
                 "2); /* caf\xe9 */\r// end",
                 2);
    const char wide[] = "\xff\xfes\0p\0h\0e\0r\0e\0(\0)\0;\0";
    kt_model model;
    kt_error error;
    cr_assert(kt_model_parse(&model, (kt_bytes){wide, sizeof wide - 1}, &error) &&
              model.root->kind == KT_MODEL_BALL);
    kt_model_free(&model);
}

Test(model, errors_give_line_column_and_cause) {
    check_refusal("cube(1);\r\n  cube([1, 2, 3);", "line 2, column 16: expected ',' or ']', found ')'");
    check_refusal("cube(1)\nsphere(2);", "line 2, column 1: cube() before this takes no children");
    check_refusal("/* \xe5\xbd\xa2 */ cilinder(1);",
                  "line 1, column 9: there is no module 'cilinder'; did you mean 'cylinder'?");
    check_refusal("width = 1; cube(widht);",
                  "column 17: there is no variable 'widht'; did you mean 'width'?");
    check_refusal("cube(1, centre = true);", "no parameter 'centre'; did you mean 'center'?");
    check_refusal("sphere(1 + [1]);", "column 10: '+' cannot join a number and a list");
    check_refusal("sphere(1 / 0);", "'r' has the value inf");
    check_refusal("cube([1, -2, 3]);", "none of them negative");
    check_refusal("offset3d([1, -1, 1]) cube();", "one sign");
    check_refusal("cube(); circle(1);", "column 9: flat and solid");
    check_refusal("square(1);", "the model is flat");
    check_refusal("scale([1, 0, 1]) cube();", "flattens");
    check_refusal("polyhedron([[0, 0, 0]], [[0, 1, 2]]);", "names point 1");
    check_refusal("assert(1 > 2, str(\"wall \", 3));", "assertion fails: wall 3");
    check_refusal("cube(); /* open", "column 9: this comment does not end");
}

Test(model, a_decimal_comma_is_never_read_as_another_argument) {
    check_refusal("sphere(r=2,5);", "line 1, column 11: 'r' seems to have a decimal comma");
    check_refusal("module m(a, b) sphere(a); m(b = 1, a = 2,5);", "'a' seems to have a decimal comma");
    check_refusal("cube(2,5);", "'center' is 5");
    check_refusal("linear_extrude(2,5) circle(1);", "'center' is 5");
    check_refusal("linear_extrude(1) polygon([[0,0],[1,5,0],[0,2]]);", "point 1 has 3 numbers");
    check_radius("function f(a, b) = a - b; sphere(f(b = 2, 5) + f(7,1));", 9);
}

Test(model, a_shift_jis_character_that_ends_like_a_backslash_escapes_nothing) {
    check_radius("color(\"\x95\x5c\") sphere(2); // \"", 2);
    kt_model model = parsed("import(\"\x95\x5c\\\\é\\\"\\b.stl\");");
    cr_assert_str_eq(model.imports.items[0].path, "\x95\x5c\\é\"\\b.stl");
    kt_model_free(&model);
}

Test(model, every_transform_has_an_inverse) {
    check_refusal("scale([1, 1e-320, 3]) cube(1);", "flattens its children");
    kt_model model = parsed("scale([1, 0, 3]) {}");
    cr_assert(model.root->kind == KT_MODEL_UNION && !model.root->first_child);
    kt_model_free(&model);
}

Test(model, unsupported_features_are_named) {
    check_refusal("minkowski() { cube(); sphere(); }", "OpenSCAD's minkowski() is not supported; offset3d");
    check_refusal("hull() cube();", "OpenSCAD's hull() is not supported");
    check_refusal("linear_extrude(1) text(\"a\");", "column 19: OpenSCAD's text()");
    check_refusal("include <BOSL2/std.scad>", "OpenSCAD's include");
    check_refusal("cube(rands(0, 1, 1));", "OpenSCAD's rands()");
}

Test(model, limits_are_refused_by_name) {
    enum {
        MANY = 200000
    };
    char *text = KT_NEW(char, MANY + 8);
    for (const char *opener = "{([-"; *opener; opener++) {
        memset(stpcpy(text, *opener == '{' ? "" : "a = "), *opener, MANY);
        check_refusal(text, "the limit of 1000 deep");
    }
    free(text);
    check_refusal("module m() m(); m();", "1000 deep");
    check_refusal("function f(x) = f(x); cube(f(1));", "1000 deep");
    check_refusal("for (i = [0:999], j = [0:999]) cube();", "100000 shapes");
    check_refusal("for (i = [0:1e9]) cube();", "20000000 items");
    check_refusal("sphere(1, $fn = 1e6);", "the limit is 1000");
}

Test(model, every_truncation_is_read_or_refused) {
    const char *text = "module m(a = [1:2]) for (i = a) translate([i, -1e1]) children(); /* c */ m() "
                       "import(\"a\\\"b\"); // d";
    size_t refused = 0;
    for (size_t size = 1; size <= strlen(text); size++) {
        char *copy = memcpy(malloc(size), text, size);
        kt_model model;
        kt_error error;
        if (!kt_model_parse(&model, (kt_bytes){copy, size}, &error)) {
            cr_assert(kt_starts_with(error.message, "line 1, column "), "%s", error.message);
            refused++;
        }
        kt_model_free(&model);
        free(copy);
    }
    cr_assert(refused > 70);
}

#include "services/drawing/rules/primitives.h"
#include "tests/services/drawing/solving.h"

static trial t;

static void end(void) {
    end_trial(&t);
}

TestSuite(rules, .fini = end, .timeout = 300);

enum {
    BLOCK_VOLUME = 60 * 50 * 20
};

typedef struct {
    const char *name;
    kt_vec2 corners[6];
    uint32_t count;
    double volume;
} solid;

#define SIXTH 8.660254037844386 // 10 sin 60

// Each is 12 high, in the middle of the block's top.
static const solid NINE[] = {
    {"box", {{20, 15}, {42, 15}, {42, 33}, {20, 33}}, 4, 22 * 18 * 12},
    {"right triangular prism", {{20, 15}, {42, 15}, {20, 33}}, 3, 22 * 18 * 6},
    {"isosceles triangular prism", {{20, 15}, {42, 15}, {31, 33}}, 3, 22 * 18 * 6},
    {"triangular prism", {{20, 15}, {42, 15}, {26, 33}}, 3, 22 * 18 * 6},
    {"trapezoidal prism", {{20, 15}, {42, 15}, {37, 33}, {25, 33}}, 4, 17 * 18 * 12},
    {"hexagonal prism",
     {{20, 24}, {25, 24 - SIXTH}, {35, 24 - SIXTH}, {40, 24}, {35, 24 + SIXTH}, {25, 24 + SIXTH}},
     6,
     30 * SIXTH * 12},
    {"cylinder", {{0, 0}}, 0, M_PI * 81 * 12},
    {"cone", {{0, 0}}, 0, M_PI * 81 * 4},
    {"right triangular pyramid", {{20, 15}, {42, 15}, {20, 33}}, 3, 22 * 18 * 2},
};

static void use_solid(const solid *one, kt_use use) {
    const double tip = use == KT_ADD ? 32 : 8;
    if (!one->count) {
        kt_use_cone(&t.part, use, V(31, 24, 20), V(31, 24, tip), 9, strcmp(one->name, "cone") == 0 ? 0 : 9);
    } else if (strstr(one->name, "pyramid")) {
        kt_use_pyramid(&t.part, use, one->corners, 20, V(20, 15, tip));
    } else {
        kt_use_prism(&t.part, use, 2, fmin(20, tip), fmax(20, tip), one->corners, one->count);
    }
}

static bool has_node(const kt_csg *tree, const char *name) {
    for (size_t i = 0; i < tree->nodes.count; i++) {
        if (tree->nodes.items[i].name && strcmp(tree->nodes.items[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

static void try_each_primitive(kt_use use) {
    for (const solid *one = NINE; one < NINE + KT_COUNT_OF(NINE); one++) {
        kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 50, 20));
        use_solid(one, use);
        draw(&t, (kt_habits){.first_angle = (one - NINE) % 2});
        const kt_answer *answer = solve(&t);
        cr_expect(kt_drawing_is_verified(&t.drawing) && !kt_drawing_is_ambiguous(&t.drawing), "%s",
                  one->name);
        cr_expect_float_eq(answer->facts.volume, BLOCK_VOLUME + (use == KT_ADD ? one->volume : -one->volume),
                           0.01, "%s", one->name);
        cr_expect(answer->method == KT_METHOD_RULES && has_node(&answer->tree, one->name), "%s", one->name);
        end_trial(&t);
    }
}

Test(rules, each_of_the_nine_primitives_is_added) {
    try_each_primitive(KT_ADD);
}

Test(rules, each_of_the_nine_primitives_is_removed) {
    try_each_primitive(KT_CUT);
}

// What the rules make of the drawn sheet, before any tree is built.
static kt_primitives find_primitives(void) {
    kt_views views;
    kt_loops loops[3];
    kt_primitives primitives = {0};
    KT_REQUIRE(
        kt_views_read(&views, &t.drawing.layout, &(kt_reading){.scale = 1, .snap = 1e-5, .match = 5e-5}));
    for (int axis = 0; axis < 3; axis++) {
        KT_REQUIRE(kt_loops_find(&loops[axis], &kt_views_along(&views, axis)->lines, views.snap));
    }
    KT_REQUIRE(kt_primitives_find(&primitives, loops, &views));
    for (int axis = 0; axis < 3; axis++) {
        KT_LIST_FREE(&loops[axis].list);
    }
    kt_views_free(&views);
    return primitives;
}

// The search must answer. The result is the rules' sign for the primitive of this volume, or 0 if they lack
// it.
static int sign_in_failed_rules(double volume) {
    draw(&t, (kt_habits){0});
    cr_assert(assert_certain(&t)->method == KT_METHOD_SEARCH);
    kt_primitives primitives = find_primitives();
    int sign = 0;
    for (size_t i = 0; i < primitives.count; i++) {
        sign = fabs(primitives.items[i].volume - volume) < 0.01 ? primitives.items[i].sign : sign;
    }
    KT_LIST_FREE(&primitives);
    return sign;
}

// The paper's first failure. Under a slope, the bore is no rectangle.
Test(rules, loops_that_do_not_match_are_left_to_the_search) {
    kt_use_prism(&t.part, KT_ADD, 1, 0, 40, POLYGON({0, 0}, {60, 0}, {60, 10}, {0, 30}));
    kt_use_cylinder(&t.part, KT_CUT, V(30, 15, -1), V(30, 15, 31), 6);
    cr_assert_eq(sign_in_failed_rules(M_PI * 36 * 22), 0);
}

// Its second. A boss within a pocket touches no auxiliary line, and so is taken for a hollow.
Test(rules, a_wrong_sign_is_left_to_the_search) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 50, 20));
    kt_use_box(&t.part, KT_CUT, V(10, 10, 8), V(50, 40, 21));
    kt_use_cylinder(&t.part, KT_ADD, V(25, 22, 8), V(25, 22, 15), 5);
    cr_assert_eq(sign_in_failed_rules(M_PI * 25 * 7), -1);
}

// Its third. The material beside two tunnels that cross has a rectangle in each view, and is cut away too.
Test(rules, a_needless_primitive_is_left_to_the_search) {
    kt_use_box(&t.part, KT_ADD, V(0, 0, 0), V(60, 50, 20));
    kt_use_box(&t.part, KT_CUT, V(-1, 10, 8), V(61, 21, 12));
    kt_use_box(&t.part, KT_CUT, V(19, -1, 8), V(32, 51, 12));
    cr_assert_eq(sign_in_failed_rules(19 * 29 * 4), -1);
}

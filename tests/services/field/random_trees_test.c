// Random CSG trees against a reference that shares no code with the fields: a membership test, and a dense
// cloud of those points of the primitives' surfaces where the membership changes.
#include <stdio.h>

#include "common/core/words.h"
#include "tests/services/field/models.h"

TestSuite(random_trees, .timeout = 300);

enum {
    LEAVES = 4,
    QUERIES = 60,
    GRID = 60
};

static const double CELL = 0.3;
static const double CLOUD_SPACING = 0.3; // no boundary point is further from the cloud

typedef struct {
    enum {
        BOX,
        BALL,
        ROD
    } kind;
    kt_vec3 half;
    kt_transform pose, unpose;
} leaf;

// ((leaf 0, leaf 1), (leaf 2, leaf 3)), or a chain.
typedef struct {
    leaf leaves[LEAVES];
    uint32_t operations[LEAVES - 1];
    bool chain;
    const char *text;
    kt_points cloud;
    kt_arena arena;
} tree;

static bool leaf_holds(const leaf *shape, kt_vec3 point) {
    const kt_vec3 p = kt_transform_point(&shape->unpose, point);
    return shape->kind == BALL ? kt_length(p) < shape->half.x
           : shape->kind == ROD
               ? hypot(p.x, p.y) < shape->half.x && fabs(p.z) < shape->half.z
               : fabs(p.x) < shape->half.x && fabs(p.y) < shape->half.y && fabs(p.z) < shape->half.z;
}

static bool apply(uint32_t operation, bool a, bool b) {
    return operation == 0 ? a || b : operation == 1 ? a && !b : a && b;
}

static bool holds(const tree *model, kt_vec3 point) {
    bool in[LEAVES];
    for (int i = 0; i < LEAVES; i++) {
        in[i] = leaf_holds(&model->leaves[i], point);
    }
    const bool first = apply(model->operations[0], in[0], in[1]);
    return model->chain ? apply(model->operations[2], apply(model->operations[1], first, in[2]), in[3])
                        : apply(model->operations[2], first, apply(model->operations[1], in[2], in[3]));
}

static void add_surface(tree *model, const leaf *shape) {
    for (int i = 0; i < 6 * GRID * GRID; i++) {
        const int face = i / (GRID * GRID);
        double c[3];
        c[face % 3] = face < 3 ? 1 : -1;
        c[(face + 1) % 3] = (i % GRID + 0.4717) * 2 / GRID - 1;
        c[(face + 2) % 3] = (fmod(floor((double)i / GRID), GRID) + 0.5331) * 2 / GRID - 1;
        const double round = shape->kind == BALL  ? 1 / kt_length((kt_vec3){c[0], c[1], c[2]})
                             : shape->kind == ROD ? fmax(fabs(c[0]), fabs(c[1])) / hypot(c[0], c[1])
                                                  : 1;
        const kt_vec3 local = {c[0] * round * shape->half.x, c[1] * round * shape->half.y,
                               c[2] * (shape->kind == BALL ? round : 1) * shape->half.z};
        if (holds(model, kt_transform_point(&shape->pose, kt_scale(local, 1 - 1e-7))) !=
            holds(model, kt_transform_point(&shape->pose, kt_scale(local, 1 + 1e-7)))) {
            cr_assert(KT_PUSH(&model->cloud, kt_transform_point(&shape->pose, local)));
        }
    }
}

static const char *leaf_text(kt_arena *arena, const leaf *shape) {
    const kt_vec3 *r = shape->pose.rows;
    const kt_vec3 s = shape->pose.shift;
    const kt_vec3 h = shape->half;
    return kt_arena_print(
        arena,
        "multmatrix([[%.17g,%.17g,%.17g,%.17g],[%.17g,%.17g,%.17g,%.17g],[%.17g,%.17g,%.17g,%.17g]]) %s;",
        r[0].x, r[0].y, r[0].z, s.x, r[1].x, r[1].y, r[1].z, s.y, r[2].x, r[2].y, r[2].z, s.z,
        shape->kind == BALL  ? kt_arena_print(arena, "sphere(%g)", h.x)
        : shape->kind == ROD ? kt_arena_print(arena, "cylinder(r = %g, h = %g, center = true)", h.x, 2 * h.z)
                             : kt_arena_print(arena, "cube([%g, %g, %g], true)", 2 * h.x, 2 * h.y, 2 * h.z));
}

static const char *joined(tree *model, int operation, const char *a, const char *b) {
    static const char *const NAMES[] = {"union", "difference", "intersection"};
    return kt_arena_print(&model->arena, "%s() { %s %s }", NAMES[model->operations[operation]], a, b);
}

// With odd seeds the leaves have whole coordinates in one shared pose, so that many faces touch.
static tree random_tree(uint64_t seed) {
    kt_random random = {seed};
    tree model = {.chain = kt_random_below(&random, 2)};
    const kt_transform shared = seed % 4 == 1 ? kt_transform_identity() : kt_random_pose(&random, 1);
    const char *texts[LEAVES];
    for (int i = 0; i < LEAVES; i++) {
        leaf *shape = &model.leaves[i];
        shape->kind = seed % 2 && i < 3 ? BOX : kt_random_below(&random, 3);
        shape->half = (kt_vec3){2 + kt_random_below(&random, 3), 2 + kt_random_below(&random, 3),
                                2 + kt_random_below(&random, 3)};
        shape->half = (kt_vec3){shape->half.x, shape->kind == BOX ? shape->half.y : shape->half.x,
                                shape->kind == BALL ? shape->half.x : shape->half.z};
        shape->pose = kt_random_pose(&random, 2.5);
        if (seed % 2) {
            const kt_transform step = kt_translation((kt_vec3){
                round(shape->pose.shift.x), round(shape->pose.shift.y), round(shape->pose.shift.z)});
            shape->pose = kt_transform_then(&step, &shared);
        }
        shape->unpose = kt_transform_inverse(&shape->pose);
        texts[i] = leaf_text(&model.arena, shape);
        model.operations[i % (LEAVES - 1)] = kt_random_below(&random, 5) / 2;
    }
    const char *first = joined(&model, 0, texts[0], texts[1]);
    model.text = model.chain ? joined(&model, 2, joined(&model, 1, first, texts[2]), texts[3])
                             : joined(&model, 2, first, joined(&model, 1, texts[2], texts[3]));
    for (int i = 0; i < LEAVES; i++) {
        add_surface(&model, &model.leaves[i]);
    }
    return model;
}

static void tree_free(tree *model) {
    KT_LIST_FREE(&model->cloud);
    kt_arena_free(&model->arena);
}

// At least the true distance.
static double to_cloud(const tree *model, kt_vec3 point) {
    double least = INFINITY;
    for (size_t i = 0; i < model->cloud.count; i++) {
        const kt_vec3 gap = kt_sub(point, model->cloud.items[i]);
        least = kt_dot(gap, gap) < least ? kt_dot(gap, gap) : least;
    }
    return sqrt(least);
}

static kt_vec3 random_point(kt_random *random, double reach) {
    return (kt_vec3){kt_random_between(random, -reach, reach), kt_random_between(random, -reach, reach),
                     kt_random_between(random, -reach, reach)};
}

// Whether both inside and outside come within `reach`.
static bool near_boundary(const tree *model, kt_vec3 point, double reach) {
    kt_random random = {1};
    for (int i = 0; i < 100000; i++) {
        const bool first = holds(model, kt_add(point, random_point(&random, reach)));
        if (first != holds(model, kt_add(point, random_point(&random, reach)))) {
            return true;
        }
    }
    return false;
}

// KATACHI_TREES asks for a longer run.
static uint64_t seed_count(uint64_t usual) {
    const char *more = getenv("KATACHI_TREES");
    return more ? strtoull(more, NULL, 10) : usual;
}

Test(random_trees, signs_bounds_and_nearest_points_agree_with_brute_force) {
    int exact = 0;
    int bounds = 0;
    for (uint64_t seed = 0; seed < seed_count(10); seed++) {
        tree model = random_tree(seed);
        kt_figure figure = figure_of(model.text, NULL, CELL);
        kt_random random = {seed};
        for (int i = 0; i < QUERIES && model.cloud.count > 100; i++) {
            const kt_vec3 point = random_point(&random, i % 2 ? 4 : 8);
            const kt_answer answer = answer_at(&figure, point);
            const double reference = to_cloud(&model, point);
            cr_assert(answer.inside == holds(&model, point), "seed %d", (int)seed);
            cr_expect(answer.distance <= reference + 1e-9, "seed %d: %f exceeds %f", (int)seed,
                      answer.distance, reference);
            cr_expect(near_boundary(&model, answer.nearest, answer.exact ? 1e-3 : 0.02),
                      "seed %d, query %d: off the boundary", (int)seed, i);
            const double way = kt_distance(point, answer.nearest);
            cr_expect(answer.distance <= way + 1e-9 && way <= answer.at_most + 1e-9,
                      "seed %d: %f is not in %f to %f", (int)seed, way, answer.distance, answer.at_most);
            cr_expect(answer.at_most - answer.distance < 3 * CELL, "seed %d: %f to %f", (int)seed,
                      answer.distance, answer.at_most);
            exact += answer.exact;
            bounds += answer.at_most - answer.distance > 0.02;
        }
        kt_figure_free(&figure);
        tree_free(&model);
    }
    cr_assert(exact > 10 * bounds, "%d exact, %d loose", exact, bounds);
}

Test(random_trees, offsets_add_up_and_follow_the_distance) {
    int compared = 0;
    for (uint64_t seed = 100; seed < 100 + seed_count(4); seed++) {
        tree model = random_tree(seed);
        const double side = seed % 4 < 2 ? 1 : -1;
        kt_figure once =
            figure_of(kt_arena_print(&model.arena, "offset3d(%g) %s", 0.9 * side, model.text), NULL, CELL);
        kt_figure twice = figure_of(
            kt_arena_print(&model.arena, "offset3d(%g) offset3d(%g) %s", 0.6 * side, 0.3 * side, model.text),
            NULL, CELL);
        kt_random random = {seed};
        kt_cursor cursor = {.careful = true};
        for (int i = 0; i < 4 * QUERIES && model.cloud.count > 100; i++) {
            const kt_vec3 point = random_point(&random, 5);
            const kt_sample sample = kt_field_measure(once.field, point, &cursor);
            if (holds(&model, point) == (side < 0)) {
                const double grown = side * sample.distance + 0.9;
                cr_expect(grown - sample.slack <= to_cloud(&model, point) + 1e-9 &&
                              grown > to_cloud(&model, point) - 3 * CLOUD_SPACING,
                          "seed %d: %f, not %f", (int)seed, grown, to_cloud(&model, point));
                assert_near(kt_field_measure(twice.field, point, &cursor).distance, sample.distance, 1e-6);
                compared++;
            } else {
                cr_assert(side * sample.distance < 0);
            }
        }
        kt_figure_free(&once);
        kt_figure_free(&twice);
        tree_free(&model);
    }
    cr_assert(compared > 200);
}

Test(random_trees, meshes_are_closed_and_hold_the_right_volume) {
    for (uint64_t seed = 200; seed < 200 + seed_count(6); seed++) {
        tree model = random_tree(seed);
        enum {
            DARTS = 40000
        };
        kt_random random = {seed};
        double hits = 0;
        for (int i = 0; i < DARTS; i++) {
            hits += holds(&model, random_point(&random, 10));
        }
        if (hits > 50) {
            assert_near(volume_of(model.text, NULL, seed % 3 ? 0.3 : 0.7), 8000 * hits / DARTS,
                        5 * 8000 * sqrt(hits) / DARTS);
        }
        tree_free(&model);
    }
}

// Opening only removes and closing only adds, and each done twice is done once.
Test(random_trees, fillets_keep_their_side_and_nest) {
    for (uint64_t seed = 300; seed < 300 + seed_count(2); seed++) {
        tree model = random_tree(seed);
        const bool closing = (seed + 1) % 4 < 2;
        const char *fillet = closing ? "fillet(concave = 0.8)" : "fillet(convex = 0.8)";
        kt_figure once = figure_of(kt_arena_print(&model.arena, "%s %s", fillet, model.text), NULL, 0.3);
        kt_figure twice =
            figure_of(kt_arena_print(&model.arena, "%s %s %s", fillet, fillet, model.text), NULL, 0.3);
        kt_random random = {seed};
        kt_cursor cursor = {0};
        for (int i = 0; i < 2000; i++) {
            const kt_vec3 point = random_point(&random, 6);
            const kt_sample sample = kt_field_measure(once.field, point, &cursor);
            const kt_sample again = kt_field_measure(twice.field, point, &cursor);
            if (fabs(sample.distance) > 0.02 + sample.slack + again.slack) {
                cr_expect((sample.distance < 0) == closing || holds(&model, point) != closing, "seed %d: %f",
                          (int)seed, sample.distance);
                cr_expect((sample.distance < 0) == (again.distance < 0) || fabs(again.distance) < 0.02,
                          "seed %d: %f, then %f", (int)seed, sample.distance, again.distance);
            }
        }
        kt_figure_free(&once);
        kt_figure_free(&twice);
        tree_free(&model);
    }
}

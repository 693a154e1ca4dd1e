#include <criterion/criterion.h>
#include <string.h>

#include "common/geometry/measures.h"
#include "common/geometry/repair.h"
#include "services/comparison/assignment.h"
#include "services/comparison/search.h"
#include "services/comparison/sentences.h"
#include "services/decomposition/decomposition.h"
#include "services/decomposition/signing.h"
#include "tests/support/block.h"

TestSuite(comparison, .timeout = 120);

static kt_decomposition parts[2];
static kt_signature signatures[2];
static kt_comparison found;
static kt_sentences said;
static kt_arena arena;
static kt_error error;
static kt_random poses = {1};

// A negative scale gives the mirror image.
static void load(int side, kt_block block, double scale) {
    kt_transform pose = kt_random_pose(&poses, 100);
    for (int row = 0; row < 3; row++) {
        pose.rows[row] = kt_scale(pose.rows[row], scale);
    }
    kt_mesh mesh = kt_block_mesh(&block, &pose);
    kt_manifold manifold;
    kt_decomposition_free(&parts[side]);
    cr_assert(kt_repair(&manifold, NULL, &mesh, &error) &&
              kt_decompose(&parts[side], &manifold, NULL, &error));
    cr_assert(kt_sign_part(&signatures[side], &manifold, &parts[side].features, &error));
    kt_manifold_free(&manifold);
}

static void compare_loaded(double ignore_below) {
    kt_comparison_free(&found);
    cr_assert(kt_compare(&found, &parts[0].features, &parts[1].features,
                         (kt_compare_options){ignore_below, 0}, &error));
    said = kt_describe_comparison(&arena, &found, &parts[0].features, &parts[1].features);
}

static void compare(kt_block a, kt_block b) {
    load(0, a, 1);
    load(1, b, 1);
    compare_loaded(0);
}

static kt_feature_pair the_change(const char *words) {
    cr_assert(found.same_structure && !found.same && said.count == 1, "%s", said.summary);
    cr_assert(strstr(said.differences[0], words), "%s", said.differences[0]);
    const kt_feature_pair *pair = found.pairs.items;
    while (pair->same) {
        pair++;
    }
    return *pair;
}

static bool near(double value, double wanted) {
    return fabs(value - wanted) < 1e-4;
}

Test(comparison, a_part_is_the_same_in_any_pose) {
    for (int i = 0; i < 8; i++) {
        compare(kt_block_of_ten(), kt_block_of_ten());
        cr_assert(found.same && found.pairs.count == 10 && said.count == 0, "%s", said.summary);
        cr_assert(kt_likeness(&signatures[0], &signatures[1]) > 0.99);
        for (size_t k = 0; k < found.pairs.count; k++) {
            const kt_feature_pair pair = found.pairs.items[k];
            cr_assert(near(pair.s_v, 0) && near(pair.s_mu, 0) && near(pair.s_g, 0) && !pair.by_support);
        }
    }
}

Test(comparison, an_enlarged_feature_has_the_closed_form_measures) {
    kt_block wider = kt_block_of_ten();
    wider.posts[0] = kt_post_through(15, 20, 4, 6.6, 20, 0);
    compare(kt_block_of_ten(), wider);
    const kt_feature_pair pair =
        the_change("is 21% larger (1742 mm3, from 1440), measuring 9.33 x 9.33 x 20.00 mm");
    cr_assert(near(pair.s_v, 0.21) && near(pair.s_mu, 0.6 / hypot(6, 10)) && near(pair.s_sigma, 0) &&
              near(pair.s_g, 0));
}

Test(comparison, a_moved_feature) {
    kt_block moved = kt_block_of_ten();
    moved.posts[0].x += 1.5;
    compare(kt_block_of_ten(), moved);
    const kt_feature_pair pair = the_change("has moved 1.50 mm");
    cr_assert(near(pair.s_g, 1.5 / hypot(6, 10)) && near(pair.s_mu, 0) && near(pair.s_v, 0));
}

Test(comparison, a_turned_feature_is_turned_by_the_least_angle) {
    kt_block turned = kt_block_of_ten();
    turned.posts[0].turn = 70 * KT_DEGREE;
    compare(kt_block_of_ten(), turned);
    const kt_feature_pair pair = the_change("is turned by 20.0 degrees");
    cr_assert(near(pair.axis_angles[0], 20 * KT_DEGREE) && near(pair.axis_angles[1], 20 * KT_DEGREE));
    cr_assert(near(pair.axis_angles[2], 0) && near(pair.s_mu, 0));
}

Test(comparison, a_tiny_pocket_is_ignored_but_listed) {
    kt_block marked = kt_block_of_ten();
    marked.posts[7] = kt_post_blind(30, 38, 4, 1, 20, 19);
    compare(kt_block_of_ten(), marked);
    cr_assert(!found.same_structure && found.only[1].count == 1 && found.only[0].count == 0 &&
              said.count == 1);
    compare_loaded(5);
    cr_assert(found.same && found.ignored[1].count == 1 && found.ignored[0].count == 0);
    cr_assert(near(parts[1].features.list.items[found.ignored[1].items[0]].volume, 2));
}

Test(comparison, another_tessellation_of_a_bore_is_the_same_but_a_wider_one_is_not) {
    kt_block coarse = kt_block_of_ten();
    kt_block fine = kt_block_of_ten();
    coarse.posts[1].sides = 40;
    fine.posts[1].sides = 64;
    compare(coarse, fine);
    size_t by_support = 0;
    for (size_t k = 0; k < found.pairs.count; k++) {
        by_support += found.pairs.items[k].by_support;
    }
    cr_assert(found.same && by_support == 1, "%s", said.summary);
    fine.posts[1] = kt_post_through(15, 58, 64, 5.1, 20, 0);
    compare(coarse, fine);
    cr_assert(the_change("10.20 x 10.20 x 20.00 mm instead of 10.00 x 10.00 x 20.00").by_support);
}

Test(comparison, a_mirror_image_is_not_the_same_part) {
    load(0, kt_block_of_ten(), 1);
    load(1, kt_block_of_ten(), -1);
    compare_loaded(0);
    cr_assert(!found.same && found.mirrored && strstr(said.summary, "mirror image"));
}

Test(comparison, a_scaled_copy_keeps_its_structure_and_is_named_as_that) {
    load(0, kt_block_of_ten(), 1);
    const double scales[] = {25.4, 1.015, 0.1};
    for (size_t i = 0; i < sizeof scales / sizeof *scales; i++) {
        load(1, kt_block_of_ten(), scales[i]);
        compare_loaded(0);
        cr_assert(!found.same && found.same_structure && strstr(said.summary, "times the size"), "%s",
                  said.summary);
        cr_assert_float_eq(found.scale / scales[i], 1, 1e-6);
        for (size_t k = 0; k < found.pairs.count; k++) {
            cr_assert_float_eq((1 + found.pairs.items[k].s_v) / pow(scales[i], 3), 1, 1e-4);
        }
    }
}

static kt_block countersunk(double knee) {
    kt_block block = kt_block_of_ten();
    block.posts[2] = (kt_post){90, 20, 24, 0, true, {{9, 20}, {5, knee}, {5, 0}}};
    return block;
}

Test(comparison, a_change_that_leaves_the_hull_alone_is_found_on_the_surface) {
    compare(countersunk(16), countersunk(15.9));
    const kt_feature_pair pair = the_change("has the same outline, but its faces differ by up to 0.07 mm");
    cr_assert(parts[0].features.list.items[pair.a].kind == KT_FEATURE_HOLE);
    cr_assert(fabs(pair.surface_gap - 0.1 * M_SQRT1_2) < 0.005);
}

Test(comparison, a_mark_shallower_than_the_tolerance_is_still_a_feature) {
    kt_block marked = kt_block_of_ten();
    marked.posts[7] = kt_post_blind(30, 38, 4, 3, 20, 19.98);
    compare(kt_block_of_ten(), marked);
    cr_assert(found.tolerance > 0.02 && !found.same && found.only[1].count == 1 && said.count == 1, "%s",
              said.summary);
}

Test(comparison, one_solid_is_the_same_however_it_was_divided) {
    load(0, kt_block_of_ten(), 1);
    load(1, kt_block_of_ten(), 1);
    // A base unlike A's also leaves the features with no frame to offer.
    kt_feature *features = parts[1].features.list.items;
    const kt_feature base = features[0];
    features[0] = features[9];
    features[9] = base;
    features[0].kind = KT_FEATURE_BASE;
    for (int i = 1; i < 10; i++) {
        features[i].kind = KT_FEATURE_BRIDGE;
    }
    compare_loaded(0);
    cr_assert(found.same && found.divided_as_a && found.pairs.count == 10 && said.count == 0, "%s",
              said.summary);
}

Test(comparison, a_speck_does_not_stand_in_for_a_missing_pocket) {
    kt_block speck = kt_block_of_ten();
    speck.posts[5] = kt_post_blind(44, 50, 4, 0.5, 20, 19.5);
    compare(kt_block_of_ten(), speck);
    cr_assert(found.only[0].count == 1 && found.only[1].count == 1 && said.count == 2, "%s", said.summary);
}

Test(comparison, a_longer_base_leaves_its_features_in_place) {
    kt_block longer = kt_block_of_ten();
    longer.boxes[0].box.low.x = -10;
    compare(kt_block_of_ten(), longer);
    cr_assert(the_change("The base is 8.").a == 0 && near(found.greatest_gap, 10));
}

Test(comparison, any_small_change_of_a_heap_of_boxes_is_found_and_no_other) {
    for (uint64_t seed = 1; seed <= 25; seed++) {
        kt_random random = {seed};
        kt_block heap = {.boxes = {{KT_PART_ADD, {{4, 4, 4}, {16, 16, 16}}}}};
        for (int i = 1; i < 7; i++) {
            const kt_vec3 low = {kt_random_between(&random, 0, 12), kt_random_between(&random, 0, 12),
                                 kt_random_between(&random, 0, 12)};
            heap.boxes[i] =
                (kt_block_box){i % 2 ? KT_PART_CUT : KT_PART_ADD, {low, kt_add(low, (kt_vec3){5, 6, 7})}};
        }
        compare(heap, heap);
        cr_assert(found.same, "seed %d: %s", (int)seed, said.summary);
        const double volume = kt_mesh_measure(&parts[0].features.skin.mesh).volume;
        heap.boxes[5].box.high.x += 0.03;
        load(1, heap, 1);
        compare_loaded(0);
        const bool hidden = fabs(kt_mesh_measure(&parts[1].features.skin.mesh).volume - volume) < 0.003;
        cr_assert(hidden || (!found.same && said.count > 0), "seed %d: %s", (int)seed, said.summary);
    }
}

static kt_block perforated(void) {
    kt_block plate = {.boxes = {{KT_PART_ADD, {{0, 0, 0}, {80, 80, 10}}}}};
    for (int i = 0; i < 9; i++) {
        const int row = i / 3;
        plate.posts[i] = kt_post_through(15 + 25 * (i % 3), 15 + 25 * row, 16, 4, 10, 0);
    }
    return plate;
}

Test(comparison, repeated_features_on_a_symmetric_part_are_matched_consistently) {
    kt_block a = perforated();
    kt_block b = perforated();
    a.posts[9] = b.posts[9] = kt_post_blind(27, 6, 4, 2, 10, 14);
    b.posts[5].y += 3;
    b.posts[0] = b.posts[9];
    b.posts[9] = (kt_post){0};
    compare(a, b);
    cr_assert(found.only[0].count == 1 && found.only[1].count == 0 && said.count == 2, "%s", said.summary);
    cr_assert(strstr(said.differences[0], "has moved 3.00 mm") &&
              strstr(said.differences[1], "is missing from B"));
}

Test(comparison, a_hole_that_has_left_its_boss_changes_the_structure) {
    kt_block a = {.boxes = {{KT_PART_ADD, {{0, 0, 0}, {100, 60, 20}}}}};
    kt_block b = a;
    a.posts[0] = (kt_post){30, 30, 4, 0, true, {{10, 20}, {10, 35}, {4, 35}, {4, 0}}};
    b.posts[0] = kt_post_blind(30, 30, 4, 10, 20, 35);
    b.posts[1] = kt_post_through(70, 30, 4, 4, 20, 0);
    compare(a, b);
    cr_assert(!found.same_structure && found.pairs.count == 3 &&
              strstr(said.differences[0], "sits on other features"));
}

static double least_cost(const double *costs, uint32_t count, uint32_t row, uint32_t taken) {
    double least = row == count ? 0 : INFINITY;
    for (uint32_t column = 0; row < count && column < count; column++) {
        if (!(taken >> column & 1)) {
            least = fmin(least, costs[row * count + column] +
                                    least_cost(costs, count, row + 1, taken | 1U << column));
        }
    }
    return least;
}

Test(comparison, the_assignment_is_the_cheapest) {
    for (uint32_t trial = 0; trial < 200; trial++) {
        const uint32_t count = 1 + trial % 6;
        double costs[36];
        uint32_t row_of[6];
        for (uint32_t i = 0; i < count * count; i++) {
            costs[i] = kt_random_below(&poses, 10);
        }
        cr_assert(kt_assign(row_of, costs, count));
        double total = 0;
        uint32_t rows = 0;
        for (uint32_t column = 0; column < count; column++) {
            total += costs[row_of[column] * count + column];
            rows |= 1U << row_of[column];
        }
        cr_assert(rows + 1 == 1U << count && total == least_cost(costs, count, 0, 0));
    }
}

Test(comparison, families_are_parts_that_differ_in_sizes_alone) {
    kt_signature library[6];
    for (int i = 0; i < 6; i++) {
        const double length = 80 + 8 * i;
        kt_block block = {.boxes = {{KT_PART_ADD, {{0, 0, 0}, {length, 40, 20}}}}};
        if (i % 2) {
            block.boxes[1] = (kt_block_box){KT_PART_CUT, {{0, 4, 4}, {length, 40, 20}}};
        } else {
            block.posts[0] = kt_post_through(20, 20, 24, 6 + i, 20, 0);
            block.posts[1] = kt_post_through(length - 20, 20, 24, 6, 20, 0);
        }
        load(0, block, 1);
        library[i] = signatures[0];
    }
    uint32_t heads[6];
    cr_assert(kt_find_families(heads, library, 6, 0.75));
    for (uint32_t i = 0; i < 6; i++) {
        cr_assert(heads[i] == heads[i % 2] && heads[i] % 2 == i % 2);
    }
    cr_assert(strstr(kt_likeness_reason(&arena, &library[0], &library[1]), "2 holes fewer, 1 step more"));
}

Test(comparison, a_chain_of_like_parts_is_not_one_family) {
    kt_signature chain[20];
    for (int i = 0; i < 20; i++) {
        chain[i] = (kt_signature){.shape[KT_SHAPE_SLENDERNESS] = (float)i, .extents = {1, 1, 1}};
    }
    uint32_t heads[20];
    cr_assert(kt_likeness(&chain[0], &chain[1]) > 0.75 && kt_find_families(heads, chain, 20, 0.75));
    cr_assert(heads[0] != heads[19]);
    for (int i = 0; i < 20; i++) {
        cr_assert(kt_likeness(&chain[i], &chain[heads[i]]) >= 0.75 && heads[heads[i]] == heads[i]);
    }
}

Test(comparison, filters_count_features) {
    load(0, kt_block_of_ten(), 1);
    const char *const admitting[] = {"hole=3", "Holes == 3", "bosses>=2", "slot<2",
                                     "pocket", "bridge=0",   "step>0"};
    const char *const refusing[] = {"hole=4", "hole>3", "bridge", "boss<=1"};
    const char *const mistyped[] = {"holle=3", "hole=", "hole=-1", "hole=3x", "", "hole 3", "hole<0"};
    kt_feature_filter filter;
    for (size_t i = 0; i < KT_COUNT_OF(admitting); i++) {
        cr_assert(kt_feature_filter_parse(&filter, admitting[i], &error) &&
                  kt_feature_filter_admits(filter, signatures));
        cr_assert_not(kt_feature_filter_parse(&filter, mistyped[i], &error), "%s", mistyped[i]);
    }
    for (size_t i = 0; i < KT_COUNT_OF(refusing); i++) {
        cr_assert(kt_feature_filter_parse(&filter, refusing[i], &error) &&
                  !kt_feature_filter_admits(filter, signatures));
    }
}

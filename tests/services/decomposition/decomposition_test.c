#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

#include "common/geometry/body.h"
#include "common/geometry/flats.h"
#include "common/geometry/measures.h"
#include "common/geometry/repair.h"
#include "services/decomposition/decomposition.h"
#include "tests/support/block.h"
#include "tests/support/scan.h"

TestSuite(decomposition, .timeout = 120);

#define PLATE                                                                                                \
    {                                                                                                        \
        KT_PART_ADD, {                                                                                       \
            {0, 0, 0}, {                                                                                     \
                100, 60, 20                                                                                  \
            }                                                                                                \
        }                                                                                                    \
    }

static kt_manifold manifold;
static kt_decomposition found;
static kt_error error;

static const kt_feature *feature(uint32_t number) {
    cr_assert(number < found.features.list.count);
    return &found.features.list.items[number];
}

static bool near(double value, double wanted) {
    return fabs(value - wanted) <= 1e-4 * fabs(wanted);
}

static void decompose_mesh(kt_mesh mesh) {
    kt_manifold_free(&manifold);
    kt_decomposition_free(&found);
    cr_assert(kt_repair(&manifold, NULL, &mesh, &error));
    cr_assert(kt_decompose(&found, &manifold, NULL, &error), "%s", error.message);
    double sum = 0;
    for (uint32_t i = 0; i < found.features.list.count; i++) {
        const bool adds = kt_feature_adds(feature(i)->kind);
        cr_assert(feature(i)->volume > 0 && feature(i)->level % 2 == adds);
        cr_assert(kt_mesh_measure(&feature(i)->body).volume > 0);
        sum += adds ? feature(i)->volume : -feature(i)->volume;
    }
    cr_assert(fabs(sum / kt_mesh_measure(&manifold.mesh).volume - 1) < 1e-7);
}

static void decompose(kt_block block, uint64_t seed) {
    const kt_transform pose = kt_random_pose(&(kt_random){seed}, 100);
    decompose_mesh(kt_block_mesh(&block, &pose));
}

static void expect_kinds(const char *wanted) {
    char kinds[1000] = "";
    for (uint32_t i = 0; i < found.features.list.count; i++) {
        snprintf(kinds + strlen(kinds), sizeof kinds - strlen(kinds), "%s%s", i ? " " : "",
                 kt_feature_name(feature(i)->kind));
    }
    cr_assert_str_eq(kinds, wanted);
}

Test(decomposition, a_convex_part_is_its_base) {
    decompose((kt_block){.boxes = {PLATE}}, 1);
    expect_kinds("base");
    cr_assert(feature(0)->body.vertex_count == 8 && feature(0)->faces.count == 6 && found.tree.count == 1);
}

Test(decomposition, a_hole_through_a_boss_and_the_base_sits_on_both) {
    const kt_post post = {30, 30, 4, 0, true, {{10, 20}, {10, 35}, {4, 35}, {4, 0}}};
    decompose((kt_block){.boxes = {PLATE}, .posts = {post}}, 2);
    expect_kinds("base boss hole");
    cr_assert(near(feature(0)->volume, 120000) && near(feature(1)->volume, 3000) &&
              near(feature(2)->volume, 32 * 35));
    cr_assert(feature(1)->level == 3 && feature(1)->seats.count == 1 && kt_feature_sits_on(feature(1), 0));
    cr_assert(kt_feature_sits_on(feature(2), 0) && kt_feature_sits_on(feature(2), 1));
    cr_assert(feature(2)->faces.count == 4 && feature(2)->body.vertex_count == 8);
    // The boss's seat is the plate's top: 10 from the plate's centroid along its normal.
    const kt_seat seat = feature(1)->seats.items[0];
    cr_assert(near(kt_dot(kt_sub(seat.point, feature(0)->centroid), seat.normal), 10));
    cr_assert(found.features.skin.labels[manifold.from_source[seat.face]] == 0);
}

Test(decomposition, the_hull_tree_alternates_in_sign_to_the_volume) {
    decompose((kt_block){.boxes = {PLATE}, .posts = {kt_post_blind(30, 30, 4, 10, 20, 35)}}, 3);
    cr_assert(found.tree.count == 3);
    for (uint32_t i = 0; i < 3; i++) {
        cr_assert(found.tree.items[i].level == i + 1 && found.tree.items[i].parent == i - 1);
    }
    cr_assert(
        near(found.tree.items[0].volume - found.tree.items[1].volume + found.tree.items[2].volume, 123000));
}

Test(decomposition, a_bar_between_two_walls_is_a_bridge) {
    decompose((kt_block){.boxes = {PLATE,
                                   {KT_PART_CUT, {{30, 0, 5}, {70, 60, 20}}},
                                   {KT_PART_ADD, {{30, 25, 10}, {70, 35, 15}}}}},
              4);
    expect_kinds("base bridge slot");
    cr_assert(near(feature(1)->volume, 2000) && near(feature(2)->volume, 36000) &&
              kt_feature_sits_on(feature(1), 2));
}

Test(decomposition, steps_are_wedges_and_slots_restore_the_block) {
    decompose((kt_block){.boxes = {PLATE, {KT_PART_CUT, {{90, 0, 14}, {100, 60, 20}}}}}, 5);
    expect_kinds("base step");
    cr_assert(near(feature(1)->volume, 10 * 6 * 60 / 2.0));
    decompose((kt_block){.boxes = {PLATE, {KT_PART_CUT, {{90, 0, 14}, {100, 12, 20}}}}}, 6);
    expect_kinds("base step");
    decompose((kt_block){.boxes = {PLATE, {KT_PART_CUT, {{40, 0, 14}, {50, 12, 20}}}}}, 7);
    expect_kinds("base slot");
    cr_assert(near(feature(0)->volume, 120000));
}

Test(decomposition, a_boss_flush_with_a_wall_is_a_boss) {
    decompose((kt_block){.boxes = {PLATE, {KT_PART_ADD, {{40, 0, 20}, {50, 12, 28}}}}}, 8);
    expect_kinds("base boss");
    cr_assert(near(feature(1)->volume, 960) && feature(0)->body.vertex_count == 8);
}

Test(decomposition, intersecting_cuts_are_told_apart) {
    decompose((kt_block){.boxes = {PLATE,
                                   {KT_PART_CUT, {{30, 0, 12}, {50, 60, 20}}},
                                   {KT_PART_CUT, {{45, 20, 0}, {60, 30, 20}}}}},
              9);
    expect_kinds("base hole slot");
    cr_assert(near(feature(0)->volume, 120000) && near(feature(2)->volume, 20 * 60 * 8));
}

Test(decomposition, nested_features_sit_on_one_another) {
    const kt_post post = {50, 30, 32, 0, false, {{20, 20}, {20, 8}, {10, 8}, {10, 16}, {4, 16}, {4, 12}}};
    decompose((kt_block){.boxes = {PLATE}, .posts = {post}}, 10);
    expect_kinds("base boss pocket pocket");
    cr_assert(kt_feature_sits_on(feature(3), 1) && kt_feature_sits_on(feature(1), 2) &&
              kt_feature_sits_on(feature(2), 0));
}

Test(decomposition, a_fillet_and_a_countersink_belong_to_their_features) {
    kt_post boss = {.x = 25, .y = 30, .sides = 48};
    for (int i = 0; i <= 8; i++) {
        boss.rings[i] = (kt_ring){12 - 4 * sin(i * M_PI / 16), 24 - 4 * cos(i * M_PI / 16)};
    }
    boss.rings[9] = (kt_ring){8, 40};
    const kt_post hole = {70, 30, 48, 0, true, {{9, 20}, {5, 16}, {5, 0}}};
    decompose((kt_block){.boxes = {PLATE}, .posts = {boss, hole}}, 11);
    expect_kinds("base boss hole");
    cr_assert(near(feature(0)->volume, 120000));
    cr_assert(feature(1)->volume < 0.9 * kt_mesh_measure(&feature(1)->body).volume);
}

Test(decomposition, a_round_feature_has_its_diameter_whatever_its_facets) {
    for (uint32_t sides = 23; sides <= 26; sides++) {
        decompose((kt_block){.boxes = {PLATE},
                             .posts = {kt_post_through(25, 30, sides, 7.5, 20, 0),
                                       kt_post_blind(70, 30, sides, 15, 20, 21)}},
                  sides);
        KT_LIST_FREE(&found.features.list.items[1].seats); // a disc, with nothing to tell its axis
        for (uint32_t i = 1; i <= 2; i++) {
            kt_body body;
            cr_assert(kt_body_of_feature(&body, feature(i), &error));
            free(body.faces);
            cr_assert(near(body.extents[0], i == 1 ? 30 : 15) && body.extents[1] == body.extents[0],
                      "%u sides: %g", sides, body.extents[0]);
        }
    }
}

Test(decomposition, only_curved_faces_sag_and_by_about_their_sagitta) {
    // A long pin with a fine chamfer at each end, shallow enough to pass for a curve.
    const kt_post pin = {50, 30, 36, 0, false, {{4.2, 20}, {4, 20.5}, {4, 90}, {3.8, 90.5}}};
    decompose((kt_block){.boxes = {PLATE}, .posts = {pin}}, 13);
    const kt_skin *skin = &found.features.skin;
    const double sagitta = 4 * (1 - cos(M_PI / 36));
    for (uint32_t t = 0; t < skin->mesh.triangle_count; t++) {
        if (skin->labels[t] == 0) {
            cr_assert(skin->sags[t] == 0);
        } else if (kt_triangle_area(&skin->mesh, t) > 20) {
            cr_assert(skin->sags[t] > 0.9 * sagitta && skin->sags[t] < 3.5 * sagitta, "%g",
                      skin->sags[t] / sagitta);
        }
    }
}

Test(decomposition, an_inner_void_is_a_pocket_and_a_second_solid_a_base) {
    decompose((kt_block){.boxes = {PLATE,
                                   {KT_PART_CUT, {{10, 10, 5}, {20, 20, 10}}},
                                   {KT_PART_ADD, {{0, 0, 30}, {10, 10, 40}}}}},
              12);
    expect_kinds("base base pocket");
    cr_assert(near(feature(2)->volume, 500) && kt_feature_sits_on(feature(2), 0));
}

Test(decomposition, an_open_mesh_is_refused_with_the_place) {
    const kt_transform shift = kt_translation((kt_vec3){1000, 0, 0});
    kt_mesh mesh = kt_block_mesh(&(kt_block){.boxes = {PLATE}}, &shift);
    mesh.triangle_count--;
    cr_assert(kt_repair(&manifold, NULL, &mesh, &error));
    cr_assert_not(kt_decompose(&found, &manifold, NULL, &error));
    cr_assert(error.code == KT_ERROR_INPUT && strstr(error.message, "open along 3 edges, one of them at (1"),
              "%s", error.message);
}

Test(decomposition, pose_scale_triangulation_and_order_do_not_matter) {
    decompose(kt_block_of_ten(), 0);
    double volumes[10];
    uint32_t levels[10];
    for (uint32_t i = 0; i < 10; i++) {
        volumes[i] = feature(i)->volume;
        levels[i] = feature(i)->level;
    }
    for (uint64_t seed = 1; seed <= 12; seed++) {
        kt_random random = {seed};
        kt_block block = kt_block_of_ten();
        // Adding what is there already only cuts the faces into other triangles.
        block.boxes[3] = (kt_block_box){
            KT_PART_ADD,
            {{kt_random_between(&random, 1, 5), 1, 1}, {60, kt_random_between(&random, 30, 35), 3}}};
        const double scale = pow(10, kt_random_between(&random, -3, 3));
        const kt_transform scaling = {.rows = {{scale, 0, 0}, {0, scale, 0}, {0, 0, scale}}};
        const kt_transform turn = kt_random_pose(&random, 100);
        const kt_transform pose = kt_transform_then(&turn, &scaling);
        const kt_mesh mesh = kt_block_mesh(&block, &pose);
        for (uint32_t t = mesh.triangle_count; t > 1; t--) {
            const uint32_t other = kt_random_below(&random, t);
            const kt_triangle held = mesh.triangles[other];
            mesh.triangles[other] = mesh.triangles[t - 1];
            mesh.triangles[t - 1] = held;
        }
        decompose_mesh(mesh);
        expect_kinds("base boss boss hole hole hole pocket pocket slot step");
        for (uint32_t i = 0; i < 10; i++) {
            cr_assert(near(feature(i)->volume, volumes[i] * pow(scale, 3)), "seed %d, feature %u", (int)seed,
                      i);
            cr_assert(i == 3 || i == 4 || feature(i)->level == levels[i]); // those two are equally large
        }
    }
}

Test(decomposition, any_heap_of_boxes_ends_and_adds_up) {
    for (uint64_t seed = 1; seed <= 150; seed++) {
        kt_random random = {seed};
        kt_block block = {.boxes = {{KT_PART_ADD, {{4, 4, 4}, {16, 16, 16}}}}};
        for (int i = 1; i < 8; i++) {
            // Odd seeds keep to a coarse grid, where faces coincide and solids touch along edges.
            double at[6];
            for (int k = 0; k < 6; k++) {
                at[k] = seed % 2 ? 2.0 * kt_random_below(&random, 7) : kt_random_between(&random, 0, 13);
            }
            block.boxes[i] =
                (kt_block_box){kt_random_below(&random, 2) ? KT_PART_ADD : KT_PART_CUT,
                               {{at[0], at[1], at[2]},
                                {at[0] + 2 + at[3] / 2, at[1] + 2 + at[4] / 2, at[2] + 2 + at[5] / 2}}};
        }
        decompose(block, seed);
    }
}

Test(decomposition, curved_parts_and_even_noise_end_and_add_up) {
    const kt_part spindle = kt_part_spindle();
    const kt_part bracket = kt_part_bracket((kt_bracket_faults){0});
    kt_scan meshes[] = {
        kt_scan_tessellate(&spindle, 32),
        kt_scan_simulate(&bracket, (kt_scan_options){.triangle_count = 6000, .noise = 0.05, .seed = 1})};
    for (size_t i = 0; i < KT_COUNT_OF(meshes); i++) {
        decompose_mesh(kt_mesh_clone(&meshes[i].mesh));
        cr_assert(kt_looks_scanned(&manifold) == (i == 1));
        kt_scan_free(&meshes[i]);
    }
}

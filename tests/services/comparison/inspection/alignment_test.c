#include <criterion/criterion.h>
#include <omp.h>

#include "tests/services/comparison/inspection/fixture.h"

TestSuite(alignment, .timeout = 200);

static kt_scan scan_of(const kt_part *part, uint64_t seed) {
    return kt_scan_simulate(part, (kt_scan_options){12000, 0.02, seed, .posed = true});
}

static double pose_error(const test_bench *b, const kt_scan *scan) {
    const kt_transform truth = kt_transform_inverse(&scan->pose);
    return kt_pose_difference(&b->cloud, &truth, &b->found.alignment.transform);
}

Test(alignment, a_piece_of_the_part_aligns_and_the_rest_is_not_passed) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 0.1);
    kt_scan scan = scan_of(&plate, 1);
    const kt_transform back = kt_transform_inverse(&scan.pose);
    uint32_t kept = 0;
    for (uint32_t t = 0; t < scan.mesh.triangle_count; t++) {
        const kt_vec3 centre = kt_transform_point(&back, kt_triangle_centre(&scan.mesh, t));
        scan.mesh.triangles[kept] = scan.mesh.triangles[t];
        kept += centre.x > 48 && centre.z > 2;
    }
    scan.mesh.triangle_count = kept;
    cr_assert(inspect(&b, &scan.mesh) && b.found.alignment.match == KT_MATCH_SAME_PART);
    cr_assert(fabs(b.found.statistics.rms - scan.noise) < 0.3 * scan.noise);
    cr_assert_eq(b.found.verdict, KT_VERDICT_INCOMPLETE);
    cr_assert_eq(measured(&b, "hole-2 diameter").outcome, KT_OUTCOME_UNSEEN);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(alignment, one_small_hole_decides_how_a_disc_lies) {
    static const kt_profile_corner outline[] = {{30, 0, 0, 30}, {-30, 0, 0, 30}};
    kt_part disc = {0};
    kt_part_extrude(&disc, KT_PART_ADD, kt_transform_identity(), 6, outline, 2);
    kt_part_cylinder(&disc, KT_PART_CUT, (kt_vec3){21, 9, -5}, 1.6, 20);
    test_bench b;
    set_nominal(&b, &disc, 48, 0.1);
    kt_scan scan = scan_of(&disc, 2);
    cr_assert(inspect(&b, &scan.mesh));
    const kt_vec3 hole = kt_transform_point(&scan.pose, (kt_vec3){21, 9, 3});
    cr_assert(kt_distance(kt_transform_point(&b.found.alignment.transform, hole), (kt_vec3){21, 9, 3}) <
              0.02);
    cr_assert_eq(b.found.verdict, KT_VERDICT_PASS);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(alignment, a_cloud_with_its_fixture_aligns_and_passes_alike_at_any_thread_count) {
    kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 0.1);
    kt_part_box(&plate, KT_PART_ADD, (kt_vec3){55, 42, -4}, (kt_vec3){85, 60, 20});
    kt_scan scan = scan_of(&plate, 3);
    scan.mesh.triangle_count = 0;
    kt_transform found[2];
    for (int i = 0; i < 2; i++) {
        omp_set_num_threads(1 + i);
        cr_assert(inspect(&b, &scan.mesh));
        found[i] = b.found.alignment.transform;
    }
    cr_assert(kt_distance(found[0].shift, found[1].shift) == 0 && pose_error(&b, &scan) < 0.01);
    cr_assert(b.found.verdict == KT_VERDICT_PASS && b.found.statistics.state_counts[KT_POINT_FIXTURE] > 1000);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(alignment, another_part_and_another_unit_are_told_as_such) {
    const kt_part plate = kt_part_plate();
    const kt_part spindle = kt_part_spindle();
    test_bench b;
    set_nominal(&b, &plate, 24, 0.1);
    kt_scan scan = scan_of(&spindle, 4);
    cr_assert(inspect(&b, &scan.mesh) && b.found.alignment.match == KT_MATCH_OTHER_PART);
    cr_assert_eq(b.found.verdict, KT_VERDICT_FAIL);
    kt_scan_free(&scan);
    scan = scan_of(&plate, 4);
    kt_transform_mesh(&scan.mesh,
                      &(kt_transform){.rows = {{1 / 25.4, 0, 0}, {0, 1 / 25.4, 0}, {0, 0, 1 / 25.4}}});
    cr_assert(inspect(&b, &scan.mesh) && b.found.alignment.match == KT_MATCH_OTHER_UNITS);
    cr_assert(b.found.alignment.scale == 25.4 && b.found.verdict == KT_VERDICT_FAIL);
    kt_scan_free(&scan);
    clear_bench(&b);
}

// The part is 0.12 mm too long. A best fit shares that out; datums put it all at the far end.
Test(alignment, datums_hold_their_faces_in_order) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 0.1);
    kt_scan scan = kt_scan_simulate(&plate, (kt_scan_options){12000, 0.005, .seed = 5});
    kt_transform_mesh(&scan.mesh, &(kt_transform){{{1.0015, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {3, 4, 5}});
    cr_assert(inspect(&b, &scan.mesh) && b.found.failed_areas == 0);
    cr_assert(kt_datums_parse(&b.plan.datums, &b.nominal, "plane-1, PLANE-2,plane-4", &b.error), "%s",
              b.error.message);
    b.plan.align_by_datums = true;
    cr_assert(inspect(&b, &scan.mesh) && b.found.failed_areas == 1);
    cr_assert(kt_distance(b.found.alignment.transform.shift, (kt_vec3){-3, -4, -5}) < 0.003);
    cr_assert_float_eq(b.found.areas.list.items[0].centre.x, 80.12, 0.01);
    cr_assert(!kt_datums_parse(&b.plan.datums, &b.nominal, "plane-1,plane-8", &b.error) &&
              strstr(b.error.message, "fixes nothing"));
    kt_scan_free(&scan);
    clear_bench(&b);
}

static bool is_underside(kt_vec3 centre, kt_vec3 normal) {
    return centre.z < 0.1 && normal.z < 0;
}

Test(alignment, one_large_face_is_too_little_for_a_pass) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 0.1);
    kt_scan scan = kt_scan_simulate(&plate, (kt_scan_options){12000, 0.02, .seed = 6});
    keep_triangles(&scan.mesh, is_underside);
    cr_assert(inspect(&b, &scan.mesh) && b.found.fits.coverage > kt_inspection_defaults().least_coverage);
    cr_assert_eq(b.found.verdict, KT_VERDICT_INCOMPLETE);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(alignment, an_open_mesh_that_is_inside_out_aligns) {
    const kt_part spindle = kt_part_spindle();
    test_bench b;
    set_nominal(&b, &spindle, 24, 0.1);
    kt_scan scan =
        kt_scan_simulate(&spindle, (kt_scan_options){12000, 0.02, 7, .posed = true, .laser = true});
    turn_inside_out(&scan.mesh);
    cr_assert(inspect(&b, &scan.mesh) && b.cloud.reversed && b.found.verdict == KT_VERDICT_PASS);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(alignment, a_casting_with_stock_all_over_aligns_and_passes_a_wide_tolerance) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 2.2);
    kt_scan scan = kt_scan_simulate(&plate, (kt_scan_options){12000, 0.02, .seed = 8});
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        kt_vec3 *p = &scan.mesh.vertices[v];
        *p = kt_add_scaled(*p, kt_nominal_probe(&b.nominal, *p, INFINITY, KT_NONE).normal, 0.9);
    }
    const kt_transform pose = kt_rotation((kt_vec3){5, 9, -20}, (kt_vec3){1, 2, -0.5});
    kt_transform_mesh(&scan.mesh, &pose);
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_PASS);
    cr_assert_float_eq(b.found.statistics.mean, 0.9, 0.02);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(alignment, a_wide_hole_that_alone_holds_the_pose_is_not_also_moved) {
    static const kt_profile_corner outline[] = {{30, 0, 0, 30}, {-30, 0, 0, 30}};
    kt_part disc = {0};
    kt_part_extrude(&disc, KT_PART_ADD, kt_transform_identity(), 10, outline, 2);
    kt_part wide = disc;
    kt_part_cylinder(&disc, KT_PART_CUT, (kt_vec3){18, 0, -5}, 6, 20);
    kt_part_cylinder(&wide, KT_PART_CUT, (kt_vec3){18, 0, -5}, 6.15, 20);
    test_bench b;
    set_nominal(&b, &disc, 48, 0.1);
    kt_scan scan = scan_of(&wide, 9);
    cr_assert(inspect(&b, &scan.mesh) && b.found.failed_checks == 1);
    cr_assert_float_eq(measured(&b, "hole-1 diameter").value, 12.3, 0.015);
    cr_assert(measured(&b, "hole-1 position").value < 0.04);
    kt_scan_free(&scan);
    clear_bench(&b);
}

// The top is 0.5 high, which its own limits allow, and which would drag an even fit past those of the bottom.
Test(alignment, a_loose_face_does_not_drag_a_tight_one_out) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 1);
    b.plan.of_faces[kt_nominal_find_face(&b.nominal, "plane-1")] = (kt_limits){-0.1, 0.1};
    kt_scan scan = kt_scan_simulate(&plate, (kt_scan_options){12000, 0.01, .seed = 10});
    kt_transform_mesh(&scan.mesh, &(kt_transform){.rows = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1.05}}});
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_PASS);
    cr_assert(fabs(b.found.alignment.transform.shift.z) < 0.02);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(alignment, stock_that_the_limits_ask_for_is_not_fitted_away_from_an_open_scan) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 1);
    kt_plan_set_profile(&b.plan, &b.nominal, (kt_limits){0.1, 0.5});
    kt_scan scan = kt_scan_simulate(&plate, (kt_scan_options){12000, 0.01, 11, .laser = true});
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_FAIL);
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        kt_vec3 *p = &scan.mesh.vertices[v];
        *p = kt_add_scaled(*p, kt_nominal_probe(&b.nominal, *p, INFINITY, KT_NONE).normal, 0.3);
    }
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_PASS);
    cr_assert_float_eq(b.found.statistics.mean, 0.3, 0.02);
    kt_scan_free(&scan);
    clear_bench(&b);
}

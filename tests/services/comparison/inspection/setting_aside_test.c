// Faults that must not be taken for a fixture or for noise.
#include <criterion/criterion.h>

#include "tests/services/comparison/inspection/fixture.h"

static test_bench b;
static kt_scan scan;

static void tear_down(void) {
    kt_scan_free(&scan);
    clear_bench(&b);
}

TestSuite(setting_aside, .fini = tear_down, .timeout = 200);

static const kt_scan_options USUAL = {12000, 0.01, .seed = 1};

Test(setting_aside, the_fixture_height_excuses_a_clamp_but_not_a_missing_hole) {
    kt_part part = kt_part_plate();
    set_nominal(&b, &part, 48, 0.1);
    b.options.fixture_height = 2;
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){70, 20, 8}, (kt_vec3){90, 27, 18});
    scan = kt_scan_simulate(&part, USUAL);
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_PASS);
    kt_scan_free(&scan);
    part = kt_part_plate();
    part.solid_count--;
    scan = kt_scan_simulate(&part, USUAL);
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_FAIL);
}

static kt_part bored_hub(double floor) {
    const kt_profile_corner profile[] = {{0, 0, 0, 0},  {14, 0, 0, 0},    {12, 24, 0, 0},
                                         {5, 24, 0, 0}, {5, floor, 0, 0}, {0, floor, 0, 0}};
    kt_part part = {0};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    return part;
}

static bool is_not_in_shadow(kt_vec3 centre, kt_vec3 normal) {
    const double radius = hypot(centre.x, centre.y);
    return radius > 5.5 || (radius < 3 && normal.z > 0) || normal.z < -0.9;
}

Test(setting_aside, the_floor_of_a_shallow_hole_is_no_fixture_though_its_wall_was_not_seen) {
    const kt_part drawn = bored_hub(6);
    const kt_part made = bored_hub(14);
    set_nominal(&b, &drawn, 48, 0.1);
    scan = kt_scan_simulate(&made, USUAL);
    keep_triangles(&scan.mesh, is_not_in_shadow);
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_FAIL);
}

Test(setting_aside, a_fault_where_the_cloud_is_thin_is_not_a_crowd_of_spikes) {
    const kt_part plate = kt_part_plate();
    set_nominal(&b, &plate, 48, 0.1);
    scan = kt_scan_simulate(&plate, (kt_scan_options){60000, 0.01, .seed = 1});
    kt_random random = {1};
    kt_mesh cloud = {.vertices = scan.mesh.vertices};
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        const kt_vec3 point = scan.mesh.vertices[v];
        cloud.vertices[cloud.vertex_count] = point;
        cloud.vertex_count += point.x < 45 || kt_random_below(&random, 80) == 0;
    }
    cr_assert(inspect(&b, &cloud) && b.found.verdict == KT_VERDICT_PASS);
    for (uint32_t v = 0; v < cloud.vertex_count; v++) {
        cloud.vertices[v].z -= cloud.vertices[v].x > 50 && cloud.vertices[v].z > 9.9 ? 0.4 : 0;
    }
    b.plan.checks.count = 0;
    cr_assert(inspect(&b, &cloud) && b.found.verdict == KT_VERDICT_FAIL);
}

// The plate's sections, 1 apart, with a point every 0.07 along them.
static kt_mesh scan_in_lines(const kt_part *part) {
    KT_LIST(kt_vec3) points = {0};
    kt_random random = {1};
    const kt_vec3 across = kt_unit((kt_vec3){3, 2, 2});
    scan = kt_scan_simulate(part, (kt_scan_options){30000, 0, .seed = 1, .sharp_edges = true});
    for (uint32_t t = 0; t < scan.mesh.triangle_count; t++) {
        const double level = round(kt_dot(kt_triangle_centre(&scan.mesh, t), across));
        kt_vec3 ends[3];
        int count = 0;
        for (int k = 0; k < 3; k++) {
            const kt_vec3 from = kt_triangle_corner(&scan.mesh, t, k);
            const kt_vec3 side = kt_sub(kt_triangle_corner(&scan.mesh, t, (k + 1) % 3), from);
            const double share = (level - kt_dot(from, across)) / kt_dot(side, across);
            ends[count] = kt_add_scaled(from, side, share);
            count += share >= 0 && share < 1;
        }
        const int steps = count == 2 ? (int)lround(kt_distance(ends[0], ends[1]) / 0.07) : 0;
        for (int i = 0; i < steps; i++) {
            const kt_vec3 point = kt_add_scaled(ends[0], kt_sub(ends[1], ends[0]), (i + 0.5) / steps);
            KT_REQUIRE(KT_PUSH(&points, kt_add_scaled(point, kt_unit(kt_triangle_cross(&scan.mesh, t)),
                                                      0.01 * kt_random_normal(&random))));
        }
    }
    return (kt_mesh){.vertices = points.items, .vertex_count = (uint32_t)points.count};
}

Test(setting_aside, a_line_scanners_cloud_is_a_surface) {
    const kt_part spindle = kt_part_spindle();
    set_nominal(&b, &spindle, 48, 0.1);
    kt_mesh cloud = scan_in_lines(&spindle);
    const kt_transform pose = kt_random_pose(&(kt_random){1}, 50);
    kt_transform_mesh(&cloud, &pose);
    cr_assert(inspect(&b, &cloud) && b.found.verdict == KT_VERDICT_PASS && b.found.fits.coverage > 0.9,
              "%d %g", b.found.verdict, b.found.fits.coverage);
    cr_assert_float_eq(measured(&b, "shaft-1 diameter").value, 50, 0.02);
    kt_mesh_free(&cloud);
}

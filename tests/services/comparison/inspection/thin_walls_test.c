#include <criterion/criterion.h>

#include "tests/services/comparison/inspection/fixture.h"

static test_bench b;
static kt_scan scan;

// A sheet 1 thick and 30 wide in z, that runs along x from `start` to 40, and is bent up there.
static kt_part bent_sheet(double start) {
    const kt_profile_corner outline[] = {{start, 0, 0, 0}, {40, 0, 6, 0}, {40, 15, 0, 0},
                                         {39, 15, 0, 0},   {39, 1, 5, 0}, {start, 1, 0, 0}};
    kt_part part = {0};
    kt_part_extrude(&part, KT_PART_ADD, kt_transform_identity(), 30, outline, KT_COUNT_OF(outline));
    return part;
}

static void set_up_sheet(double tolerance, double start) {
    const kt_part drawn = bent_sheet(0);
    const kt_part made = bent_sheet(start);
    set_nominal(&b, &drawn, 48, tolerance);
    scan = kt_scan_simulate(&made, (kt_scan_options){24000, 0.01, .seed = 1});
}

static void tear_down(void) {
    kt_scan_free(&scan);
    clear_bench(&b);
}

TestSuite(thin_walls, .fini = tear_down, .timeout = 200);

static bool is_inner_side(kt_vec3 centre, kt_vec3 normal) {
    return centre.y > 0.9 && centre.x < 39.1 && normal.y - normal.x > 0.9;
}

static void press_dent(double depth) {
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        kt_vec3 *p = &scan.mesh.vertices[v];
        p->y -= depth * (1 + cos(M_PI * fmin(1, hypot(p->x - 18, p->z - 15) / 8))) / 2;
    }
}

// No point of the dent is farther than 0.5 from one side of the sheet or the other.
Test(thin_walls, a_dent_is_measured_from_its_own_side_of_the_sheet) {
    set_up_sheet(0.6, 0);
    keep_triangles(&scan.mesh, is_inner_side);
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_PASS);
    press_dent(1.4);
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_FAIL && b.found.failed_areas == 1);
    cr_assert_float_eq(b.found.areas.list.items[0].peak, -1.4, 0.1);
}

Test(thin_walls, a_sheet_that_is_cut_short_fails) {
    set_up_sheet(0.6, 3);
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_FAIL);
    cr_assert_float_eq(b.found.areas.list.items[0].peak, -3, 0.5);
}

Test(thin_walls, a_sheet_that_wanders_within_its_limits_passes) {
    set_up_sheet(0.8, 0);
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        kt_vec3 *p = &scan.mesh.vertices[v];
        p->y += p->x < 30 ? 0.6 * sin(p->x * M_PI / 15) : 0;
    }
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_PASS);
}

// Inside out, the inner side fits the outer but for the radius of the bend. A part with that radius would
// too.
Test(thin_walls, one_side_of_a_sheet_that_is_wound_backwards_neither_fails_nor_passes) {
    set_up_sheet(0.1, 0);
    keep_triangles(&scan.mesh, is_inner_side);
    turn_inside_out(&scan.mesh);
    cr_assert(inspect(&b, &scan.mesh) && b.cloud.reversed && b.found.verdict == KT_VERDICT_INCOMPLETE);
}

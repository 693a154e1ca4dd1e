// Faces that share no edge may still cross, and the kernel's checks do not see it.
#include "tests/services/solid/builder/fixture.h"

TestSuite(crossing, .timeout = 120);

static const double RADIUS = 8;
static const double WALL = 1.6;

// A block with a round void under its top, whose fitted sphere is moved up by `lift`.
static fixture with_lifted_void(double lift) {
    const kt_profile_corner ball[] = {{0, -RADIUS, 0, RADIUS}, {0, RADIUS, 0, 0}};
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){-12, -12, -12}, (kt_vec3){12, 12, RADIUS + WALL});
    kt_part_revolve(&part, KT_PART_CUT, kt_transform_identity(), ball, KT_COUNT_OF(ball));
    fixture made = scanned(&part, 10000, 1);
    kt_surface *sphere = &made.regions.items[region_of_kind(&made, KT_SURFACE_SPHERE)].surface;
    sphere->point = kt_transform_point(&made.pose, (kt_vec3){0, 0, lift});
    return made;
}

static double true_volume(void) {
    return 24 * 24 * (12 + RADIUS + WALL) - 4 * M_PI * pow(RADIUS, 3) / 3;
}

Test(crossing, a_wall_that_the_fits_make_very_thin_is_kept) {
    expect_exact(with_lifted_void(WALL - 0.005), 7, true_volume());
}

Test(crossing, a_wall_that_the_fits_make_thinner_than_nothing_is_rebuilt_from_the_scan) {
    fixture made = with_lifted_void(WALL + 0.2);
    const kt_solid_report *report = build(&made);
    expect_solid(report, true_volume(), 0.01);
    cr_expect(report->void_count == 1 && report->analytic_share < 1);
    release(&made);
}

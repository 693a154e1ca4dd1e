// From true surfaces the solid must be the part: its faces, and its volume in closed form.
#include <string.h>

#include "tests/services/solid/builder/fixture.h"

TestSuite(exact, .timeout = 120);

static kt_part revolved(const kt_profile_corner *profile, size_t count) {
    kt_part part = {0};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, count);
    return part;
}
#define REVOLVED(...)                                                                                        \
    revolved((kt_profile_corner[]){__VA_ARGS__},                                                             \
             sizeof((kt_profile_corner[]){__VA_ARGS__}) / sizeof(kt_profile_corner))

// From `base` along x.
static void add_rod(kt_part *part, kt_part_operation operation, kt_vec3 base, double radius, double length) {
    const kt_profile_corner profile[] = {
        {0, 0, 0, 0}, {radius, 0, 0, 0}, {radius, length, 0, 0}, {0, length, 0, 0}};
    kt_transform placing = kt_rotation((kt_vec3){0, 0, 0}, (kt_vec3){0, M_PI / 2, 0});
    placing.shift = base;
    kt_part_revolve(part, operation, placing, profile, KT_COUNT_OF(profile));
}

Test(exact, a_plate_with_tangent_corners_and_bores_in_any_pose) {
    const kt_part part = kt_part_plate();
    for (uint64_t seed = 1; seed <= 2; seed++) {
        expect_exact(scanned(&part, 12000, seed), 13, PLATE_VOLUME);
    }
}

Test(exact, a_countersunk_blind_hole_ends_in_an_apex) {
    const kt_part part = REVOLVED({0, 0, 0, 0}, {15, 0, 0, 0}, {15, 20, 0, 0}, {9, 20, 0, 0}, {5, 16, 0, 0},
                                  {5, 8, 0, 0}, {0, 5, 0, 0});
    const double hole = 4 * (81 + 45 + 25) / 3.0 + 25 * 8 + 25;
    expect_exact(scanned(&part, 8000, 1), 6, M_PI * (225 * 20 - hole));
}

Test(exact, a_ball_end_is_tangent_to_its_shaft) {
    const kt_part part = REVOLVED({0, 0, 0, 0}, {10, 0, 0, 0}, {10, 15, 0, 10}, {0, 25, 0, 0});
    expect_exact(scanned(&part, 5000, 2), 3, M_PI * (1500 + 2000 / 3.0));
}

Test(exact, a_whole_sphere_and_a_whole_torus_have_no_boundary) {
    const kt_part ball = REVOLVED({0, -10, 0, 10}, {0, 10, 0, 0});
    expect_exact(scanned(&ball, 3000, 3), 1, M_PI * 4000 / 3);
    const kt_part ring = REVOLVED({20, -5, 0, 5}, {20, 5, 0, 5});
    expect_exact(scanned(&ring, 5000, 3), 1, 2 * M_PI * M_PI * 20 * 25);
}

Test(exact, a_fillet_wider_than_its_axis_allows_is_a_spindle) {
    const kt_part part = REVOLVED({0, 0, 0, 0}, {12, 0, 0, 0}, {12, 20, 8, 0}, {0, 20, 0, 0});
    // Pappus: the corner taken away has its centroid (10 - 3 pi) / (12 - 3 pi) radii from the wall.
    const double removed = 2 * M_PI * (12 - 8 * (10 - 3 * M_PI) / (12 - 3 * M_PI)) * 64 * FILLET_AREA;
    expect_exact(scanned(&part, 6000, 4), 4, M_PI * 144 * 20 - removed);
}

Test(exact, a_barrel_is_the_inner_sheet_of_a_spindle) {
    const kt_part part = REVOLVED({0, -15, 0, 0}, {10, -15, 0, 25}, {10, 15, 0, 0}, {0, 15, 0, 0});
    // The integral of pi (sqrt(625 - z^2) - 10)^2 from -15 to 15.
    const double volume = M_PI * (725 * 30 - 2250 - 20 * (15 * 20 + 625 * asin(0.6)));
    expect_exact(scanned(&part, 6000, 5), 3, volume);
}

Test(exact, a_bend_runs_on_into_its_pipes) {
    kt_part part = REVOLVED({20, -6, 0, 6}, {20, 6, 0, 6});
    kt_part_box(&part, KT_PART_CUT, (kt_vec3){0, -40, -40}, (kt_vec3){40, 40, 40});
    add_rod(&part, KT_PART_ADD, (kt_vec3){-1e-6, 20, 0}, 6, 15);
    add_rod(&part, KT_PART_ADD, (kt_vec3){-1e-6, -20, 0}, 6, 15);
    expect_exact(scanned(&part, 10000, 6), 5, M_PI * 36 * (20 * M_PI + 30));
}

// The volume common to a shaft and a thinner rod that crosses its axis, by the midpoint rule.
static double crossing_volume(double shaft, double rod) {
    enum {
        STEPS = 200
    };
    double sum = 0;
    for (int i = 0; i < STEPS; i++) {
        const double angle = M_PI * ((i + 0.5) / STEPS - 0.5);
        sum += 4 * pow(rod * cos(angle), 2) * sqrt(shaft * shaft - pow(rod * sin(angle), 2)) * M_PI / STEPS;
    }
    return sum;
}

Test(exact, a_bore_through_curved_walls_has_spline_edges) {
    kt_part part = REVOLVED({8, 0, 0, 0}, {14, 0, 0, 0}, {14, 24, 0, 0}, {8, 24, 0, 0});
    add_rod(&part, KT_PART_CUT, (kt_vec3){-20, 0, 12}, 5, 40);
    expect_exact(scanned(&part, 12000, 7), 6,
                 M_PI * (196 - 64) * 24 - crossing_volume(14, 5) + crossing_volume(8, 5));
}

Test(exact, equal_shafts_meet_in_two_half_ellipses) {
    kt_part part = REVOLVED({0, -15, 0, 0}, {8, -15, 0, 0}, {8, 15, 0, 0}, {0, 15, 0, 0});
    add_rod(&part, KT_PART_ADD, (kt_vec3){0, 0, 0}, 8, 20);
    fixture made = scanned(&part, 8000, 13);
    build(&made);
    const char *step = kt_scratch_read(kt_scratch_path("part.step"), NULL);
    cr_expect(strstr(step, "ELLIPSE"));
    // The two share half of a Steinmetz solid.
    expect_exact(made, 5, M_PI * 64 * 50 - 8 * 512 / 3.0);
}

Test(exact, a_pyramid_has_one_corner_for_four_faces) {
    const kt_profile_corner roof[] = {{-10, 0, 0, 0}, {10, 0, 0, 0}, {0, 12, 0, 0}};
    const kt_profile_corner around[] = {
        {0, 12, 0, 0}, {15, -6, 0, 0}, {15, 30, 0, 0}, {-15, 30, 0, 0}, {-15, -6, 0, 0}};
    kt_transform across = kt_rotation((kt_vec3){0, 0, 0}, (kt_vec3){0, M_PI / 2, 0});
    across.shift.x = -15;
    kt_part part = {0};
    kt_part_extrude(&part, KT_PART_ADD, kt_translation((kt_vec3){0, 0, -12}), 24, roof, KT_COUNT_OF(roof));
    kt_part_extrude(&part, KT_PART_CUT, across, 30, around, KT_COUNT_OF(around));
    for (uint64_t seed = 1; seed <= 2; seed++) {
        fixture made = scanned(&part, 4000, seed);
        cr_expect(build(&made)->edge_count == 8);
        expect_exact(made, 5, 400 * 12 / 3.0);
    }
}

Test(exact, a_void_is_an_inner_shell) {
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){0, 0, 0}, (kt_vec3){30, 30, 20});
    kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){15, 15, 5}, 6, 10);
    fixture made = scanned(&part, 6000, 8);
    cr_expect(build(&made)->void_count == 1);
    expect_exact(made, 9, 18000 - 360 * M_PI);
}

Test(exact, a_void_belongs_to_the_body_around_it_and_not_to_a_ring_around_that) {
    kt_part part = REVOLVED({17, -6, 0, 0}, {20, -6, 0, 0}, {20, 6, 0, 0}, {17, 6, 0, 0});
    kt_part_cylinder(&part, KT_PART_ADD, (kt_vec3){0, 0, -10}, 13, 20);
    kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){0, 0, -4}, 5, 8);
    fixture made = scanned(&part, 10000, 8);
    const kt_solid_report *report = build(&made);
    cr_expect(report->closed && report->solid_count == 2 && report->void_count == 1);
    cr_expect(fabs(report->volume - M_PI * (111 * 12 + 169 * 20 - 25 * 8)) < 1e-2);
    release(&made);
}

Test(exact, two_bodies_are_two_solids) {
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){0, 0, 0}, (kt_vec3){10, 10, 10});
    kt_part_cylinder(&part, KT_PART_ADD, (kt_vec3){25, 5, 0}, 6, 10);
    fixture made = scanned(&part, 6000, 9);
    const kt_solid_report *report = build(&made);
    cr_expect(report->closed && report->solid_count == 2 && report->void_count == 0);
    cr_expect(fabs(report->volume - (1000 + 360 * M_PI)) < 1e-3);
    release(&made);
}

Test(exact, a_cad_export_gets_its_curves_back) {
    const kt_part plate = kt_part_plate();
    expect_exact(from_scan(kt_scan_tessellate(&plate, 16), &plate), 13, PLATE_VOLUME);
    const kt_part pin = REVOLVED({0, 0, 0, 0}, {7, 6, 0, 0}, {10, 6, 0, 0}, {10, 15, 0, 10}, {0, 25, 0, 0});
    expect_exact(from_scan(kt_scan_tessellate(&pin, 24), &pin), 4, M_PI * (98 + 900 + 2000 / 3.0));
}

Test(exact, the_size_of_the_part_does_not_matter) {
    for (int power = -2; power <= 4; power += 6) {
        const double unit = pow(10, power);
        const kt_part part =
            REVOLVED({0, 0, 0, 0}, {10 * unit, 0, 0, 0}, {10 * unit, 8 * unit, 0, 0}, {0, 20 * unit, 0, 0});
        expect_exact(scanned(&part, 4000, 10), 3, 1200 * M_PI * pow(unit, 3));
    }
}

Test(exact, the_deviation_from_true_surfaces_is_the_noise) {
    const kt_part part = kt_part_showcase();
    fixture made = scanned(&part, 8000, 11);
    const kt_solid_report *report = build(&made);
    static const uint32_t counts[] = {
        [KT_SURFACE_PLANE] = 7, [KT_SURFACE_SPHERE] = 1, [KT_SURFACE_CYLINDER] = 5,
        [KT_SURFACE_CONE] = 1,  [KT_SURFACE_TORUS] = 1,  [KT_SURFACE_FREEFORM] = 0};
    cr_expect(memcmp(report->surface_counts, counts, sizeof counts) == 0);
    cr_expect(fabs(report->deviation.rms / made.regions.noise - 1) < 0.05);
    cr_expect(report->deviation.from_shape.distance > 3 * made.regions.noise);
    cr_expect(report->deviation.from_shape.distance < 6 * made.regions.noise);
    release(&made);
}

Test(exact, the_same_scan_gives_the_same_file) {
    const kt_part part = kt_part_spindle();
    fixture made = scanned(&part, 6000, 12);
    build(&made);
    const char *first = kt_scratch_read(kt_scratch_path("part.step"), NULL);
    build(&made);
    cr_expect(strcmp(first, kt_scratch_read(kt_scratch_path("part.step"), NULL)) == 0);
    release(&made);
}

// Faces about one mesh edge wide, which the labels show in part or not at all, must come back analytic.
#include "tests/services/solid/builder/fixture.h"

TestSuite(narrow, .timeout = 120);

static kt_part slab(void) {
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){0, 0, 0}, (kt_vec3){40, 30, 8});
    return part;
}

static uint32_t face_at(const kt_part *part, kt_vec3 point) {
    uint32_t face = 0;
    kt_part_distance(part, point, &face);
    return face;
}

// As a segmentation would that has not found face `missed`.
static fixture scanned_without(const kt_part *part, uint32_t missed, uint32_t heir, uint64_t seed) {
    kt_scan scan = kt_scan_simulate(part, usual_scan(7000, seed));
    for (uint32_t t = 0; t < scan.mesh.triangle_count; t++) {
        scan.faces[t] = scan.faces[t] == missed ? heir : scan.faces[t];
    }
    return from_scan(scan, part);
}

// The lower step is within the gap that an edge may leave, which would take two thirds of it off the volume.
Test(narrow, a_missed_round_step_gets_a_cylinder) {
    const double heights[] = {0.4, 0.9};
    for (size_t i = 0; i < KT_COUNT_OF(heights); i++) {
        kt_part part = slab();
        const uint32_t wall = kt_part_cylinder(&part, KT_PART_ADD, (kt_vec3){20, 15, 4}, 9, 4 + heights[i]);
        fixture made = scanned_without(&part, wall, face_at(&part, (kt_vec3){2, 2, 8.1}), 8);
        const kt_solid_report *report = build(&made);
        // The wall is placed to within half a mesh edge.
        expect_solid(report, 9600 + M_PI * 81 * heights[i],
                     M_PI * 9 * made.regions.mean_edge * heights[i] / 9600);
        cr_expect(report->face_count == 8 && report->surface_counts[KT_SURFACE_CYLINDER] == 1);
        cr_expect(report->inferred_count == 1 && report->widest_gap < 0.01);
        release(&made);
    }
}

Test(narrow, a_missed_straight_step_gets_a_plane) {
    kt_part part = slab();
    kt_part_box(&part, KT_PART_CUT, (kt_vec3){25, -1, 7.3}, (kt_vec3){41, 31, 9});
    fixture made = scanned_without(&part, face_at(&part, (kt_vec3){25.01, 15, 7.7}),
                                   face_at(&part, (kt_vec3){2, 2, 8.1}), 3);
    const kt_solid_report *report = build(&made);
    expect_solid(report, 9600 - 15 * 30 * 0.7, 15 * made.regions.mean_edge * 0.7 / 9600);
    cr_expect(report->face_count == 8 && report->surface_counts[KT_SURFACE_PLANE] == 8);
    release(&made);
}

Test(narrow, a_face_goes_on_between_a_boss_and_an_edge_that_it_nearly_touches) {
    for (uint64_t seed = 1; seed <= 2; seed++) {
        kt_part part = slab();
        kt_part_cylinder(&part, KT_PART_ADD, (kt_vec3){20, 10.6, 4}, 10, 12);
        expect_exact(scanned(&part, 8000, seed), 8, 9600 + M_PI * 100 * 8);
    }
}

static const double DISC_VOLUME = M_PI * 400 * 10;

// A disc whose top edge is broken, by a face that has no region.
static fixture disc_broken_by(const kt_profile_corner broken[2], uint64_t seed) {
    const kt_profile_corner profile[] = {{0, 0, 0, 0}, {20, 0, 0, 0}, broken[0], broken[1], {0, 10, 0, 0}};
    kt_part part = {0};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    return scanned_without(&part, face_at(&part, (kt_vec3){20, 0, 10}), face_at(&part, (kt_vec3){0, 5, 10.1}),
                           seed);
}

Test(narrow, a_chamfer_one_edge_wide_gets_its_cone) {
    const double legs[][2] = {{1.1, 1.1}, {0.9, 1.56}}; // 45 and 30 degrees
    for (size_t i = 0; i < KT_COUNT_OF(legs); i++) {
        const double across = legs[i][0];
        const double down = legs[i][1];
        fixture made =
            disc_broken_by((kt_profile_corner[]){{20, 10 - down, 0, 0}, {20 - across, 10, 0, 0}}, i);
        const kt_solid_report *report = build(&made);
        const double removed = M_PI * (20 - across / 3) * across * down;
        expect_solid(report, DISC_VOLUME - removed, 0.1 * removed / DISC_VOLUME);
        cr_expect(report->face_count == 4 && report->surface_counts[KT_SURFACE_CONE] == 1);
        cr_expect(report->inferred_count == 1 && report->deviation.rms < 1.05 * made.regions.noise);
        release(&made);
    }
}

Test(narrow, an_edge_that_is_rounded_as_by_a_scanner_stays_sharp) {
    const double radii[] = {0.8, 1.3, 1.8};
    for (size_t i = 0; i < KT_COUNT_OF(radii); i++) {
        const double radius = radii[i];
        expect_exact(
            disc_broken_by((kt_profile_corner[]){{20, 10 - radius, 0, radius}, {20 - radius, 10, 0, 0}}, i),
            3, DISC_VOLUME);
    }
}

// The scan shows a groove of 20 degrees only down to where it is 2.5 edges wide, and its vertices all lie on
// faces.
Test(narrow, a_sharp_groove_goes_on_below_where_the_scan_closes_it) {
    const double slope = tan(10 * KT_DEGREE);
    const double half_width = 0.8;
    const double unseen = half_width / slope;
    const kt_profile_corner groove[] = {{-half_width, unseen, 0, 0},
                                        {half_width, unseen, 0, 0},
                                        {30 * slope, 30, 0, 0},
                                        {-30 * slope, 30, 0, 0}};
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){-12, -5, 0}, (kt_vec3){12, 22, 20});
    kt_part_extrude(&part, KT_PART_CUT, kt_translation((kt_vec3){0, 0, -1}), 22, groove, KT_COUNT_OF(groove));
    const uint32_t floor = face_at(&part, (kt_vec3){0, unseen + 0.01, 10});
    const uint32_t walls[2] = {face_at(&part, (kt_vec3){-15 * slope, 15, 10}),
                               face_at(&part, (kt_vec3){15 * slope, 15, 10})};
    kt_scan scan =
        kt_scan_simulate(&part, (kt_scan_options){.triangle_count = 20000, .noise = 0.05, .seed = 1});
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        kt_vec3 *point = &scan.mesh.vertices[v];
        if (fabs(point->x) < half_width && fabs(point->y - unseen) < 5 * scan.noise) {
            point->x = 0.95 * copysign(half_width, point->x) + 0.05 * point->x;
        }
    }
    for (uint32_t t = 0; t < scan.mesh.triangle_count; t++) {
        scan.faces[t] =
            scan.faces[t] == floor ? walls[kt_triangle_centre(&scan.mesh, t).x > 0] : scan.faces[t];
    }
    fixture made = from_scan(scan, &part);
    cr_expect(fabs(build(&made)->deviation.from_scan.distance - unseen) < 0.5, "%g",
              made.report.deviation.from_scan.distance);
    expect_exact(made, 9, 20 * (24 * 27 - 22 * 22 * slope));
}

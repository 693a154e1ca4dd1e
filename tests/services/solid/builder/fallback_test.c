// From spoiled regions and incomplete scans the solid must still be valid, and lose only what it must.
#include "common/core/random.h"
#include "common/geometry/flats.h"
#include "tests/services/solid/builder/fixture.h"

TestSuite(fallback, .timeout = 120);

static uint32_t add_freeform_region(fixture *made) {
    kt_region *items = realloc(made->regions.items, (made->regions.count + 1) * sizeof(kt_region));
    cr_assert(items);
    items[made->regions.count] = (kt_region){.surface.kind = KT_SURFACE_FREEFORM};
    made->regions.items = items;
    return made->regions.count++;
}

static kt_part block(void) {
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){0, 0, 0}, (kt_vec3){40, 30, 20});
    return part;
}

// Leaves out the triangles within `radius` of a point of the part.
static void blind(kt_scan *scan, kt_vec3 point, double radius) {
    uint32_t kept = 0;
    for (uint32_t t = 0; t < scan->mesh.triangle_count; t++) {
        if (kt_distance(kt_triangle_centre(&scan->mesh, t), kt_transform_point(&scan->pose, point)) >
            radius) {
            scan->faces[kept] = scan->faces[t];
            scan->mesh.triangles[kept++] = scan->mesh.triangles[t];
        }
    }
    scan->mesh.triangle_count = kept;
}

Test(fallback, ragged_boundaries_change_nothing) {
    const kt_part part = kt_part_plate();
    for (uint64_t seed = 1; seed <= 2; seed++) {
        fixture made = scanned(&part, 15000, seed);
        kt_random random = {seed};
        for (uint32_t half_edge = 0; half_edge < 3 * made.regions.label_count; half_edge++) {
            if (kt_random_below(&random, 5) == 0 && made.manifold.twins[half_edge] != KT_NONE) {
                made.regions.labels[half_edge / 3] = made.regions.labels[made.manifold.twins[half_edge] / 3];
            }
        }
        expect_exact(made, 13, PLATE_VOLUME);
    }
}

Test(fallback, freeform_slivers_along_edges_are_no_faces) {
    const kt_part part = kt_part_plate();
    fixture made = scanned(&part, 15000, 4);
    const uint32_t sliver = add_freeform_region(&made);
    uint32_t *spoiled = KT_NEW(uint32_t, made.regions.label_count);
    for (uint32_t t = 0; t < made.regions.label_count; t++) {
        const uint32_t *labels = made.regions.labels;
        const bool beside_edge = kt_on_border(&made.manifold, labels, 3 * t) ||
                                 kt_on_border(&made.manifold, labels, 3 * t + 1) ||
                                 kt_on_border(&made.manifold, labels, 3 * t + 2);
        spoiled[t] = beside_edge ? sliver : labels[t];
    }
    free(made.regions.labels);
    made.regions.labels = spoiled;
    expect_exact(made, 13, PLATE_VOLUME);
}

Test(fallback, a_face_found_twice_is_one) {
    const kt_part part = block();
    fixture made = scanned(&part, 4000, 5);
    const uint32_t twin = add_freeform_region(&made);
    made.regions.items[twin] = made.regions.items[0];
    for (uint32_t t = 0; t < made.regions.label_count; t++) {
        made.regions.labels[t] =
            made.regions.labels[t] == 0 && centre_on_part(&made, t).x < 15 ? twin : made.regions.labels[t];
    }
    expect_exact(made, 6, 24000);
}

Test(fallback, two_faces_back_to_back_in_one_region_each_face_their_own_way) {
    kt_part part = block();
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){30, 0, 10}, (kt_vec3){40, 30, 28});
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){35, 0, 20}, (kt_vec3){50, 30, 28});
    uint32_t top = 0;
    uint32_t underside = 0;
    kt_part_distance(&part, (kt_vec3){10, 15, 20.1}, &top);
    kt_part_distance(&part, (kt_vec3){45, 15, 19.9}, &underside);
    kt_scan scan = kt_scan_simulate(&part, usual_scan(6000, 5));
    for (uint32_t t = 0; t < scan.mesh.triangle_count; t++) {
        scan.faces[t] = scan.faces[t] == underside ? top : scan.faces[t];
    }
    expect_exact(from_scan(scan, &part), 10, 24000 + 20 * 30 * 8);
}

Test(fallback, a_freeform_region_becomes_a_patch) {
    const kt_profile_corner profile[] = {
        {0, 0, 0, 0}, {20, 0, 0, 0}, {20, 10, 0, 0}, {12, 10, 0, 20}, {0, 14, 0, 0}};
    kt_part part = {0};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    fixture made = scanned(&part, 10000, 6);
    made.regions.items[region_of_kind(&made, KT_SURFACE_SPHERE)].surface.kind = KT_SURFACE_FREEFORM;
    const kt_solid_report *report = build(&made);
    expect_solid(report, M_PI * (4000 + 16 * (60 - 4) / 3.0), 1e-3);
    cr_expect(report->face_count == 4 && report->surface_counts[KT_SURFACE_FREEFORM] == 1);
    cr_expect(fabs(report->spline_share - 160 * M_PI / report->area) < 0.01);
    cr_expect(report->deviation.rms < 1.1 * made.regions.noise);
    release(&made);
}

Test(fallback, a_part_with_no_known_surface_is_all_patches) {
    const kt_profile_corner profile[] = {{20, -8, 0, 8}, {20, 8, 0, 8}};
    kt_part part = {0};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    fixture made = scanned(&part, 3000, 7);
    for (uint32_t region = 0; region < made.regions.count; region++) {
        made.regions.items[region].surface.kind = KT_SURFACE_FREEFORM;
    }
    const kt_solid_report *report = build(&made);
    expect_solid(report, 2 * M_PI * M_PI * 20 * 64, 5e-3);
    cr_expect(report->spline_share > 0.99 && report->face_count < 20);
    release(&made);
}

Test(fallback, a_wrong_surface_costs_only_its_own_neighbourhood) {
    const kt_part part = kt_part_plate();
    fixture made = scanned(&part, 10000, 9);
    kt_surface *last = &made.regions.items[made.regions.count - 1].surface;
    last->radius += 4 * made.regions.mean_edge;
    const kt_solid_report *report = build(&made);
    expect_solid(report, PLATE_VOLUME, 5e-3);
    cr_expect(report->analytic_share > 0.95);
    cr_expect(report->deviation.from_shape.distance < made.regions.mean_edge);
    cr_expect(report->lost_regions.count == 1 && report->lost_regions.items[0] == made.regions.count - 1);
    release(&made);
}

Test(fallback, surfaces_that_do_not_quite_meet_still_close) {
    const kt_part part = kt_part_plate();
    fixture made = scanned(&part, 10000, 1);
    kt_random random = {1};
    for (uint32_t region = 0; region < made.regions.count; region++) {
        const kt_vec3 error = {kt_random_normal(&random), kt_random_normal(&random),
                               kt_random_normal(&random)};
        kt_surface *surface = &made.regions.items[region].surface;
        surface->point = kt_add_scaled(surface->point, error, 0.3 * made.regions.noise);
    }
    const kt_solid_report *report = build(&made);
    expect_solid(report, PLATE_VOLUME, 1e-2);
    cr_expect(report->face_count == 13 && report->analytic_share == 1);
    release(&made);
}

Test(fallback, gaps_on_a_face_an_edge_and_a_corner_are_bridged) {
    const kt_part part = block();
    kt_scan scan = kt_scan_simulate(&part, usual_scan(10000, 10));
    blind(&scan, (kt_vec3){20, 15, 20}, 5);
    blind(&scan, (kt_vec3){20, 0, 0}, 5);
    blind(&scan, (kt_vec3){40, 30, 20}, 5);
    fixture made = from_scan(scan, &part);
    cr_expect(build(&made)->bridged_gaps.count >= 3 && made.report.open_gaps.count == 0);
    expect_exact(made, 6, 24000);
}

Test(fallback, an_unseen_side_is_not_invented) {
    const kt_part part = block();
    kt_scan scan = kt_scan_simulate(&part, usual_scan(6000, 11));
    blind(&scan, (kt_vec3){20, 15, -9999}, 10001);
    fixture made = from_scan(scan, &part);
    const kt_solid_report *report = build(&made);
    cr_expect(!report->closed && report->solid_count == 0 && report->face_count == 5);
    cr_assert(report->open_gaps.count == 1);
    cr_expect(kt_distance(report->open_gaps.items[0].centre,
                          kt_transform_point(&made.pose, (kt_vec3){20, 15, 2})) < 2);
    release(&made);
}

Test(fallback, the_unseen_end_of_a_chamfered_shaft_gets_no_tip) {
    const kt_profile_corner profile[] = {
        {0, 0, 0, 0}, {8, 0, 0, 0}, {11, 3, 0, 0}, {11, 80, 0, 0}, {0, 80, 0, 0}};
    kt_part part = {0};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    kt_scan scan = kt_scan_simulate(&part, usual_scan(12000, 13));
    blind(&scan, (kt_vec3){0, 0, -9999}, 9999.7);
    fixture made = from_scan(scan, &part);
    cr_expect(!build(&made)->closed && made.report.open_gaps.count == 1);
    release(&made);
}

Test(fallback, a_hole_gets_a_flat_bottom_where_the_scan_ends_unless_it_may_go_through) {
    kt_part part = block();
    kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){20, 15, 6}, 3, 20);
    kt_scan scan = kt_scan_simulate(&part, usual_scan(8000, 12));
    blind(&scan, (kt_vec3){20, 15, 6}, 5);
    fixture made = from_scan(scan, &part);
    const kt_solid_report *report = build(&made);
    expect_solid(report, 24000 - M_PI * 9 * 10, 1e-3);
    cr_expect(report->face_count == 8 && report->inferred_count == 1);
    release(&made);

    scan = kt_scan_simulate(&part, usual_scan(8000, 12));
    blind(&scan, (kt_vec3){20, 15, -9999}, 10007);
    made = from_scan(scan, &part);
    cr_expect(build(&made)->open_gaps.count == 2 && made.report.face_count == 6);
    release(&made);
}

Test(fallback, a_mesh_without_triangles_is_refused) {
    kt_solid_report report;
    kt_error error;
    cr_assert(!kt_solid_build(&report, (kt_step_target){kt_scratch_path("none.step"), "none"},
                              &(kt_manifold){0}, &(kt_regions){0}, NULL, &error));
    cr_expect(error.code == KT_ERROR_INPUT);
}

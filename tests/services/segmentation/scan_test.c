#include <omp.h>
#include <string.h>

#include "tests/services/segmentation/judge.h"

TestSuite(scan, .timeout = 300);

Test(scan, finds_every_face_of_all_five_kinds_in_any_pose) {
    const kt_part parts[] = {kt_part_showcase(), kt_part_spindle(), kt_part_bracket((kt_bracket_faults){0})};
    for (size_t i = 0; i < KT_COUNT_OF(parts); i++) {
        judged j = judge_scan(&parts[i], 40000, i + 1);
        expect_every_face(&j, 0.8, 0);
        judged_free(&j);
    }
}

Test(scan, measures_the_noise_and_reports_it_in_the_residuals) {
    const kt_part part = kt_part_spindle();
    const double levels[] = {0.01, 0.1};
    for (size_t i = 0; i < KT_COUNT_OF(levels); i++) {
        const kt_scan scan = kt_scan_simulate(
            &part, (kt_scan_options){.triangle_count = 15000, .noise = levels[i], .seed = 4});
        judged j = judge(scan, &part);
        expect_every_face(&j, 0.8, 0);
        const kt_region *largest = &j.found.regions.items[0];
        cr_assert(fabs(j.found.regions.noise / scan.noise - 1) < 0.1);
        cr_assert(fabs(largest->rms_residual / scan.noise - 1) < 0.1);
        cr_assert(largest->max_residual > 2.5 * scan.noise && largest->max_residual < 5 * scan.noise);
        judged_free(&j);
    }
}

Test(scan, needs_no_noise_and_no_chamfered_edges) {
    const kt_part part = kt_part_spindle();
    judged j = judge(
        kt_scan_simulate(&part, (kt_scan_options){.triangle_count = 15000, .seed = 5, .sharp_edges = true}),
        &part);
    expect_every_face(&j, 0.9, 1e-3);
    judged_free(&j);
}

Test(scan, gives_the_same_regions_at_any_scale) {
    const kt_part part = kt_part_spindle();
    judged j = judge_scan(&part, 10000, 6);
    // Powers of two, so that only a threshold with a unit could change the result.
    const double factors[] = {0x1p-12, 0x1p24};
    for (size_t i = 0; i < KT_COUNT_OF(factors); i++) {
        for (uint32_t v = 0; v < j.manifold.mesh.vertex_count; v++) {
            j.manifold.mesh.vertices[v] = kt_scale(j.manifold.mesh.vertices[v], factors[i]);
        }
        kt_segmentation scaled;
        kt_error error;
        cr_assert(kt_segment(&scaled, &j.manifold, NULL, &error));
        cr_assert(scaled.regions.count == j.found.regions.count);
        uint32_t differing = 0;
        for (uint32_t t = 0; t < scaled.regions.label_count; t++) {
            differing += scaled.regions.labels[t] != j.found.regions.labels[t];
        }
        cr_assert(differing < scaled.regions.label_count / 500);
        kt_segmentation_free(&scaled);
    }
    judged_free(&j);
}

Test(scan, gives_the_same_result_at_any_thread_count) {
    const kt_part part = kt_part_showcase();
    omp_set_num_threads(1);
    judged one = judge_scan(&part, 20000, 7);
    omp_set_num_threads(3);
    judged three = judge_scan(&part, 20000, 7);
    const kt_regions *a = &one.found.regions;
    const kt_regions *b = &three.found.regions;
    cr_assert(a->count == b->count && memcmp(a->labels, b->labels, a->label_count * sizeof *a->labels) == 0);
    for (uint32_t r = 0; r < a->count; r++) {
        cr_assert(a->items[r].surface.radius == b->items[r].surface.radius);
        cr_assert(a->items[r].rms_residual == b->items[r].rms_residual);
    }
    judged_free(&one);
    judged_free(&three);
}

static kt_part turned(const kt_profile_corner *profile, size_t count) {
    kt_part part = {0};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, count);
    return part;
}

// The scans below have edges of about 1 mm.

Test(scan, finds_a_hole_and_a_fillet_three_edges_in_radius) {
    const kt_profile_corner profile[] = {{3, 0, 0, 0}, {25, 0, 0, 0}, {25, 20, 3, 0}, {3, 20, 0, 0}};
    const kt_part part = turned(profile, KT_COUNT_OF(profile));
    judged j = judge_scan(&part, 18000, 8);
    expect_every_face(&j, 0.75, 0);
    judged_free(&j);
}

Test(scan, tells_two_cones_that_meet_at_a_few_degrees_from_a_torus) {
    const kt_profile_corner profile[] = {
        {0, 0, 0, 0}, {25, 0, 0, 0}, {23, 8, 0, 0}, {20, 16, 0, 0}, {0, 16, 0, 0}};
    const kt_part part = turned(profile, KT_COUNT_OF(profile));
    judged j = judge_scan(&part, 13000, 9);
    expect_every_face(&j, 0.8, 0);
    judged_free(&j);
}

Test(scan, keeps_a_step_one_edge_high_in_one_piece) {
    const kt_profile_corner profile[] = {{0, 0, 0, 0},   {25, 0, 0, 0},  {25, 10, 0, 0},
                                         {15, 10, 0, 0}, {15, 11, 0, 0}, {0, 11, 0, 0}};
    const kt_part part = turned(profile, KT_COUNT_OF(profile));
    judged j = judge_scan(&part, 13000, 10);
    expect_every_face(&j, 0.5, 0);
    judged_free(&j);
}

Test(scan, takes_an_edge_rounded_by_under_a_cell_for_a_sharp_one) {
    const kt_profile_corner profile[] = {{0, 0, 0, 0}, {25, 0, 0.8, 0}, {25, 12, 0.8, 0}, {0, 12, 0, 0}};
    const kt_part part = turned(profile, KT_COUNT_OF(profile));
    judged j = judge_scan(&part, 13000, 11);
    cr_assert(j.found.regions.count == 3 && j.found.fillets.count == 0);
    judged_free(&j);
}

Test(scan, joins_the_halves_of_a_face_that_holes_in_the_scan_have_parted) {
    const kt_profile_corner profile[] = {
        {0, 0, 0, 0}, {25, 0, 0, 0}, {25, 12, 0, 0}, {22, 15, 0, 0}, {0, 15, 0, 0}};
    const kt_part part = turned(profile, KT_COUNT_OF(profile));
    kt_scan scan =
        kt_scan_simulate(&part, (kt_scan_options){.triangle_count = 13000, .noise = 0.05, .seed = 12});
    uint32_t kept = 0;
    for (uint32_t t = 0; t < scan.mesh.triangle_count; t++) {
        const kt_vec3 centre = kt_triangle_centre(&scan.mesh, t);
        if (kt_distance((kt_vec3){fabs(centre.x), centre.y, centre.z}, (kt_vec3){23.5, 0, 13.5}) > 5) {
            scan.faces[kept] = scan.faces[t];
            scan.mesh.triangles[kept++] = scan.mesh.triangles[t];
        }
    }
    scan.mesh.triangle_count = kept;
    judged j = judge(scan, &part);
    cr_assert(j.found.regions.count == 4);
    cr_assert(fabs(area_of_kind(&j.found.regions, KT_SURFACE_CONE) / area_of_kind(&j.truth, KT_SURFACE_CONE) -
                   1) < 0.1);
    judged_free(&j);
}

Test(scan, keeps_faces_whole_whose_error_of_form_is_several_times_the_noise) {
    const kt_part part = kt_part_spindle();
    kt_scan scan =
        kt_scan_simulate(&part, (kt_scan_options){.triangle_count = 30000, .noise = 0.01, .seed = 13});
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        const kt_vec3 p = scan.mesh.vertices[v];
        const kt_vec3 wave = {sin(p.y / 3 + p.z / 4), sin(p.z / 3 + p.x / 4), sin(p.x / 3 - p.y / 4)};
        scan.mesh.vertices[v] = kt_add_scaled(p, wave, 5 * scan.noise);
    }
    judged j = judge(scan, &part);
    expect_every_face(&j, 0.7, 0);
    cr_assert(j.found.regions.noise > 3 * scan.noise);
    judged_free(&j);
}

Test(scan, leaves_a_freeform_face_as_such_and_finds_the_faces_around_it) {
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){-30, -30, -8}, (kt_vec3){30, 30, 0});
    kt_scan scan =
        kt_scan_simulate(&part, (kt_scan_options){.triangle_count = 24000, .noise = 0.05, .seed = 14});
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        kt_vec3 *p = &scan.mesh.vertices[v];
        p->z += (1 + p->z / 8) * (p->z > -7) * 3 * sin(p->x / 9) * cos(p->y / 7 + p->x / 20);
    }
    judged j = judge(scan, &part);
    cr_assert(j.found.regions.count == 6, "%u regions", j.found.regions.count);
    cr_assert(j.found.regions.items[0].surface.kind == KT_SURFACE_FREEFORM);
    for (uint32_t r = 1; r < 6; r++) {
        cr_assert(j.found.regions.items[r].surface.kind == KT_SURFACE_PLANE);
    }
    judged_free(&j);
}

Test(scan, finds_the_tips_of_narrow_teeth_on_one_cylinder) {
    enum {
        TEETH = 14
    };
    kt_part part = {0};
    kt_part_cylinder(&part, KT_PART_ADD, (kt_vec3){0, 0, 0}, 30, 24);
    kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){0, 0, -5}, 16, 40);
    for (int tooth = 0; tooth < TEETH; tooth++) {
        const double angle = 2 * M_PI * tooth / TEETH;
        kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){30 * cos(angle), 30 * sin(angle), -5}, 4.8, 40);
    }
    judged j = judge_scan(&part, 28000, 15);
    int tips = 0;
    for (uint32_t r = 0; r < j.found.regions.count; r++) {
        const kt_surface *surface = &j.found.regions.items[r].surface;
        tips += surface->kind == KT_SURFACE_CYLINDER && fabs(surface->radius - 30) < 0.05;
    }
    cr_assert(tips == TEETH, "%d tips", tips);
    judged_free(&j);
}

Test(scan, refuses_a_mesh_without_triangles) {
    kt_segmentation found;
    kt_error error;
    cr_assert_not(kt_segment(&found, &(kt_manifold){0}, NULL, &error));
    cr_assert(error.code == KT_ERROR_INPUT);
}

#include "tests/services/segmentation/judge.h"

TestSuite(features, .timeout = 300);

static size_t count_fillets(const kt_segmentation *found, kt_fillet_kind kind, double radius) {
    size_t count = 0;
    for (size_t f = 0; f < found->fillets.count; f++) {
        count +=
            found->fillets.items[f].kind == kind && fabs(found->fillets.items[f].radius / radius - 1) < 0.03;
    }
    return count;
}

Test(features, a_rounded_plate_with_a_tower_has_its_fillets_extrusion_and_revolution) {
    const kt_part part = kt_part_showcase();
    judged j = judge_scan(&part, 40000, 21);
    cr_assert(j.found.fillets.count == 5);
    cr_assert(count_fillets(&j.found, KT_FILLET_PLANE_PLANE, 25) == 4);
    cr_assert(count_fillets(&j.found, KT_FILLET_PLANE_CYLINDER, 12) == 1);
    size_t outlines = 0;
    for (size_t e = 0; e < j.found.extrusions.count; e++) {
        outlines += j.found.extrusions.items[e].regions.count == 8;
    }
    cr_assert(outlines == 1);
    // The fillet, the wall, the cone and the top; not the plate that they stand on.
    cr_assert(j.found.revolutions.count == 1 && j.found.revolutions.items[0].regions.count == 4);
    judged_free(&j);
}

Test(features, edges_have_the_kind_angle_and_length_of_the_true_ones) {
    kt_part part = {0};
    const kt_profile_corner profile[] = {{0, 0, 0, 0},   {25, 0, 0, 0},  {25, 10, 0, 0},
                                         {15, 10, 0, 0}, {15, 30, 5, 0}, {0, 30, 0, 0}};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    judged j = judge_scan(&part, 20000, 22);
    double lengths[3] = {0};
    size_t closed = 0;
    cr_assert(j.found.edges.count == 5);
    for (size_t e = 0; e < j.found.edges.count; e++) {
        const kt_feature_edge *edge = &j.found.edges.items[e];
        closed += edge->closed;
        cr_assert(fabs(edge->angle - (edge->kind == KT_EDGE_TANGENT ? 0 : M_PI / 2)) < KT_DEGREE);
        lengths[edge->kind] += edge->length / (2 * M_PI);
    }
    // The simulated scan has a slit, which opens one of them.
    cr_assert(closed >= 4);
    cr_assert(fabs(lengths[KT_EDGE_CONVEX] / 50 - 1) < 0.01, "%g", lengths[KT_EDGE_CONVEX]);
    cr_assert(fabs(lengths[KT_EDGE_CONCAVE] / 15 - 1) < 0.01, "%g", lengths[KT_EDGE_CONCAVE]);
    cr_assert(fabs(lengths[KT_EDGE_TANGENT] / 25 - 1) < 0.02, "%g", lengths[KT_EDGE_TANGENT]);
    judged_free(&j);
}

Test(features, a_bore_has_its_length_and_a_full_turn_and_a_corner_a_quarter) {
    const kt_part part = kt_part_plate();
    judged j = judge(kt_scan_tessellate(&part, 48), &part);
    size_t bores = 0;
    for (uint32_t r = 0; r < j.found.regions.count; r++) {
        if (j.found.regions.items[r].surface.kind == KT_SURFACE_CYLINDER) {
            const kt_region_extent *extent = &j.found.extents[r];
            cr_assert(fabs(extent->length - 10) < 1e-6);
            cr_assert(extent->span == 2 * M_PI || fabs(extent->span - M_PI / 2) < 1e-6);
            bores += extent->span == 2 * M_PI;
        }
    }
    cr_assert(bores == 2);
    judged_free(&j);
}

Test(features, a_ball_rolled_between_a_dome_and_a_plate_is_a_fillet) {
    // A sphere of 15 about the origin; a ball of 4 on the plane z = 0.
    const double reach = sqrt(19 * 19 - 4 * 4);
    const kt_profile_corner profile[] = {{0, -6, 0, 0},
                                         {28, -6, 0, 0},
                                         {28, 0, 0, 0},
                                         {reach, 0, 0, -4},
                                         {reach * 15 / 19, 4 * 15.0 / 19, 0, 15},
                                         {0, 15, 0, 0}};
    kt_part part = {0};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    judged j = judge_scan(&part, 20000, 23);
    cr_assert(j.found.fillets.count == 1 && count_fillets(&j.found, KT_FILLET_PLANE_SPHERE, 4) == 1);
    cr_assert(j.found.fillets.items[0].concave);
    judged_free(&j);
}

Test(features, a_box_rounded_all_over_has_twelve_fillets_and_eight_corners) {
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){-20, -16, -14}, (kt_vec3){20, 16, 14});
    kt_scan scan = kt_scan_simulate(&part, (kt_scan_options){.triangle_count = 20000, .seed = 24});
    kt_random random = {24};
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        const kt_vec3 p = scan.mesh.vertices[v];
        const kt_vec3 core = {fmin(fmax(p.x, -14), 14), fmin(fmax(p.y, -10), 10), fmin(fmax(p.z, -8), 8)};
        scan.mesh.vertices[v] =
            kt_add_scaled(core, kt_unit(kt_sub(p, core)), 6 + 0.02 * kt_random_normal(&random));
    }
    judged j = judge(scan, &part);
    cr_assert(j.found.regions.count == 26, "%u regions", j.found.regions.count);
    cr_assert(count_fillets(&j.found, KT_FILLET_PLANE_PLANE, 6) == 12);
    cr_assert(count_fillets(&j.found, KT_FILLET_CORNER, 6) == 8);
    judged_free(&j);
}

Test(features, known_regions_are_described_without_being_moved) {
    const kt_part part = kt_part_spindle();
    kt_scan scan = kt_scan_tessellate(&part, 24);
    judged j = {0};
    kt_scan_truth(&j.manifold, &j.truth, &scan, &part);
    kt_scan_free(&scan);
    const kt_region largest = j.truth.items[0];
    kt_error error;
    cr_assert(kt_segmentation_describe(&j.found, &j.truth, &j.manifold, &error));
    cr_assert(j.found.regions.items[0].surface.radius == largest.surface.radius);
    cr_assert(count_fillets(&j.found, KT_FILLET_PLANE_CYLINDER, 5) == 1);
    cr_assert(j.found.revolutions.count == 1 &&
              j.found.revolutions.items[0].regions.count == j.found.regions.count);
    judged_free(&j);
}

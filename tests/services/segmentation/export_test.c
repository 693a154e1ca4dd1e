#include "common/geometry/repair.h"
#include "tests/services/segmentation/judge.h"

TestSuite(export, .timeout = 300);

static kt_scan posed_export(const kt_part *part, uint32_t sides, uint64_t seed) {
    kt_scan scan = kt_scan_tessellate(part, sides);
    scan.pose = kt_random_pose(&(kt_random){seed}, 100);
    kt_transform_mesh(&scan.mesh, &scan.pose);
    return scan;
}

static void round_to(kt_mesh *mesh, double step) {
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const kt_vec3 p = kt_scale(mesh->vertices[v], 1 / step);
        mesh->vertices[v] = kt_scale((kt_vec3){round(p.x), round(p.y), round(p.z)}, step);
    }
}

Test(export, finds_every_face_exactly_however_finely_it_is_divided) {
    const kt_part parts[] = {kt_part_spindle(), kt_part_plate()};
    const uint32_t sides[] = {16, 36, 120};
    for (size_t i = 0; i < KT_COUNT_OF(parts) * KT_COUNT_OF(sides); i++) {
        judged j = judge(posed_export(&parts[i % 2], sides[i / 2], i), &parts[i % 2]);
        expect_every_face(&j, 0.999, 1e-6);
        judged_free(&j);
    }
}

Test(export, allows_for_a_text_file_with_three_decimals) {
    const kt_part part = kt_part_spindle();
    kt_scan scan = posed_export(&part, 36, 7);
    round_to(&scan.mesh, 1e-3);
    judged j = judge(scan, &part);
    expect_every_face(&j, 0.999, 1e-3);
    judged_free(&j);
}

Test(export, takes_a_hexagon_and_an_octagon_for_planes) {
    kt_part part = {0};
    const kt_profile_corner profile[] = {{0, 0, 0, 0}, {10, 0, 0, 0}, {10, 8, 0, 0}, {0, 8, 0, 0}};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    for (uint32_t sides = 6; sides <= 8; sides += 2) {
        judged j = judge(posed_export(&part, sides, sides), &part);
        cr_assert(j.found.regions.count == sides + 2);
        cr_assert(area_of_kind(&j.found.regions, KT_SURFACE_CYLINDER) == 0);
        judged_free(&j);
    }
}

Test(export, does_not_take_a_shallow_chamfer_for_a_fillet) {
    kt_part part = {0};
    const kt_profile_corner profile[] = {
        {0, 0, 0, 0}, {10, 0, 0, 0}, {10, 20, 0, 0}, {9.5, 22, 0, 0}, {0, 22, 0, 0}};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    judged j = judge(posed_export(&part, 32, 1), &part);
    expect_every_face(&j, 0.999, 1e-6);
    judged_free(&j);
}

Test(export, leaves_an_oval_freeform) {
    kt_part part = {0};
    const kt_profile_corner profile[] = {{0, 0, 0, 0}, {10, 0, 0, 0}, {10, 8, 0, 0}, {0, 8, 0, 0}};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, KT_COUNT_OF(profile));
    kt_scan scan = kt_scan_tessellate(&part, 64);
    kt_transform_mesh(&scan.mesh, &(kt_transform){.rows = {{1.5, 0, 0}, {0, 1, 0}, {0, 0, 1}}});
    judged j = judge(scan, &part);
    cr_assert(j.found.regions.count == 3, "%u regions", j.found.regions.count);
    cr_assert(j.found.regions.items[0].surface.kind == KT_SURFACE_FREEFORM);
    judged_free(&j);
}

Test(export, finds_the_faces_when_the_few_vertices_are_inexact_as_after_decimation) {
    const kt_part part = kt_part_plate();
    kt_scan scan = kt_scan_tessellate(&part, 40);
    kt_manifold welded;
    kt_regions truth;
    kt_scan_truth(&welded, &truth, &scan, &part);
    kt_scan_free(&scan);
    kt_random random = {3};
    for (uint32_t v = 0; v < welded.mesh.vertex_count; v++) {
        const kt_vec3 error = {kt_random_normal(&random), kt_random_normal(&random),
                               kt_random_normal(&random)};
        welded.mesh.vertices[v] = kt_add_scaled(welded.mesh.vertices[v], error, 0.01);
    }
    judged j = {.manifold = welded, .truth = truth};
    kt_error error;
    cr_assert(kt_segment(&j.found, &j.manifold, NULL, &error));
    expect_every_face(&j, 0.75, 0.1);
    judged_free(&j);
}

Test(export, takes_one_triangle_for_a_plane) {
    kt_vec3 points[] = {{0, 0, 5}, {3, 0, 5}, {0, 4, 5}};
    kt_mesh mesh = kt_mesh_clone(&(kt_mesh){points, &(kt_triangle){{0, 1, 2}}, 3, 1});
    judged j = {0};
    kt_error error;
    cr_assert(kt_repair(&j.manifold, NULL, &mesh, &error) && kt_segment(&j.found, &j.manifold, NULL, &error));
    const kt_region *region = &j.found.regions.items[0];
    cr_assert(j.found.regions.count == 1 && region->surface.kind == KT_SURFACE_PLANE);
    cr_assert(fabs(region->area - 6) < 1e-12 && fabs(region->surface.axis.z - 1) < 1e-12);
    judged_free(&j);
}

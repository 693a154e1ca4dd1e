// These also hold the simulated parts to their closed forms.
#include <criterion/criterion.h>

#include "common/core/memory.h"
#include "common/geometry/measures.h"
#include "tests/support/scan.h"

TestSuite(measures, .timeout = 120);

Test(measures, a_plate_has_its_volume_wherever_it_is) {
    const kt_part part = kt_part_plate();
    kt_scan export = kt_scan_tessellate(&part, 400);
    const double outline = 80 * 30 + 45 * 20 + (1 - M_PI / 4) * (25 - 2 * 36) - M_PI * (81 + 16);
    const kt_measures near = kt_mesh_measure(&export.mesh);
    cr_assert_float_eq(near.volume, 10 * outline, 0.2);
    const kt_transform away = kt_rotation((kt_vec3){3e7, -1e7, 2e7}, (kt_vec3){1, 2, 0.5});
    kt_transform_mesh(&export.mesh, &away);
    const kt_measures far = kt_mesh_measure(&export.mesh);
    cr_assert_float_eq(far.volume, near.volume, 1e-4);
    cr_assert_float_eq(far.area, near.area, 1e-4);
    cr_assert(kt_distance(far.centroid, kt_transform_point(&away, near.centroid)) < 1e-6);
    kt_scan_free(&export);
}

Test(measures, a_scan_lies_on_its_true_faces_and_faces_as_they_do) {
    static kt_part parts[3];
    parts[0] = kt_part_showcase();
    parts[1] = kt_part_bracket((kt_bracket_faults){0});
    parts[2] = kt_part_spindle();
    const uint32_t face_counts[] = {15, 26, 7};
    for (size_t p = 0; p < KT_COUNT_OF(parts); p++) {
        kt_scan scan = kt_scan_simulate(&parts[p], (kt_scan_options){20000, .seed = p, .posed = true});
        kt_manifold manifold;
        kt_regions regions;
        kt_scan_truth(&manifold, &regions, &scan, &parts[p]);
        cr_assert(kt_manifold_closed(&manifold));
        cr_assert_float_eq((double)manifold.mesh.triangle_count, 20000, 2000);
        cr_assert_eq(regions.count, face_counts[p], "%u", regions.count);
        double agreeing = 0;
        for (uint32_t t = 0; t < manifold.mesh.triangle_count; t++) {
            kt_vec3 normal;
            const kt_surface *surface = &regions.items[regions.labels[t]].surface;
            const double gap = kt_surface_probe(surface, kt_triangle_corner(&manifold.mesh, t, 0), &normal);
            agreeing += fabs(gap) < 1e-8 && kt_dot(normal, kt_triangle_cross(&manifold.mesh, t)) > 0;
        }
        cr_assert(agreeing > 0.9 * manifold.mesh.triangle_count);
        kt_manifold_free(&manifold);
        kt_regions_free(&regions);
        kt_scan_free(&scan);
    }
}

Test(measures, a_pose_and_its_inverse_cancel) {
    kt_random random = {3};
    const kt_transform pose = kt_random_pose(&random, 100);
    const kt_transform back = kt_transform_inverse(&pose);
    const kt_transform both = kt_transform_then(&pose, &back);
    cr_assert(kt_transform_angle(&both) < 1e-14 && kt_length(both.shift) < 1e-12);
    const kt_transform quarter = kt_rotation((kt_vec3){1, 0, 0}, (kt_vec3){0, 0, M_PI / 2});
    cr_assert(kt_distance(kt_transform_point(&quarter, (kt_vec3){2, 0, 5}), (kt_vec3){1, 1, 5}) < 1e-14);
    cr_assert_float_eq(kt_transform_angle(&quarter), M_PI / 2, 1e-14);
}

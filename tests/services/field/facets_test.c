#include "tests/services/field/models.h"

TestSuite(facets, .timeout = 60);

Test(facets, distances_and_signs_agree_with_every_triangle_and_with_the_part) {
    const kt_part part = kt_part_plate();
    kt_scan meshes[2] = {kt_scan_tessellate(&part, 64),
                         kt_scan_simulate(&part, (kt_scan_options){.triangle_count = 3000})};
    kt_random random = {1};
    for (int i = 0; i < 2; i++) {
        const kt_transform pose = kt_random_pose(&random, 1e5);
        kt_transform_mesh(&meshes[i].mesh, &pose);
        kt_arena arena = {0};
        kt_facets facets;
        cr_assert(kt_facets_build(&facets, &arena, &meshes[i].mesh));
        for (int query = 0; query < 300; query++) {
            const kt_vec3 local = {kt_random_between(&random, -10, 90), kt_random_between(&random, -10, 60),
                                   kt_random_between(&random, -10, 20)};
            const kt_vec3 point = kt_transform_point(&pose, local);
            double least = INFINITY;
            for (uint32_t t = 0; t < meshes[i].mesh.triangle_count; t++) {
                least = fmin(least, kt_triangle_nearest(&meshes[i].mesh, t, point).distance);
            }
            assert_near(kt_facets_nearest(&facets, point, false).distance, least, 1e-4);
            assert_near(kt_facets_nearest(&facets, point, true).distance, least, 0);
            uint32_t face = 0;
            const double truth = kt_part_distance(&part, local, &face);
            cr_assert(fabs(truth) < 1.5 || kt_facets_winding(&facets, point) == (truth < 0));
        }
        kt_arena_free(&arena);
        kt_scan_free(&meshes[i]);
    }
}

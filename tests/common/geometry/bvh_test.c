#include <criterion/criterion.h>

#include "common/geometry/bvh.h"
#include "tests/support/scan.h"

TestSuite(bvh, .timeout = 60);

static kt_vec3 random_point(kt_random *random) {
    return (kt_vec3){kt_random_between(random, -10, 90), kt_random_between(random, -10, 60),
                     kt_random_between(random, -10, 20)};
}

Test(bvh, the_nearest_point_is_the_nearest_of_all_triangles) {
    const kt_part part = kt_part_plate();
    kt_scan export = kt_scan_tessellate(&part, 64);
    kt_random random = {1};
    const kt_transform pose = kt_random_pose(&random, 1e6);
    kt_transform_mesh(&export.mesh, &pose);
    kt_bvh bvh;
    kt_error error;
    cr_assert(kt_bvh_build(&bvh, &export.mesh, &error));
    kt_hit hit = {.triangle = KT_NONE};
    for (int i = 0; i < 500; i++) {
        const kt_vec3 local = random_point(&random);
        const kt_vec3 point = kt_transform_point(&pose, local);
        double least = INFINITY;
        for (uint32_t t = 0; t < export.mesh.triangle_count; t++) {
            least = fmin(least, kt_triangle_nearest(&export.mesh, t, point).distance);
        }
        hit = kt_bvh_nearest(&bvh, point, INFINITY, hit.triangle);
        cr_assert_float_eq(hit.distance, least, 1e-9);
        cr_assert_float_eq(kt_distance(hit.point, point), least, 1e-8);
        cr_assert_eq(kt_bvh_nearest(&bvh, point, 0.99 * least, KT_NONE).triangle, KT_NONE);
        double to_others = 30;
        for (uint32_t t = 0; t < export.mesh.triangle_count; t++) {
            const bool other = export.faces[t] != export.faces[hit.triangle];
            to_others =
                other ? fmin(to_others, kt_triangle_nearest(&export.mesh, t, point).distance) : to_others;
        }
        cr_assert_float_eq(kt_bvh_clearance(&bvh, point, 30, export.faces, export.faces[hit.triangle]),
                           to_others, 1e-9);
        uint32_t face = 0;
        const double exact = kt_part_distance(&part, local, &face);
        cr_assert(exact > 0 ? least > exact - 0.02 : fabs(least + exact) < 0.02);
    }
    kt_bvh_free(&bvh);
    kt_scan_free(&export);
}

Test(bvh, no_ray_from_inside_escapes_even_through_a_vertex) {
    const kt_part part = kt_part_spindle();
    kt_scan export = kt_scan_tessellate(&part, 24);
    kt_bvh bvh;
    kt_error error;
    cr_assert(kt_bvh_build(&bvh, &export.mesh, &error));
    const kt_vec3 inside = {0, 0, 7};
    for (uint32_t v = 0; v < export.mesh.vertex_count; v++) {
        const kt_hit hit = kt_bvh_cast(&bvh, inside, kt_sub(export.mesh.vertices[v], inside), 0, INFINITY);
        cr_assert(hit.triangle != KT_NONE);
    }
    cr_assert_float_eq(kt_bvh_cast(&bvh, (kt_vec3){20, 1, 100}, (kt_vec3){0, 0, -2}, 0, INFINITY).distance,
                       42.5, 1e-12);
    cr_assert_float_eq(kt_bvh_cast(&bvh, (kt_vec3){20, 1, 100}, (kt_vec3){0, 0, -2}, 43, INFINITY).distance,
                       50, 1e-12);
    cr_assert_eq(kt_bvh_cast(&bvh, (kt_vec3){20, 1, 100}, (kt_vec3){0, 0, -2}, 0, 42).triangle, KT_NONE);
    kt_bvh_free(&bvh);
    kt_scan_free(&export);
}

Test(bvh, a_triangle_without_area_still_has_a_nearest_point) {
    const kt_mesh needle = {(kt_vec3[]){{0, 0, 0}, {4, 0, 0}, {1, 0, 0}}, (kt_triangle[]){{{0, 1, 2}}}, 3, 1};
    cr_assert_float_eq(kt_triangle_nearest(&needle, 0, (kt_vec3){3, 3, 4}).distance, 5, 1e-12);
    cr_assert_float_eq(kt_triangle_nearest(&needle, 0, (kt_vec3){6, 0, 0}).distance, 2, 1e-12);
}

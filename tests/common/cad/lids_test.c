#include "common/cad/lids.h"

#include <criterion/criterion.h>

#include "common/geometry/measures.h"
#include "common/geometry/repair.h"
#include "tests/support/scan.h"

TestSuite(lids, .timeout = 60);

Test(lids, a_gap_is_closed_only_if_it_is_small_enough) {
    kt_vec3 corners[] = {{0, 0, 0}, {3, 0, 0}, {0, 4, 0}, {0, 0, 9}};
    kt_triangle sides[] = {{{0, 1, 3}}, {{0, 3, 2}}, {{1, 2, 3}}};
    kt_mesh mesh = kt_mesh_clone(&(kt_mesh){corners, sides, 4, 3});
    kt_manifold body;
    kt_error error;
    kt_lid widest = {.width = 0};
    cr_assert(kt_repair(&body, NULL, &mesh, &error));
    cr_assert(kt_lids_put(&body, 5.9, &widest) && !kt_manifold_closed(&body) && widest.width == 0);
    cr_assert(kt_lids_put(&body, 6.1, &widest) && kt_manifold_closed(&body));
    cr_expect(fabs(kt_mesh_measure(&body.mesh).volume - 18) < 1e-12);
    cr_expect(fabs(widest.width - 1) < 1e-12 && kt_distance(widest.centre, (kt_vec3){1, 4 / 3.0, 0}) < 1e-12);
    kt_manifold_free(&body);
}

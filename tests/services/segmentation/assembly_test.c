#include <criterion/criterion.h>

#include "common/geometry/repair.h"
#include "services/segmentation/assembly.h"
#include "tests/support/scan.h"

TestSuite(assembly, .timeout = 60);

Test(assembly, a_plane_faces_the_way_that_most_of_its_triangles_do) {
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){0, 0, 0}, (kt_vec3){20, 20, 2});
    kt_scan scan = kt_scan_simulate(&part, (kt_scan_options){.triangle_count = 2000});
    kt_manifold plate;
    kt_error error;
    cr_assert(kt_repair(&plate, NULL, &scan.mesh, &error));
    kt_labelling labelling = {.labels = KT_NEW(uint32_t, plate.mesh.triangle_count),
                              .source = KT_SURFACES_SCANNED};
    // Both face up, so the lower one faces inwards.
    for (int top = 0; top < 2; top++) {
        cr_assert(
            KT_PUSH(&labelling.surfaces,
                    (kt_surface){.kind = KT_SURFACE_PLANE, .point = {0, 0, 2.0 * top}, .axis = {0, 0, 1}}));
    }
    for (uint32_t t = 0; t < plate.mesh.triangle_count; t++) {
        labelling.labels[t] = kt_triangle_centre(&plate.mesh, t).z > 1;
    }
    kt_regions regions;
    cr_assert(kt_assemble_regions(&regions, &labelling, &plate) && regions.count == 2);
    for (uint32_t r = 0; r < 2; r++) {
        cr_assert(regions.items[r].surface.axis.z == regions.items[r].surface.point.z - 1);
    }
    kt_regions_free(&regions);
    KT_LIST_FREE(&labelling.surfaces);
    kt_manifold_free(&plate);
    kt_scan_free(&scan);
}

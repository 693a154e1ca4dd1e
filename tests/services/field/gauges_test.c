#include "services/field/clearance.h"
#include "services/field/thickness.h"
#include "tests/services/field/models.h"

TestSuite(gauges, .timeout = 120);

// Without its map.
static kt_thickness walls_of(kt_faceted part, double limit, size_t places) {
    kt_thickness found;
    kt_error error;
    cr_assert(kt_thickness_measure(&found, &part, limit, &error), "%s", error.message);
    cr_assert(found.places.count == places, "%zu thin places; the least is %f at %f %f %f",
              found.places.count, found.least.thickness, found.least.from.x, found.least.from.y,
              found.least.from.z);
    const kt_thickness figures = {.least = found.least, .median = found.median, .thin_area = found.thin_area};
    kt_thickness_free(&found);
    kt_faceted_free(&part);
    return figures;
}

static kt_thickness thickness_of(kt_manifold part, double limit, size_t places) {
    return walls_of((kt_faceted){.manifold = part}, limit, places);
}

Test(gauges, a_wall_at_the_limit_passes_and_outer_edges_are_not_thin) {
    const kt_thickness found =
        thickness_of(manifold_of("rotate([10, 20, 30]) cube([40, 3, 1.5]);", NULL, 0.4), 1.5, 0);
    assert_near(found.least.thickness, 1.5, 1e-4);
    assert_near(found.median, 1.5, 1e-4);
}

Test(gauges, each_thin_floor_is_one_place) {
    const kt_thickness found = thickness_of(manifold_of("difference() { cube([60, 8, 3]); translate([3, 2, "
                                                        "1]) cube(4); translate([30, 2, 1.2]) cube(4); }",
                                                        NULL, 0.4),
                                            1.5, 2);
    assert_near(found.least.thickness, 1, 1e-4);
    assert_near(found.least.from.x, 5, 2.5);
    cr_assert(found.thin_area > 64 && found.thin_area < 90, "%f", found.thin_area);
}

Test(gauges, a_neck_between_two_corners_is_found) {
    const char *text = "difference() { cube([60, 8, 3]); translate([5, -1, -1]) cube([5, 4.7, 5]); "
                       "translate([10.8, 4.3, -1]) cube(5); }";
    assert_near(thickness_of(manifold_of(text, NULL, 0.2), 1.5, 1).least.thickness, 1, 1e-3);
}

Test(gauges, the_tip_of_a_pit_is_found_between_the_samples) {
    const char *text = "difference() { cube([200, 8, 8]); translate([50.3, 4.1, 0.2]) cylinder(h = 9, r1 = "
                       "0, r2 = 3, $fn = 4); }";
    const kt_gauge least = thickness_of(manifold_of(text, NULL, 0.4), 0.5, 1).least;
    assert_near(least.thickness, 0.2, 1e-3);
    assert_near(least.from.x, 50.3, 1e-2);
}

Test(gauges, a_model_is_judged_on_its_true_faces_however_coarse_its_mesh) {
    const char *crossed = "difference() { cube([100, 9, 10]); translate([50.4, -1, 3.7]) rotate([-90, 0, 0]) "
                          "cylinder(h = 12, r = 1.5); "
                          "translate([-1, 4.3, 7.2]) rotate([0, 90, 0]) cylinder(h = 102, r = 1.5); }";
    assert_near(walls_of(faceted_of(crossed, 0.6), 0.51, 1).least.thickness, 0.5, 1e-3);
    const char *tube = "difference() { cylinder(h = 80, r = 3); cylinder(h = 99, r = 1.5); }";
    assert_near(walls_of(faceted_of(tube, 0.6), 1.5, 0).least.thickness, 1.5, 2e-3);
    walls_of(faceted_of(tube, 0.6), 1.51, 1);
    walls_of(
        faceted_of("shell(-1.5) { cube([90, 9, 5]); translate([9, 4.5, 4]) cylinder(r = 3, h = 4); }", 0.4),
        1.5, 0);
}

Test(gauges, a_wall_of_two_shells_is_as_thick_as_both) {
    for (int overlapping = 0; overlapping < 2; overlapping++) {
        const kt_box boxes[] = {{{0, 0, 0}, {100, 2, 0.35}},
                                {{0.1, 0.1, overlapping ? 0.3 : 0.35}, {99.9, 1.9, 0.7}}};
        assert_near(thickness_of(shells_of(boxes, 2), 1, 1).median, 0.7, 1e-4);
    }
}

Test(gauges, a_small_pin_on_a_large_face_is_no_fold) {
    const char *text = "cube([100, 3, 1.5]); translate([50, 1.5, 1]) cube([0.2, 0.2, 1]);";
    assert_near(thickness_of(manifold_of(text, NULL, 0.15), 1, 1).least.thickness, 0.2, 1e-3);
}

Test(gauges, a_tapering_wall_is_measured_at_its_thin_end) {
    const char *text = "linear_extrude(4) polygon([[0, 0], [30, 0], [30, 3], [0, 1]]);";
    assert_near(thickness_of(manifold_of(text, NULL, 0.3), 1.5, 1).least.thickness, 1, 0.005);
}

Test(gauges, a_fold_of_the_mesh_is_no_wall) {
    kt_manifold part = manifold_of(
        "intersection() { sphere(5); cube([2, 2, 40], true); } cube([40, 2, 2], true);", NULL, 0.1);
    // A vertex dragged past its neighbour folds some triangles under the rest.
    uint32_t top = 0;
    for (uint32_t t = 0; t < part.mesh.triangle_count; t++) {
        top = kt_triangle_centre(&part.mesh, t).z > kt_triangle_centre(&part.mesh, top).z ? t : top;
    }
    const uint32_t *corners = part.mesh.triangles[top].corners;
    kt_vec3 *vertex = &part.mesh.vertices[corners[0]];
    const kt_vec3 past = kt_add_scaled(part.mesh.vertices[corners[1]],
                                       kt_unit(kt_sub(part.mesh.vertices[corners[1]], *vertex)), 0.03);
    *vertex = kt_scale(past, 1.001);
    thickness_of(part, 1, 0);
}

Test(gauges, a_knife_edge_and_a_hairline_pin_are_thin) {
    cr_assert(
        thickness_of(manifold_of("linear_extrude(4) polygon([[0, 0], [30, 0], [30, 5]]);", NULL, 0.3), 1, 1)
            .least.thickness < 0.05);
    const char *pinned = "cube([60, 1, 1]); translate([0.5, 0.5, 0]) cylinder(d = 0.12, h = 3);";
    assert_near(thickness_of(manifold_of(pinned, NULL, 0.05), 0.5, 1).least.thickness, 0.12, 0.025);
}

Test(gauges, a_rod_is_as_thick_as_its_diameter) {
    assert_near(thickness_of(manifold_of("cylinder(d = 3, h = 100);", NULL, 0.35), 2.9, 0).least.thickness, 3,
                0.05);
}

Test(gauges, noise_in_a_scan_makes_no_thin_places) {
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){0, 0, 0}, (kt_vec3){200, 10, 10});
    const kt_scan_options options = {.triangle_count = 6000, .noise = 0.05, .seed = 2, .posed = true};
    assert_near(thickness_of(scan_of(&part, options), 3, 0).median, 10, 0.3);
}

static kt_clearance clearance_between(kt_faceted first, kt_faceted second) {
    kt_faceted parts[2] = {first, second};
    kt_clearance found;
    kt_error error;
    cr_assert(kt_clearance_measure(&found, parts, &error), "%s", error.message);
    kt_faceted_free(&parts[0]);
    kt_faceted_free(&parts[1]);
    return found;
}

static kt_clearance clearance_of(const char *first, const char *second) {
    return clearance_between((kt_faceted){.manifold = manifold_of(first, NULL, 0.25)},
                             (kt_faceted){.manifold = manifold_of(second, NULL, 0.25)});
}

#define EDGE_UP "rotate([45, 0, 0]) cube([20, 2, 2], true);"

Test(gauges, the_gap_between_crossed_edges_is_found_where_no_vertex_is) {
    const kt_clearance found = clearance_of(EDGE_UP, "translate([1, 0, 3]) rotate(90) " EDGE_UP);
    cr_assert_not(found.overlap);
    assert_near(found.gap, 3 - 2 * sqrt(2), 1e-5);
    assert_near(kt_distance(found.on_first, (kt_vec3){1, 0, sqrt(2)}), 0, 1e-4);
    assert_near(found.on_second.z, 3 - sqrt(2), 1e-4);
}

Test(gauges, crossed_edges_overlap_with_no_vertex_inside) {
    const kt_clearance found = clearance_of(EDGE_UP, "translate([1, 0, 2.5]) rotate(90) " EDGE_UP);
    const double sunk = 2 * sqrt(2) - 2.5;
    cr_assert(found.overlap && found.gap == 0);
    assert_near(found.depth, sunk / sqrt(2), 1e-3);
    assert_near(found.volume, 2 * pow(sunk, 3) / 3, 1e-4);
}

Test(gauges, parts_that_touch_do_not_overlap) {
    const kt_clearance found = clearance_of("rotate([10, 20, 30]) cube([20, 1, 1]);",
                                            "rotate([10, 20, 30]) translate([9, 1, 0.3]) cube([1, 20, 1]);");
    cr_assert(!found.overlap && found.gap == 0);
}

Test(gauges, a_part_overlaps_itself_and_what_it_swallows) {
    const kt_clearance same = clearance_of("cube([9, 2, 1]);", "cube([9, 2, 1]);");
    cr_assert(same.overlap);
    assert_near(same.volume, 18, 1e-3);
    const kt_clearance inner = clearance_of("translate([3, 3, 3]) cube([4, 1, 1]);", "cube(10);");
    cr_assert(inner.overlap);
    assert_near(inner.depth, 4, 1e-3);
}

Test(gauges, a_thin_sheet_overlaps_its_copy) {
    const kt_box sheet = {{0, 0, 0}, {200, 100, 0.1}};
    cr_assert(clearance_between((kt_faceted){.manifold = shells_of(&sheet, 1)},
                                (kt_faceted){.manifold = shells_of(&sheet, 1)})
                  .overlap);
}

Test(gauges, a_part_in_a_cavity_has_its_gap) {
    const kt_clearance found = clearance_of("translate([1.5, 2, 2]) cube(2);", "shell(-1) cube(6);");
    cr_assert_not(found.overlap);
    assert_near(found.gap, 0.5, 1e-4);
}

Test(gauges, the_fit_of_two_models_is_told_far_finer_than_their_facets) {
    const char *bored = "difference() { cube([8, 8, 3], true); cylinder(h = 12, r = 1.5, center = true); }";
    const char *pins[] = {"cylinder(h = 4, r = 1.49);", "cylinder(h = 4, r = 1.5);",
                          "cylinder(h = 4, r = 1.51);"};
    for (int i = 0; i < 3; i++) {
        const kt_clearance found = clearance_between(faceted_of(pins[i], 0.6), faceted_of(bored, 0.6));
        cr_assert(found.overlap == (i == 2) && found.uncertainty < 1e-3);
        assert_near(found.gap - found.depth, 0.01 * (1 - i), 2e-4);
    }
    const kt_clearance crossed = clearance_between(
        faceted_of("cylinder(h = 9, r = 1.5, center = true);", 0.6),
        faceted_of(
            "rotate(17) translate([3.1, 0, 0]) rotate([90, 0, 0]) cylinder(h = 9, r = 1.5, center = true);",
            0.6));
    assert_near(crossed.gap, 0.1, 2e-4);
}

Test(gauges, a_pin_in_a_bore_has_its_radial_gap) {
    const char *bored = "difference() { cube([8, 8, 0.6], true); cylinder(h = 12, r = 3.1, center = true); }";
    assert_near(clearance_of("cylinder(h = 1, r = 3, center = true);", bored).gap, 0.1, 0.01);
    assert_near(clearance_of("cylinder(h = 1, r = 3.12, center = true);", bored).depth, 0.02, 0.01);
}

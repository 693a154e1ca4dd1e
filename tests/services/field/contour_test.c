#include <omp.h>

#include "services/field/crossings.h"
#include "services/field/views.h"
#include "tests/services/field/models.h"

TestSuite(contour, .timeout = 120);

Test(contour, a_slanted_box_keeps_its_corners_and_little_else) {
    kt_manifold box = manifold_of("rotate([10, 20, 30]) cube([9, 10, 11]);", NULL, 0.2);
    cr_assert(box.mesh.triangle_count <= 40, "%u triangles", box.mesh.triangle_count);
    assert_near(kt_mesh_measure(&box.mesh).volume, 990, 1e-3);
    assert_near(kt_mesh_measure(&box.mesh).area, 598, 1e-3);
    kt_manifold_free(&box);
}

Test(contour, walls_near_the_size_of_a_cell_still_give_a_manifold) {
    for (int i = 0; i < 2; i++) {
        kt_manifold foam = manifold_of(
            "rotate([31, 17, 5]) { shell(0.2) sphere(4); for (x = [-1:1], y = [-2:2]) translate([x, y, 0]) "
            "cylinder(h = 12, d = 0.6, center = true); }",
            NULL, 0.32 + 0.14 * i);
        cr_assert(kt_manifold_closed(&foam));
        kt_manifold_free(&foam);
    }
}

Test(contour, the_mesh_is_the_same_at_any_thread_count) {
    const char *text = "fillet(concave = 1) { cube(8); sphere(5); }";
    omp_set_num_threads(1);
    kt_manifold one = manifold_of(text, NULL, 0.25);
    omp_set_num_threads(3);
    kt_manifold three = manifold_of(text, NULL, 0.25);
    cr_assert(one.mesh.vertex_count == three.mesh.vertex_count);
    for (uint32_t v = 0; v < one.mesh.vertex_count; v++) {
        cr_assert(kt_distance(one.mesh.vertices[v], three.mesh.vertices[v]) == 0);
    }
    kt_manifold_free(&one);
    kt_manifold_free(&three);
}

Test(contour, a_missed_fin_is_reported_and_the_default_cell_finds_it) {
    const char *text =
        "cube([20, 2, 2]); intersection() { translate([0, 1, 0]) cube([3, 9, 6]); cube([3, 1.06, 6]); }";
    for (int chosen = 0; chosen < 2; chosen++) {
        kt_figure figure;
        kt_contour contour;
        kt_error error;
        cr_assert(try_figure(&figure, &contour, text, NULL, chosen ? 0 : 0.5, &error));
        cr_assert(kt_contour_lacks_features(&contour) == !chosen);
        assert_near(kt_mesh_measure(&contour.mesh).volume, chosen ? 80.72 : 80, 0.05);
        cr_assert(chosen || contour.strays.items[0].z > 5);
        kt_contour_free(&contour);
        kt_figure_free(&figure);
    }
}

Test(contour, a_skin_across_a_hole_of_a_few_cells_is_missed_aloud_and_a_sharp_tip_is_not) {
    const char *texts[] = {
        "difference() { cube([9, 9, 3]); translate([4, 4, 0.01]) cylinder(d = 1.6, h = 5); }",
        "rotate([10, 20, 30]) cylinder(r1 = 4, r2 = 0, h = 12);"};
    for (int i = 0; i < 2; i++) {
        kt_figure figure;
        kt_contour contour;
        kt_error error;
        cr_assert(try_figure(&figure, &contour, texts[i], NULL, 0.5, &error));
        cr_assert(kt_contour_lacks_features(&contour) == (i == 0));
        cr_assert(i > 0 || kt_distance(contour.strays.items[0], (kt_vec3){4, 4, 0}) < 0.8);
        kt_contour_free(&contour);
        kt_figure_free(&figure);
    }
}

Test(contour, a_knife_edge_sheds_no_crumbs) {
    kt_manifold wedge =
        manifold_of("rotate([10, 20, 30]) linear_extrude(6) polygon([[0,0], [30,0], [30,5.3]]);", NULL, 0.3);
    uint32_t *shells = KT_NEW(uint32_t, wedge.mesh.triangle_count);
    cr_assert(kt_manifold_shells(shells, &wedge) == 1);
    assert_near(kt_mesh_measure(&wedge.mesh).volume, 477, 1e-2);
    free(shells);
    kt_manifold_free(&wedge);
}

static kt_crossings crossings_of(kt_manifold part) {
    kt_crossings found;
    cr_assert(kt_find_crossings(&found, &part.mesh, 0.3));
    kt_manifold_free(&part);
    return found;
}

Test(contour, tight_curves_do_not_fold_the_mesh_through_itself) {
    const char *text = "fillet(convex = 0.8, concave = 0.8) difference() { cylinder(r = 6, h = 6); "
                       "rotate([0, 60, 0]) cylinder(r = 2, h = 40, center = true); }";
    cr_assert(crossings_of(manifold_of(text, NULL, 0.3)).count == 0);
}

Test(contour, edges_that_pass_through_a_face_are_counted_and_those_that_end_on_it_are_not) {
    kt_box boxes[] = {{{0, 0, 0}, {20, 20, 2}}, {{12, 1, 1.75}, {13, 2, 9}}};
    const kt_crossings found = crossings_of(shells_of(boxes, 2));
    cr_assert(found.count == 8, "%u", found.count); // four edges, and the diagonals of four sides
    assert_near(found.depth, 0.25, 1e-9);
    assert_near(found.point.z, 2, 1e-9);
    boxes[1].low.z = 2;
    cr_assert(crossings_of(shells_of(boxes, 2)).count == 0);
}

Test(contour, a_scan_with_holes_is_offset_as_a_solid) {
    kt_part part = {0};
    kt_part_box(&part, KT_PART_ADD, (kt_vec3){0, 0, 0}, (kt_vec3){20, 16, 12});
    kt_scan whole = kt_scan_simulate(&part, (kt_scan_options){.triangle_count = 30000, .sharp_edges = true});
    // The first hole has a rim of several hundred corners.
    uint32_t kept = 0;
    for (uint32_t t = 0; t < whole.mesh.triangle_count; t++) {
        const kt_vec3 centre = kt_triangle_centre(&whole.mesh, t);
        whole.mesh.triangles[kept] = whole.mesh.triangles[t];
        kept += !(centre.z < 1 && fabs(centre.x - 10) < 9 && fabs(centre.y - 8) < 7) &&
                kt_distance(centre, (kt_vec3){20, 5, 6}) > 3;
    }
    whole.mesh.triangle_count = kept;
    kt_faceted scan = {0};
    kt_error error;
    cr_assert(kt_repair(&scan.manifold, NULL, &whole.mesh, &error));
    kt_scan_free(&whole);
    cr_assert_not(kt_manifold_closed(&scan.manifold));
    assert_near(volume_of("offset3d(-2) import(\"scan\");", &scan, 0.4), 16 * 12 * 8, 1);
    assert_near(volume_of("offset3d(2) import(\"scan\");", &scan, 0.4),
                grown_box((kt_vec3){20, 16, 12}, (kt_vec3){2, 2, 2}), 8);
    kt_manifold_free(&scan.manifold);
}

Test(contour, overlapping_shells_of_one_mesh_are_one_solid) {
    kt_figure figure = figure_of(
        "box = [[0,1,3,2], [4,6,7,5], [0,4,5,1], [2,3,7,6], [0,2,6,4], [1,5,7,3]];"
        "polyhedron([for (s = [0, 6], z = [0, 10], y = [0, 10], x = [0, 10]) [x + s, y + s / 6, z + s / 6]],"
        "           [for (s = [0, 8], face = box) face + [s, s, s, s]]);",
        NULL, 0.3);
    const kt_answer answer = answer_at(&figure, (kt_vec3){8, 5.5, 5.5});
    cr_assert(answer.inside);
    assert_near(answer.distance, hypot(2, 4.5), 1e-3);
    kt_figure_free(&figure);
}

Test(contour, an_open_sheet_is_refused) {
    kt_figure figure;
    kt_error error;
    cr_assert_not(try_figure(&figure, NULL,
                             "polyhedron([[0,0,0], [9,0,0], [9,9,0], [0,9,1]], [[0,1,2], [0,2,3]]);", NULL, 1,
                             &error));
    cr_assert(strstr(error.message, "line 1, column 1: the mesh is an open sheet"), "%s", error.message);
}

Test(contour, the_octree_brackets_the_volume_and_grows_with_the_area) {
    size_t counts[2];
    for (int i = 0; i < 2; i++) {
        kt_figure figure = figure_of("sphere(8);", NULL, i ? 0.2 : 0.4);
        kt_octree octree;
        kt_error error;
        cr_assert(kt_octree_build(&octree, &figure, &error));
        const double volume = 4 * M_PI / 3 * 512;
        cr_assert(octree.inside_volume < volume && octree.inside_volume > 0.85 * volume);
        cr_assert(octree.inside_volume + (double)octree.boundary_count * pow(figure.cell, 3) > volume);
        counts[i] = octree.nodes.count;
        KT_LIST_FREE(&octree.nodes);
        kt_figure_free(&figure);
    }
    cr_assert(counts[1] < 5 * counts[0]);
}

Test(contour, a_slice_shows_inside_and_outside_where_they_are) {
    kt_figure figure = figure_of("cube([30, 2, 1]); translate([0, 0, 2]) cube([10, 2, 1]);", NULL, 0.3);
    kt_slice slice;
    kt_error error;
    cr_assert(kt_slice_draw(&slice, &figure, 2, 2.5, &error));
    assert_near(slice.top_left.z, 2.5, 1e-12);
    const kt_colour *row = slice.pixels + (size_t)slice.height / 2 * slice.width;
    cr_assert(row[250].red > row[250].blue && row[750].red < row[750].blue);
    free(slice.pixels);
    kt_figure_free(&figure);
}

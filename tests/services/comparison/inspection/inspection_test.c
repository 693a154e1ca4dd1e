#include <criterion/criterion.h>

#include "services/comparison/inspection/colour_map.h"
#include "tests/services/comparison/inspection/fixture.h"

TestSuite(inspection, .timeout = 200);

static const kt_scan_options FINE = {30000, 0.02, .seed = 1};

// The plate's 18 mm hole is its last but one solid, and its 8 mm hole the last.
static kt_part plate_without_small_hole(void) {
    kt_part part = kt_part_plate();
    part.solid_count--;
    return part;
}

Test(inspection, distance_is_to_the_exact_surface_with_the_right_sign_at_edges) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 12, 0.1);
    const struct {
        kt_vec3 point;
        double distance;
    } cases[] = {
        {{20 + 9.05 * cos(0.26), 28 + 9.05 * sin(0.26), 5}, -0.05}, // mid-chord, where the mesh is 0.3 out
        {{83, -4, 5}, 5},
        {{82, -2, 11}, 3},
        {{79.9, 0.2, 9.7}, -0.1},
        {{50, 15, 10.25}, 0.25}};
    for (size_t i = 0; i < KT_COUNT_OF(cases); i++) {
        cr_assert_float_eq(kt_nominal_probe(&b.nominal, cases[i].point, INFINITY, KT_NONE).distance,
                           cases[i].distance, 1e-9, "%zu", i);
    }
    clear_bench(&b);
}

Test(inspection, every_kind_of_face_is_measured_within_its_uncertainty) {
    const kt_part spindle = kt_part_spindle();
    test_bench b;
    set_nominal(&b, &spindle, 32, 0.1);
    kt_scan scan = kt_scan_simulate(&spindle, (kt_scan_options){30000, 0.02, 1, .posed = true});
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_PASS &&
              b.found.unmeasured_checks == 0);
    cr_assert_float_eq(b.found.deviation.noise, scan.noise, 0.1 * scan.noise);
    const struct {
        const char *name;
        double value;
    } sizes[] = {{"shaft-1 diameter", 50},
                 {"shaft-2 diameter", 28},
                 {"fillet-1 radius", 5},
                 {"sphere-1 radius", 10},
                 {"cone-1 angle", 2 * atan(0.4) / KT_DEGREE},
                 {"plane-2 to plane-1 distance", 15}};
    for (size_t i = 0; i < KT_COUNT_OF(sizes); i++) {
        const kt_measurement found = measured(&b, sizes[i].name);
        cr_assert(fabs(found.value - sizes[i].value) < 2 * found.uncertainty &&
                      found.uncertainty < 0.003 * found.value,
                  "%s", sizes[i].name);
    }
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(inspection, spikes_and_rounded_edges_pass_but_a_small_dent_fails) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 0.1);
    kt_scan scan = kt_scan_simulate(&plate, FINE);
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        kt_vec3 *p = &scan.mesh.vertices[v];
        const double cut = fmax(0, 0.7 - p->y - (10 - p->z)) / 2; // off the top front edge
        *p = kt_add(*p, (kt_vec3){0, cut, v % 300 == 0 ? 0.6 : -cut});
    }
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_PASS);
    cr_assert(b.found.statistics.state_counts[KT_POINT_SPIKE] > 20 &&
              b.found.statistics.state_counts[KT_POINT_ROUNDED_EDGE] > 50);

    const kt_vec3 dent = {40, 12, 10};
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        scan.mesh.vertices[v].z -= kt_distance(scan.mesh.vertices[v], dent) < 2.5 ? 0.3 : 0;
    }
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_FAIL && b.found.failed_areas == 1);
    const kt_area area = b.found.areas.list.items[0];
    cr_assert(kt_distance(area.centre, dent) < 0.6 && fabs(area.peak + 0.33) < 0.04 &&
              fabs(area.area - M_PI * 6.25) < 4);
    cr_assert(kt_length(b.found.alignment.transform.shift) < 0.005, "the dent does not drag the fit");
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(inspection, a_wide_moved_and_leaning_hole_gets_its_true_values) {
    kt_part part = kt_part_plate();
    test_bench b;
    set_nominal(&b, &part, 48, 0.1);
    part = plate_without_small_hole();
    static const kt_profile_corner drill[] = {
        {0, -20, 0, 0}, {4.1, -20, 0, 0}, {4.1, 20, 0, 0}, {0, 20, 0, 0}};
    kt_transform lean = kt_rotation((kt_vec3){0, 0, 0}, (kt_vec3){0, 0.03, 0});
    lean.shift = (kt_vec3){64.4, 14, 5};
    kt_part_revolve(&part, KT_PART_CUT, lean, drill, 4);
    kt_scan scan = kt_scan_simulate(&part, FINE);
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_FAIL);
    cr_assert_float_eq(measured(&b, "hole-1 diameter").value, 8.2, 0.01);
    cr_assert_float_eq(measured(&b, "hole-1 position").value, 2 * (0.4 + 5 * 0.03), 0.02);
    cr_assert_float_eq(measured(&b, "hole-1 to plane-1 perpendicularity").value, 10 * 0.03, 0.02);
    cr_assert(measured(&b, "hole-1 cylindricity").outcome == KT_OUTCOME_PASS && b.found.failed_checks == 3);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(inspection, a_bowed_face_and_an_oval_hole_get_their_zones) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 0.2);
    kt_scan scan = kt_scan_simulate(&plate, (kt_scan_options){30000, 0.002, .seed = 1});
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        kt_vec3 *p = &scan.mesh.vertices[v];
        p->z += p->z > 9.9 ? 0.05 * cos(p->x * M_PI / 20) : 0;
        p->x += hypot(p->x - 20, p->y - 28) < 9.1 ? 0.06 * (p->x - 20) / 9 : 0;
    }
    cr_assert(inspect(&b, &scan.mesh));
    cr_assert_float_eq(measured(&b, "plane-8 flatness").value, 0.1, 0.005);
    cr_assert_float_eq(measured(&b, "plane-8 to plane-1 parallelism").value, 0.1, 0.005);
    cr_assert_float_eq(measured(&b, "hole-2 cylindricity").value, 0.06, 0.005);
    cr_assert(measured(&b, "plane-1 flatness").value < 0.005);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(inspection, missing_and_extra_holes_are_named) {
    kt_part part = kt_part_plate();
    test_bench b;
    set_nominal(&b, &part, 48, 0.1);
    part = plate_without_small_hole();
    kt_part_cylinder(&part, KT_PART_CUT, (kt_vec3){40, 12, 3}, 3, 20);
    kt_scan scan = kt_scan_simulate(&part, FINE);
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_FAIL);
    cr_assert_eq(b.found.features.count, 2, "%zu", b.found.features.count);
    const kt_odd_feature *features = b.found.features.items;
    cr_assert_str_eq(b.nominal.faces[features[0].face].name, "hole-1");
    cr_assert(strcmp(features[1].shape, "hole") == 0 && fabs(features[1].size - 6) < 0.05);
    cr_assert(hypot(features[1].place.x - 40, features[1].place.y - 12) < 0.05);
    cr_assert_eq(b.found.failed_checks, 0, "the rims do not spoil the top's flatness");
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(inspection, a_cad_export_is_judged_between_its_vertices_and_the_map_covers_the_nominal) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 0.1);
    kt_scan fine = kt_scan_tessellate(&plate, 90);
    kt_scan coarse = kt_scan_tessellate(&plate, 12);
    cr_assert(inspect(&b, &coarse.mesh) && b.found.verdict == KT_VERDICT_FAIL);
    cr_assert(inspect(&b, &fine.mesh) && b.found.verdict == KT_VERDICT_PASS && b.found.fits.coverage > 0.98);
    kt_colour_map map;
    cr_assert(kt_colour_map_make(&map, &b.found.deviation, &b.error));
    const kt_mesh mesh = kt_colour_map_mesh(&map);
    cr_assert_float_eq(kt_mesh_measure(&mesh).volume, b.nominal.measures.volume, 1e-6);
    cr_assert_float_eq(kt_mesh_measure(&mesh).area, b.nominal.measures.area, 1e-6);
    kt_colour_map_free(&map);
    kt_scan_free(&fine);
    kt_scan_free(&coarse);
    clear_bench(&b);
}

// The spacing is about 0.8, so the edge band is 1.6.
Test(inspection, a_chamfer_on_one_edge_is_not_the_scanners_rounding) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 0.1);
    kt_scan scan = kt_scan_simulate(&plate, FINE);
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        kt_vec3 *p = &scan.mesh.vertices[v];
        const double cut = fmax(0, 1.4 - p->y - (10 - p->z)) / 2;
        *p = kt_add(*p, (kt_vec3){0, cut, -cut});
    }
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_FAIL);
    cr_assert_float_eq(b.found.areas.list.items[0].peak, -0.7, 0.05);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(inspection, repeated_points_count_once) {
    const kt_part plate = kt_part_plate();
    test_bench b;
    set_nominal(&b, &plate, 48, 0.1);
    kt_scan scan = kt_scan_simulate(&plate, (kt_scan_options){12000, 0.02, .seed = 1});
    scan.mesh.vertices[100].z += 0.5;
    kt_mesh corners = {.vertices = KT_NEW(kt_vec3, 3 * (size_t)scan.mesh.triangle_count)};
    cr_assert(corners.vertices);
    for (uint32_t h = 0; h < 3 * scan.mesh.triangle_count; h++) {
        corners.vertices[corners.vertex_count++] = kt_triangle_corner(&scan.mesh, h / 3, (int)(h % 3));
    }
    cr_assert(inspect(&b, &corners) && b.found.verdict == KT_VERDICT_PASS);
    cr_assert_eq(b.cloud.count, scan.mesh.vertex_count);
    cr_assert_float_eq(b.found.deviation.noise, scan.noise, 0.1 * scan.noise);
    kt_mesh_free(&corners);
    kt_scan_free(&scan);
    clear_bench(&b);
}

Test(inspection, a_master_parts_scan_is_a_nominal_whose_own_rounded_edges_fail_nothing) {
    const kt_part plate = kt_part_plate();
    test_bench b = {.options = kt_inspection_defaults()};
    kt_scan master = kt_scan_simulate(&plate, (kt_scan_options){12000, 0.01, .seed = 2});
    kt_scan_truth(&b.design, &b.regions, &master, &plate);
    cr_assert(kt_nominal_prepare(&b.nominal, &b.design, &b.regions, &b.error) &&
              kt_plan_propose(&b.plan, &b.nominal, (kt_tolerancing){0.1, 'm', 'K'}, NULL, &b.error));
    kt_scan scan = kt_scan_simulate(&plate, FINE);
    cr_assert(inspect(&b, &scan.mesh) && b.found.verdict == KT_VERDICT_PASS);
    cr_assert(b.found.statistics.state_counts[KT_POINT_ROUNDED_EDGE] > 100);
    kt_scan_free(&scan);
    kt_scan_free(&master);
    clear_bench(&b);
}

Test(inspection, an_eccentric_shaft_gets_twice_its_offset_as_coaxiality) {
    const kt_part spindle = kt_part_spindle();
    test_bench b;
    set_nominal(&b, &spindle, 32, 0.1);
    kt_scan scan = kt_scan_simulate(&spindle, (kt_scan_options){12000, 0.002, .seed = 1});
    for (uint32_t v = 0; v < scan.mesh.vertex_count; v++) {
        scan.mesh.vertices[v].x += scan.mesh.vertices[v].z > 15.5 ? 0.06 : 0;
    }
    cr_assert(inspect(&b, &scan.mesh));
    cr_assert_float_eq(measured(&b, "shaft-2 to shaft-1 coaxiality").value, 0.12, 0.015);
    kt_scan_free(&scan);
    clear_bench(&b);
}

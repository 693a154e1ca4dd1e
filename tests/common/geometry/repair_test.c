#include <criterion/criterion.h>
#include <omp.h>
#include <string.h>

#include "common/core/memory.h"
#include "common/geometry/measures.h"
#include "common/geometry/repair.h"
#include "tests/support/require.h"
#include "tests/support/scan.h"

TestSuite(repair, .timeout = 120);

enum {
    ROOM = 4000
};

static kt_mesh new_soup(void) {
    return (kt_mesh){KT_NEW(kt_vec3, 3 * ROOM), KT_NEW(kt_triangle, ROOM), 0, 0};
}

static void add(kt_mesh *soup, kt_vec3 a, kt_vec3 b, kt_vec3 c) {
    KT_REQUIRE(soup->vertices && soup->triangles && soup->triangle_count < ROOM);
    const uint32_t v = soup->vertex_count;
    soup->vertices[v] = a;
    soup->vertices[v + 1] = b;
    soup->vertices[v + 2] = c;
    soup->vertex_count += 3;
    soup->triangles[soup->triangle_count++] = (kt_triangle){{v, v + 1, v + 2}};
}

// Opposite sides have the same diagonal, so two cubes side by side share two triangles.
static void add_cube(kt_mesh *soup, kt_vec3 low, double size, bool inwards) {
    static const int sides[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                    {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}};
    for (int s = 0; s < 6; s++) {
        kt_vec3 p[4];
        for (int k = 0; k < 4; k++) {
            const int c = sides[s][inwards ? (4 - k) % 4 : k];
            p[k] = kt_add_scaled(low, (kt_vec3){c & 1, c >> 1 & 1, c >> 2}, size);
        }
        add(soup, p[0], p[1], p[2]);
        add(soup, p[0], p[2], p[3]);
    }
}

static bool keeps_its_promises(const kt_manifold *manifold) {
    const kt_mesh *mesh = &manifold->mesh;
    const uint32_t *twins = manifold->twins;
    uint32_t *uses = KT_NEW(uint32_t, mesh->vertex_count);
    bool sound = uses;
    for (uint32_t h = 0; sound && h < 3 * mesh->triangle_count; h++) {
        uses[kt_half_edge_tail(mesh, h)]++;
        sound = kt_half_edge_tail(mesh, h) != kt_half_edge_head(mesh, h) &&
                (twins[h] == KT_NONE ||
                 (twins[twins[h]] == h && kt_half_edge_tail(mesh, h) == kt_half_edge_head(mesh, twins[h])));
    }
    for (uint32_t start = 0; sound && start < 3 * mesh->triangle_count; start++) {
        uint32_t fan = 0;
        uint32_t h = start;
        do {
            fan++;
            h = twins[kt_half_edge_previous(h)];
        } while (h != KT_NONE && h != start);
        const bool whole = h == start || twins[start] == KT_NONE;
        sound = !whole || fan == uses[kt_half_edge_tail(mesh, start)];
    }
    for (uint32_t v = 0; sound && v < mesh->vertex_count; v++) {
        sound = uses[v] > 0;
    }
    free(uses);
    return sound;
}

typedef struct {
    kt_repair_report report;
    double volume;
    uint32_t triangles, vertices;
} outcome;

static outcome repair(kt_mesh *mesh) {
    kt_mesh source = kt_mesh_clone(mesh);
    kt_manifold manifold;
    kt_error error;
    outcome result;
    cr_assert(kt_repair(&manifold, &result.report, mesh, &error));
    cr_assert(keeps_its_promises(&manifold));
    uint32_t kept = 0;
    double drift = 0;
    for (uint32_t s = 0; s < source.triangle_count; s++) {
        if (manifold.from_source[s] != KT_NONE) {
            kept++;
            drift = fmax(drift, kt_distance(kt_triangle_centre(&source, s),
                                            kt_triangle_centre(&manifold.mesh, manifold.from_source[s])));
        }
    }
    cr_assert(kept == manifold.mesh.triangle_count && drift < 1e-5);
    cr_assert_eq(kept + result.report.degenerate_triangles + result.report.duplicate_triangles,
                 source.triangle_count);
    result.volume = kt_mesh_measure(&manifold.mesh).volume;
    result.triangles = kept;
    result.vertices = manifold.mesh.vertex_count;
    kt_manifold_free(&manifold);
    kt_mesh_free(&source);
    return result;
}

Test(repair, a_dirty_cube_far_from_the_origin_comes_out_whole) {
    kt_mesh soup = new_soup();
    add_cube(&soup, (kt_vec3){1e8, -3e8, 5e7}, 2, false);
    const kt_vec3 *v = soup.vertices;
    add(&soup, v[1], v[2], v[0]);
    add(&soup, v[5], v[4], v[3]);
    add(&soup, v[0], v[1], v[1]);
    soup.triangles[7] = (kt_triangle){{21, 23, 22}};
    const outcome result = repair(&soup);
    cr_assert(result.triangles == 12 && result.vertices == 8 && result.volume == 8);
    cr_assert(result.report.duplicate_triangles == 2 && result.report.degenerate_triangles == 1);
    cr_assert(result.report.flipped_triangles == 1 && result.report.boundary_edge_count == 0);
}

Test(repair, cracks_of_rounding_close_but_a_real_gap_stays) {
    kt_mesh soup = new_soup();
    add_cube(&soup, (kt_vec3){5, 5, 5}, 1, false);
    kt_random random = {1};
    for (uint32_t v = 0; v < soup.vertex_count; v++) {
        soup.vertices[v].x += kt_random_between(&random, 0, 2e-6);
    }
    kt_mesh gaping = kt_mesh_clone(&soup);
    gaping.vertices[0].z -= 1e-3;
    cr_assert_eq(repair(&soup).report.boundary_edge_count, 0);
    cr_assert_eq(repair(&gaping).report.boundary_edge_count, 4);
}

Test(repair, voids_face_inwards_and_what_is_in_them_outwards) {
    for (int wrong = 0; wrong < 8; wrong++) {
        kt_mesh soup = new_soup();
        add_cube(&soup, (kt_vec3){0, 0, 0}, 6, wrong & 1);
        add_cube(&soup, (kt_vec3){1, 1, 1}, 4, wrong & 2);
        add_cube(&soup, (kt_vec3){2, 2, 2}, 2, wrong & 4);
        const outcome result = repair(&soup);
        cr_assert_float_eq(result.volume, 216 - 64 + 8, 1e-9);
        cr_assert(result.report.shell_count == 3 && result.report.void_count == 1);
    }
}

Test(repair, a_body_in_a_bore_or_overlapping_another_is_no_void) {
    const kt_part plate = kt_part_plate();
    kt_scan export = kt_scan_tessellate(&plate, 12);
    kt_mesh soup = new_soup();
    for (uint32_t t = 0; t < export.mesh.triangle_count; t++) {
        add(&soup, kt_triangle_corner(&export.mesh, t, 0), kt_triangle_corner(&export.mesh, t, 1),
            kt_triangle_corner(&export.mesh, t, 2));
    }
    add_cube(&soup, (kt_vec3){19, 27, 4}, 2, true);
    add_cube(&soup, (kt_vec3){50, 5, 9}, 2, false);
    const outcome result = repair(&soup);
    cr_assert_float_eq(result.volume, kt_mesh_measure(&export.mesh).volume + 16, 1e-8);
    kt_scan_free(&export);
}

Test(repair, cubes_that_touch_keep_their_volume) {
    const struct {
        kt_vec3 place;
        uint32_t shells, triangles;
    } cases[] = {{{1, 1, 1}, 2, 24}, {{1, 1, 0}, 2, 24}, {{1, 0, 0}, 1, 20}};
    for (size_t i = 0; i < KT_COUNT_OF(cases); i++) {
        kt_mesh soup = new_soup();
        add_cube(&soup, (kt_vec3){0, 0, 0}, 1, false);
        add_cube(&soup, cases[i].place, 1, false);
        const outcome result = repair(&soup);
        cr_assert_float_eq(result.volume, 2, 1e-12);
        cr_assert(result.report.boundary_edge_count == 0 && result.report.flipped_triangles == 0);
        cr_assert(result.report.shell_count == cases[i].shells && result.triangles == cases[i].triangles);
    }
}

Test(repair, a_stray_fin_does_not_open_the_body) {
    kt_mesh soup = new_soup();
    add(&soup, (kt_vec3){0, 0, 0}, (kt_vec3){1, 0, 0}, (kt_vec3){0, -1, -1});
    add_cube(&soup, (kt_vec3){0, 0, 0}, 1, false);
    const outcome result = repair(&soup);
    cr_assert(result.report.non_manifold_edges == 1 && result.report.boundary_edge_count == 3);
}

// Single precision merges the nearest vertices of a large scan, and folds some triangles onto each other.
Test(repair, a_closed_scan_stays_closed_when_rounding_merges_its_vertices) {
    const kt_part part = kt_part_bracket((kt_bracket_faults){0});
    for (uint64_t seed = 1; seed <= 12; seed++) {
        kt_scan scan = kt_scan_simulate(&part, (kt_scan_options){8000, 0.05, seed, .posed = true});
        const double step = scan.mean_edge * 0.1 * (double)seed;
        for (kt_vec3 *v = scan.mesh.vertices; v < scan.mesh.vertices + scan.mesh.vertex_count; v++) {
            *v = kt_scale((kt_vec3){round(v->x / step), round(v->y / step), round(v->z / step)}, step);
        }
        const double volume = kt_mesh_measure(&scan.mesh).volume;
        const outcome result = repair(&scan.mesh);
        cr_assert_eq(result.report.boundary_edge_count, 0, "seed %d", (int)seed);
        cr_assert_float_eq(result.volume, volume, 1e-4 * volume, "seed %d", (int)seed);
        kt_scan_free(&scan);
    }
}

Test(repair, a_large_sheet_that_is_given_both_ways_is_kept) {
    kt_mesh soup = new_soup();
    add(&soup, (kt_vec3){0, 0, 0}, (kt_vec3){1, 0, 0}, (kt_vec3){0, -1, -1});
    add(&soup, (kt_vec3){1, 0, 0}, (kt_vec3){0, 0, 0}, (kt_vec3){0, -1, -1});
    add_cube(&soup, (kt_vec3){0, 0, 0}, 1, false);
    cr_assert_eq(repair(&soup).triangles, 13);
}

Test(repair, an_open_pocket_faces_as_the_file_has_it) {
    kt_mesh soup = new_soup();
    add_cube(&soup, (kt_vec3){0, 0, 0}, 1, true);
    soup.triangle_count -= 2;
    cr_assert_eq(repair(&soup).report.flipped_triangles, 0);
}

Test(repair, any_tangle_becomes_a_manifold) {
    kt_random random = {7};
    for (int trial = 0; trial < 300; trial++) {
        kt_mesh soup = new_soup();
        const uint32_t spread = 2 + trial % 3;
        for (uint32_t t = kt_random_below(&random, 120); t > 0; t--) {
            kt_vec3 p[3];
            for (int k = 0; k < 3; k++) {
                p[k] = (kt_vec3){kt_random_below(&random, spread), kt_random_below(&random, 2),
                                 kt_random_below(&random, 2)};
            }
            add(&soup, p[0], p[1], p[2]);
        }
        repair(&soup);
    }
}

Test(repair, the_result_is_the_same_at_any_thread_count) {
    const kt_part part = kt_part_spindle();
    kt_scan export = kt_scan_tessellate(&part, 500);
    for (uint32_t t = 0; t < export.mesh.triangle_count; t += 97) {
        const uint32_t *c = export.mesh.triangles[t].corners;
        export.mesh.triangles[t] = (kt_triangle){{c[1], c[0], c[2]}};
    }
    cr_assert(export.mesh.triangle_count > 200000);
    kt_manifold results[2];
    for (int i = 0; i < 2; i++) {
        kt_mesh mesh = kt_mesh_clone(&export.mesh);
        kt_error error;
        omp_set_num_threads(1 + 2 * i);
        cr_assert(kt_repair(&results[i], NULL, &mesh, &error) && kt_manifold_closed(&results[i]));
    }
    const size_t size = results[0].mesh.triangle_count * sizeof(kt_triangle);
    cr_assert(memcmp(results[0].mesh.triangles, results[1].mesh.triangles, size) == 0);
    cr_assert(memcmp(results[0].twins, results[1].twins, size) == 0);
    kt_manifold_free(&results[0]);
    kt_manifold_free(&results[1]);
    kt_scan_free(&export);
}

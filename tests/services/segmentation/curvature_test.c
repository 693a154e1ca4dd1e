#include "services/segmentation/curvature.h"
#include "services/segmentation/curvature_seeds.h"
#include "tests/services/segmentation/judge.h"

TestSuite(curvature, .timeout = 300);

typedef struct {
    kt_manifold manifold;
    kt_regions truth;
    kt_arena arena;
    kt_graph graph;
    double noise;
} scanned;

static void scan_profile(scanned *s, const kt_profile_corner *profile, size_t count,
                         uint32_t triangle_count) {
    kt_part part = {0};
    kt_part_revolve(&part, KT_PART_ADD, kt_transform_identity(), profile, count);
    kt_scan scan = kt_scan_simulate(
        &part, (kt_scan_options){.triangle_count = triangle_count, .noise = 0.01, .seed = 1});
    *s = (scanned){.noise = scan.noise};
    kt_scan_truth(&s->manifold, &s->truth, &scan, &part);
    kt_scan_free(&scan);
    cr_assert(kt_graph_of_vertices(&s->graph, &s->manifold, &s->arena));
}

static void scanned_free(scanned *s) {
    kt_arena_free(&s->arena);
    kt_manifold_free(&s->manifold);
    kt_regions_free(&s->truth);
}

Test(curvature, is_that_of_a_cylinder_right_up_to_its_sharp_rims) {
    const kt_profile_corner profile[] = {{0, 0, 0, 0}, {20, 0, 0, 0}, {20, 30, 0, 0}, {0, 30, 0, 0}};
    scanned s;
    scan_profile(&s, profile, KT_COUNT_OF(profile), 20000);
    kt_sites sites;
    kt_curvature_field field;
    cr_assert(kt_sites_make(&sites, &s.graph, &s.arena) &&
              kt_measure_curvature(&field, &sites, s.noise, &s.arena));
    uint32_t on_wall = 0;
    uint32_t needlessly_sharp = 0;
    for (uint32_t site = 0; site < sites.graph.count; site++) {
        const kt_vec3 p = sites.graph.points[site];
        const double from_rim = hypot(hypot(p.x, p.y) - 20, fmin(p.z, 30 - p.z));
        cr_assert(field.sharp[site] || from_rim > 0.3);
        needlessly_sharp += field.sharp[site] && from_rim > 3;
        if (!field.sharp[site]) {
            const bool wall = p.z > 0.2 && p.z < 29.8;
            on_wall += wall;
            cr_assert(fabs(field.values[site].major - (wall ? 0.05 : 0)) < 0.01);
            cr_assert(fabs(field.values[site].minor) < 0.01);
        }
    }
    cr_assert(on_wall > sites.graph.count / 3 && needlessly_sharp < sites.graph.count / 200);
    scanned_free(&s);
}

Test(curvature, seeds_each_kind_with_its_own_surface) {
    const kt_profile_corner profile[] = {{0, 0, 0, 0},   {45, 0, 0, 16},  {61, 16, 0, 0}, {61, 36, 0, 0},
                                         {30, 36, 0, 0}, {14, 56, 0, 18}, {0, 63, 0, 0}};
    scanned s;
    scan_profile(&s, profile, KT_COUNT_OF(profile), 70000);
    kt_seed_list seeds = {0};
    cr_assert(kt_find_curvature_seeds(&seeds, &s.graph, s.noise));
    bool seeded[KT_SURFACE_FREEFORM] = {false};
    for (size_t i = 0; i < seeds.count; i++) {
        cr_assert(fabs(kt_surface_distance(&seeds.items[i].surface, s.graph.points[seeds.items[i].vertex])) <
                  5 * s.noise);
        seeded[seeds.items[i].surface.kind] = true;
    }
    for (uint32_t face = 0; face < s.truth.count; face++) {
        cr_expect(seeded[s.truth.items[face].surface.kind], "%s",
                  kt_surface_name(s.truth.items[face].surface.kind));
    }
    KT_LIST_FREE(&seeds);
    scanned_free(&s);
}

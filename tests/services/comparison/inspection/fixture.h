// A nominal and a scan of it, set up for one test.
#ifndef KATACHI_TESTS_INSPECTION_FIXTURE_H
#define KATACHI_TESTS_INSPECTION_FIXTURE_H

#include <string.h>

#include "common/geometry/repair.h"
#include "services/comparison/inspection/inspection.h"
#include "tests/support/require.h"
#include "tests/support/scan.h"

typedef struct {
    kt_manifold design, scanned;
    kt_regions regions;
    kt_nominal nominal;
    kt_inspection_plan plan;
    kt_inspection_options options;
    kt_cloud cloud;
    kt_inspection found;
    kt_error error;
} test_bench;

static inline void set_nominal(test_bench *b, const kt_part *part, uint32_t sides, double tolerance) {
    *b = (test_bench){.options = kt_inspection_defaults()};
    kt_scan export = kt_scan_tessellate(part, sides);
    kt_scan_truth(&b->design, &b->regions, &export, part);
    kt_scan_free(&export);
    KT_REQUIRE(kt_nominal_prepare(&b->nominal, &b->design, &b->regions, &b->error));
    KT_REQUIRE(
        kt_plan_propose(&b->plan, &b->nominal, (kt_tolerancing){tolerance, 'm', 'K'}, NULL, &b->error));
}

static inline void clear_scan(test_bench *b) {
    kt_inspection_free(&b->found);
    kt_cloud_free(&b->cloud);
    kt_manifold_free(&b->scanned);
}

// A mesh without triangles is a point cloud.
static inline bool inspect(test_bench *b, const kt_mesh *mesh) {
    clear_scan(b);
    if (mesh->triangle_count > 0) {
        kt_mesh copy = kt_mesh_clone(mesh);
        KT_REQUIRE(kt_repair(&b->scanned, NULL, &copy, &b->error) &&
                   kt_cloud_of_mesh(&b->cloud, &b->scanned, &b->error));
    } else {
        KT_REQUIRE(kt_cloud_of_points(&b->cloud, mesh->vertices, mesh->vertex_count, &b->error));
    }
    return kt_inspect(&b->found, &b->nominal, &b->cloud, &b->plan, b->options, NULL, &b->error);
}

static inline kt_measurement measured(const test_bench *b, const char *name) {
    size_t c = 0;
    while (c < b->plan.checks.count && strcmp(b->plan.checks.items[c].name, name) != 0) {
        c++;
    }
    KT_REQUIRE(c < b->plan.checks.count);
    return b->found.measurements[c];
}

// As a scanner that saw no more would give it.
static inline void keep_triangles(kt_mesh *mesh, bool (*seen)(kt_vec3 centre, kt_vec3 normal)) {
    uint32_t kept = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const bool keep = seen(kt_triangle_centre(mesh, t), kt_unit(kt_triangle_cross(mesh, t)));
        mesh->triangles[kept] = mesh->triangles[t];
        kept += keep;
    }
    mesh->triangle_count = kept;
}

static inline void turn_inside_out(kt_mesh *mesh) {
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *corners = mesh->triangles[t].corners;
        mesh->triangles[t] = (kt_triangle){{corners[0], corners[2], corners[1]}};
    }
}

static inline void clear_bench(test_bench *b) {
    clear_scan(b);
    kt_inspection_plan_free(&b->plan);
    kt_nominal_free(&b->nominal);
    kt_regions_free(&b->regions);
    kt_manifold_free(&b->design);
}

#endif

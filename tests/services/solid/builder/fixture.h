// A simulated scan with its true regions, which a test may spoil before building the solid.
#ifndef KATACHI_TESTS_SOLID_FIXTURE_H
#define KATACHI_TESTS_SOLID_FIXTURE_H

#include <criterion/criterion.h>

#include "services/solid/solid.h"
#include "tests/support/scan.h"
#include "tests/support/scratch.h"

typedef struct {
    kt_manifold manifold;
    kt_regions regions;
    kt_transform pose;
    kt_solid_report report;
} fixture;

static inline fixture from_scan(kt_scan scan, const kt_part *part) {
    fixture made = {.pose = scan.pose};
    kt_scan_truth(&made.manifold, &made.regions, &scan, part);
    kt_scan_free(&scan);
    return made;
}

static inline kt_scan_options usual_scan(uint32_t triangles, uint64_t seed) {
    return (kt_scan_options){.triangle_count = triangles, .noise = 0.05, .seed = seed, .posed = true};
}

static inline fixture scanned(const kt_part *part, uint32_t triangles, uint64_t seed) {
    return from_scan(kt_scan_simulate(part, usual_scan(triangles, seed)), part);
}

static inline const kt_solid_report *build(fixture *made) {
    kt_error error;
    kt_solid_report_free(&made->report);
    cr_assert(kt_solid_build(&made->report, (kt_step_target){kt_scratch_path("part.step"), "part"},
                             &made->manifold, &made->regions, NULL, &error),
              "%s", error.message);
    cr_assert(made->report.valid);
    return &made->report;
}

static inline void release(fixture *made) {
    kt_solid_report_free(&made->report);
    kt_regions_free(&made->regions);
    kt_manifold_free(&made->manifold);
}

// `tolerance` is a share of the volume.
static inline void expect_solid(const kt_solid_report *report, double volume, double tolerance) {
    cr_expect(report->closed && report->solid_count == 1);
    cr_expect(fabs(report->volume / volume - 1) < tolerance, "volume %.9g, not %.9g", report->volume, volume);
}

// Builds from true surfaces, which must give the part itself, and releases the fixture.
static inline void expect_exact(fixture made, uint32_t face_count, double volume) {
    const kt_solid_report *report = build(&made);
    expect_solid(report, volume, 2e-5);
    cr_expect(report->face_count == face_count, "%u faces, not %u", report->face_count, face_count);
    cr_expect(report->analytic_share == 1);
    cr_expect(report->widest_gap < 2e-3 * made.regions.mean_edge, "gap %g", report->widest_gap);
    release(&made);
}

static inline uint32_t region_of_kind(const fixture *made, kt_surface_kind kind) {
    uint32_t region = 0;
    while (made->regions.items[region].surface.kind != kind) {
        region++;
    }
    return region;
}

// Of the part in its own coordinates.
static inline kt_vec3 centre_on_part(const fixture *made, uint32_t triangle) {
    const kt_transform back = kt_transform_inverse(&made->pose);
    return kt_transform_point(&back, kt_triangle_centre(&made->manifold.mesh, triangle));
}

// The area that a fillet of radius 1 takes from a right angle.
#define FILLET_AREA (1 - M_PI / 4)
#define PLATE_VOLUME (10 * (80 * 30 + 45 * 20 + (25 - 2 * 36) * FILLET_AREA - M_PI * (81 + 16)))

#endif

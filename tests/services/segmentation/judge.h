// Segments a simulated mesh, and holds the result against its true faces.
#ifndef KATACHI_TESTS_SEGMENTATION_JUDGE_H
#define KATACHI_TESTS_SEGMENTATION_JUDGE_H

#include <criterion/criterion.h>

#include "services/segmentation/segmentation.h"
#include "tests/support/scan.h"

typedef struct {
    kt_manifold manifold;
    kt_regions truth;
    kt_segmentation found;
} judged;

// Frees the scan.
static inline judged judge(kt_scan scan, const kt_part *part) {
    judged j;
    kt_error error;
    kt_scan_truth(&j.manifold, &j.truth, &scan, part);
    kt_scan_free(&scan);
    cr_assert(kt_segment(&j.found, &j.manifold, NULL, &error), "%s", error.message);
    return j;
}

static inline judged judge_scan(const kt_part *part, uint32_t triangle_count, uint64_t seed) {
    const kt_scan_options options = {
        .triangle_count = triangle_count, .noise = 0.05, .seed = seed, .posed = true};
    return judge(kt_scan_simulate(part, options), part);
}

static inline void judged_free(judged *j) {
    kt_manifold_free(&j->manifold);
    kt_regions_free(&j->truth);
    kt_segmentation_free(&j->found);
}

// The region of the same kind that shares `overlap` of their joint area with a true face, or KT_NONE.
static inline uint32_t region_of(const judged *j, uint32_t face, double overlap) {
    const kt_regions *found = &j->found.regions;
    double *shared = KT_NEW(double, found->count);
    cr_assert(shared);
    for (uint32_t t = 0; t < found->label_count; t++) {
        shared[found->labels[t]] += j->truth.labels[t] == face ? kt_triangle_area(&j->manifold.mesh, t) : 0;
    }
    uint32_t match = KT_NONE;
    for (uint32_t r = 0; r < found->count; r++) {
        if (found->items[r].surface.kind == j->truth.items[face].surface.kind &&
            shared[r] >= overlap * (found->items[r].area + j->truth.items[face].area - shared[r])) {
            match = r;
        }
    }
    free(shared);
    return match;
}

// Every face is one region, and there is no other. A radius may be out by `slack` and four uncertainties.
static inline void expect_every_face(const judged *j, double overlap, double slack) {
    for (uint32_t face = 0; face < j->truth.count; face++) {
        const kt_surface *truth = &j->truth.items[face].surface;
        const uint32_t r = region_of(j, face, overlap);
        cr_assert(r != KT_NONE, "face %u, a %s of %u triangles, was missed", face,
                  kt_surface_name(truth->kind), j->truth.items[face].triangle_count);
        const kt_surface *found = &j->found.regions.items[r].surface;
        cr_assert(found->concave == truth->concave);
        if (truth->kind != KT_SURFACE_CONE) {
            cr_assert(fabs(found->radius - truth->radius) <=
                          slack + 4 * j->found.extents[r].radius_uncertainty,
                      "%s: radius %g, not %g", kt_surface_name(truth->kind), found->radius, truth->radius);
        }
    }
    cr_assert(j->found.regions.count == j->truth.count, "%u regions for %u faces", j->found.regions.count,
              j->truth.count);
}

static inline double area_of_kind(const kt_regions *regions, kt_surface_kind kind) {
    double area = 0;
    for (uint32_t r = 0; r < regions->count; r++) {
        area += regions->items[r].surface.kind == kind ? regions->items[r].area : 0;
    }
    return area;
}

#endif

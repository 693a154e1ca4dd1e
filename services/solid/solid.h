// Builds a STEP solid of exact surfaces from a segmented mesh. docs/solid.md has the method.
#ifndef KATACHI_SOLID_SOLID_H
#define KATACHI_SOLID_SOLID_H

#include "common/core/progress.h"
#include "services/solid/deviation.h"
#include "services/solid/layout.h"

typedef struct {
    const char *path;   // written in place, perhaps several times: the caller publishes it
    const char *source; // the scan's file, after which the product is named
} kt_step_target;

// Whatever is measured, is measured on the file as it reads back.
typedef struct {
    bool valid;  // by the kernel's checks, with every face that was written, uncrossed, and on the scan
    bool closed; // it is all solids; otherwise `open_gaps` or `defects` say where not
    uint32_t solid_count, void_count, face_count, edge_count;
    uint32_t surface_counts[KT_SURFACE_FREEFORM + 1]; // faces by kind; the freeform ones are splines
    uint32_t facet_count;                             // not counted as planes
    uint32_t inferred_count; // analytic faces that are of no region, but were missing between two
    double analytic_share, spline_share, faceted_share; // of the area
    double volume, area;
    double widest_gap; // between an edge and one of its faces or vertices
    bool measured;     // false if a face could not be meshed; there is then no deviation
    kt_deviation deviation;
    kt_gaps bridged_gaps, open_gaps;
    uint32_t debris_count;    // tiny loose shells of the scan, left out
    kt_indices lost_regions;  // analytic ones that have no face
    KT_LIST(kt_vec3) defects; // where the last check still failed
} kt_solid_report;

// True whenever a file was written, also one that is not valid or not closed. On failure `report` is zeroed.
bool kt_solid_build(kt_solid_report *report, kt_step_target target, const kt_manifold *manifold,
                    const kt_regions *regions, kt_progress *progress, kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_solid_report_free(kt_solid_report *report);

#endif

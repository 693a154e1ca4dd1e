// Passes or fails a scan against its nominal. docs/inspection.md has the method and the rules.
#ifndef KATACHI_INSPECTION_INSPECTION_H
#define KATACHI_INSPECTION_INSPECTION_H

#include "common/core/progress.h"
#include "services/comparison/inspection/alignment.h"
#include "services/comparison/inspection/dimensions.h"
#include "services/comparison/inspection/features.h"

typedef struct {
    double edge_band;      // how far from a sharp edge the scanner rounds it; negative: two point spacings
    double fixture_height; // excess that rises above this is a fixture, even where it touches the part
    double least_coverage; // share of the nominal, and of the checks, below which there is no pass
    bool complete;         // no pass unless every check is measured
    bool nominal_in_doubt; // it may not be the part as designed, so there is no pass
} kt_inspection_options;

kt_inspection_options kt_inspection_defaults(void);

typedef enum {
    KT_VERDICT_PASS,
    KT_VERDICT_FAIL,
    KT_VERDICT_INCOMPLETE, // nothing fails, but too little was measured, or what against is in doubt
} kt_verdict;

typedef struct {
    kt_verdict verdict;
    kt_alignment alignment; // unless it is of the same part, the rest describes the nearest miss
    kt_deviation deviation;
    kt_deviation_statistics statistics;
    kt_areas areas;
    kt_face_fits fits;
    kt_odd_features features;
    kt_measurement *measurements; // per check of the plan
    uint32_t failed_areas, failed_checks, unmeasured_checks;
    bool sides_in_doubt; // a bare cloud could pass through the nominal's walls and stay within the limits
} kt_inspection;

// Everything given must outlive the result, which is the same at any thread count. Free it on failure too.
// An open mesh that fits only inside out is reversed.
bool kt_inspect(kt_inspection *inspection, const kt_nominal *nominal, kt_cloud *cloud,
                const kt_inspection_plan *plan, kt_inspection_options options, kt_progress *progress,
                kt_error *error);
void kt_inspection_free(kt_inspection *inspection);

#endif

// Measures a plan's checks on the fitted faces, and judges them.
#ifndef KATACHI_INSPECTION_DIMENSIONS_H
#define KATACHI_INSPECTION_DIMENSIONS_H

#include "services/comparison/inspection/plan.h"

typedef enum {
    KT_OUTCOME_PASS,
    KT_OUTCOME_FAIL,
    // Not measured, and so neither.
    KT_OUTCOME_UNSEEN,
    KT_OUTCOME_TOO_SMALL, // for the scan's spacing
    KT_OUTCOME_TOO_UNCERTAIN,
} kt_outcome;

typedef struct {
    kt_outcome outcome;
    double value;       // NAN if there is none
    double uncertainty; // two standard deviations, from the noise alone
    double coverage;    // of its face, or of the less seen of its two
} kt_measurement;

// `frame` is the covariance of the alignment.
kt_measurement kt_check_measure(const kt_check *check, const kt_deviation *deviation,
                                const kt_face_fits *fits, const kt_covariance *frame);

#endif

// Alignment by datums: the first face fixes all that it can, the second what is left, then the third.
#ifndef KATACHI_INSPECTION_DATUMS_H
#define KATACHI_INSPECTION_DATUMS_H

#include "services/comparison/inspection/face_fits.h"

enum {
    KT_MOST_DATUMS = 3
};

typedef struct {
    uint32_t faces[KT_MOST_DATUMS];
    uint32_t count;
} kt_datums;

// From names with commas between, as in "plane-1,hole-2".
bool kt_datums_parse(kt_datums *datums, const kt_nominal *nominal, const char *names, kt_error *error);

// Refuses a face that is freeform, or that fixes nothing which those before it leave free.
bool kt_datums_check(const kt_datums *datums, const kt_nominal *nominal, kt_error *error);

// The largest faces that between them fix the most.
kt_datums kt_datums_suggest(const kt_nominal *nominal);

// Corrects `transform`, under which `fits` were made, and adds the datums' own uncertainty to `frame`. What
// the datums leave free keeps its best fit. A datum that the scan did not see is KT_ERROR_INPUT.
bool kt_datums_align(kt_transform *transform, kt_covariance *frame, const kt_datums *datums,
                     const kt_nominal *nominal, const kt_face_fits *fits, kt_error *error);

#endif

// What the comparison service and the gateway both know of inspection's messages.
#ifndef KATACHI_MESSAGING_TASK_INSPECTION_H
#define KATACHI_MESSAGING_TASK_INSPECTION_H

#include <math.h>
#include <stdbool.h>

#include "katachi/v1/inspection.pb-c.h"

// The kind of the file that carries an InspectResult to the summary of its batch.
#define KT_KIND_INSPECTION "inspection"

// The rest are zones, which have no nominal and no lower limit.
static inline bool kt_dimension_is_size(const Katachi__V1__Dimension *dimension) {
    return dimension->kind <= KATACHI__V1__DIMENSION_KIND__DIMENSION_KIND_DISTANCE;
}

// A limit that is not set is infinite.
static inline double kt_dimension_lower(const Katachi__V1__Dimension *dimension) {
    return dimension->optional_lower_limit_case ? dimension->lower_limit : -INFINITY;
}

static inline double kt_dimension_upper(const Katachi__V1__Dimension *dimension) {
    return dimension->optional_upper_limit_case ? dimension->upper_limit : INFINITY;
}

#endif

// How well a process holds one characteristic, from its values in a batch.
#ifndef KATACHI_INSPECTION_CAPABILITY_H
#define KATACHI_INSPECTION_CAPABILITY_H

#include <math.h>
#include <stddef.h>

typedef struct {
    double mean, deviation; // of a sample: divided by n - 1
    double cp, cpk;         // not finite where they have no meaning
} kt_capability;

// With an infinite limit, as below a zone, there is no Cp.
static inline kt_capability kt_capability_of(const double *values, size_t count, double lower, double upper) {
    double mean = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        const double step = values[i] - mean;
        mean += step / (double)(i + 1);
        squares += step * (values[i] - mean);
    }
    const double deviation = count > 1 ? sqrt(squares / (double)(count - 1)) : 0;
    return (kt_capability){mean, deviation, (upper - lower) / (6 * deviation),
                           fmin(upper - mean, mean - lower) / (3 * deviation)};
}

#endif

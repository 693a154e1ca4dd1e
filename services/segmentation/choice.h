// The simplest kind of surface that explains some points. Costs are in units of chi-squared: the sum of the
// squared residuals over the noise's variance, plus a price for the kind.
#ifndef KATACHI_SEGMENTATION_CHOICE_H
#define KATACHI_SEGMENTATION_CHOICE_H

#include "services/segmentation/samples.h"

enum {
    KT_MOST_HINTS = 8
};

// Surfaces to start from: the points' present one, and their neighbours', whose axes they often share.
typedef struct {
    kt_surface items[KT_MOST_HINTS];
    uint32_t count;
} kt_hints;

typedef struct {
    kt_surface surface; // freeform if nothing could be fitted
    double misfit;      // chi-squared
    double cost;        // with the price
} kt_choice;

double kt_price(kt_surface_kind kind, size_t sample_count);

// The samples need normals. `hints` may be NULL.
kt_choice kt_choose(kt_samples samples, double noise, const kt_hints *hints);

// The given surface, refitted.
kt_choice kt_keep(const kt_surface *surface, kt_samples samples, double noise);

#endif

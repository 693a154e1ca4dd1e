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

// How the vertices stray from their faces' surfaces.
typedef struct {
    double deviation;
    double samples_per_price; // every price doubles with this many samples, since they are not independent
    double least_radius;      // anything tighter fits two rows of vertices, whatever they lie on
    double usual_radius;      // anything gentler may be a plane that chance or warping has bent
    bool wavy;                // neighbours stray together
} kt_scatter;

static inline double kt_markup(kt_scatter scatter, size_t sample_count) {
    return 1 + (double)sample_count / scatter.samples_per_price;
}

// The largest chi-squared that chance gives a true fit with so many spare points: two deviations over its
// mean.
static inline double kt_plausible_misfit(double freedom) {
    return freedom + 2 * sqrt(2 * freedom);
}

// Before the markup.
double kt_price(kt_surface_kind kind);

// The samples need normals. `hints` may be NULL.
kt_choice kt_choose(kt_samples samples, kt_scatter scatter, const kt_hints *hints);

// The same, but freeform, at an infinite cost, unless some surface costs less than `ceiling`. Faster.
kt_choice kt_choose_below(double ceiling, kt_samples samples, kt_scatter scatter, const kt_hints *hints);

// The given surface, refitted.
kt_choice kt_keep(const kt_surface *surface, kt_samples samples, kt_scatter scatter);

#endif

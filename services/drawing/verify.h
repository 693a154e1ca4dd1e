// Projects a solid with its hidden lines, and compares that with the views, both ways.
#ifndef KATACHI_DRAWING_VERIFY_H
#define KATACHI_DRAWING_VERIFY_H

#include "common/geometry/bvh.h"
#include "common/geometry/regions.h"
#include "services/drawing/sheet/views.h"

// Of the part's extent: how closely the mesh must follow the solid.
#define KT_VERIFY_CHORD 1e-4

typedef enum {
    KT_STRETCH_VISIBLE,     // of the sheet, and explained
    KT_STRETCH_HIDDEN,      // the same
    KT_STRETCH_OMITTED,     // of the solid: hidden, in a view that need not show it
    KT_STRETCH_UNEXPLAINED, // of the sheet: the solid has no such edge, or has it hidden
    KT_STRETCH_UNDRAWN,     // of the solid: the sheet has no such line, or has it hidden
} kt_stretch_kind;

typedef struct {
    kt_curve2 curve; // on the sheet, in its units
    kt_stretch_kind kind;
    int view;
} kt_judged_stretch;

typedef struct {
    KT_LIST(kt_judged_stretch) stretches;
    double tolerance;                                        // millimetres
    double drawn_length, unexplained_length, undrawn_length; // millimetres
    unsigned omitting_views; // a bit for each view that leaves out hidden edges
    unsigned silent_views;   // the same, and those that may, and have a hidden edge under a visible line
    bool corner_omitted;     // a view leaves out a corner of the profile that it alone could show
} kt_comparison;

static inline double kt_comparison_misfit(const kt_comparison *comparison) {
    return comparison->unexplained_length + comparison->undrawn_length;
}

static inline bool kt_comparison_omits_in(const kt_comparison *comparison, int view) {
    return comparison->omitting_views >> view & 1;
}

// The manifold is closed, and `bvh` is over its mesh. False if memory runs out; free the stretches either
// way.
bool kt_compare_with_views(kt_comparison *comparison, const kt_manifold *manifold, const kt_regions *regions,
                           const kt_bvh *bvh, const kt_views *views);

#endif

// The surfaces that a part with these views may have, other than the planes at its levels.
#ifndef KATACHI_DRAWING_CANDIDATES_H
#define KATACHI_DRAWING_CANDIDATES_H

#include "services/drawing/search/surfaces.h"
#include "services/drawing/sheet/views.h"

// The axis of a round surface is always square to one of the part's axes.
typedef struct {
    kt_surface surface;
    bool unseen; // no view shows its shape; only a missing one would
} kt_candidate;

// Where a candidate may be a face.
typedef struct {
    uint32_t candidate;
    kt_box box;
} kt_support;

typedef struct {
    const kt_views *views;
    bool bold; // also those for which the evidence is weak
    KT_LIST(kt_candidate) list;
    KT_LIST(kt_support) supports;
    bool failed;
} kt_candidates;

// False if memory runs out; free them either way.
bool kt_candidates_find(kt_candidates *candidates, const kt_views *views, bool bold);
void kt_candidates_free(kt_candidates *candidates);

// What the finders of each kind share.
void kt_candidates_offer(kt_candidates *candidates, kt_candidate candidate, kt_box support);
// A torus about `axis`, a cylinder that leans square to it, or a sphere. Where a tube touches a level, the
// spaces to either side would be one cell, so a surface through its centre line is offered to part them.
void kt_candidates_offer_tube(kt_candidates *candidates, kt_surface tube, int axis, kt_box support);

void kt_offer_revolved(kt_candidates *candidates);
void kt_offer_leaning(kt_candidates *candidates);
void kt_offer_rounds(kt_candidates *candidates);
void kt_offer_oblique_planes(kt_candidates *candidates);

#endif

// A layout given its topology and geometry, with whatever the builder's own checks find wrong in it.
#ifndef KATACHI_SOLID_DRAFT_H
#define KATACHI_SOLID_DRAFT_H

#include "services/solid/outlines.h"

// It points into itself, so it must not be copied.
typedef struct {
    kt_network network;
    kt_outlines outlines;
    kt_faults faults;
} kt_draft;

// First tidies the layout, and covers what is unfitted with patches. False if memory runs out; free the draft
// either way.
bool kt_draft_make(kt_draft *draft, kt_layout *layout);

// The same, in place of a draft that is out of date.
bool kt_draft_remake(kt_draft *draft, kt_layout *layout);

// Draws the patches of a faultless draft to their edges, and checks it again.
bool kt_draft_finish(kt_draft *draft, kt_layout *layout);

void kt_draft_free(kt_draft *draft);

#endif

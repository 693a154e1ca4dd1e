// A choice of cells as a short list of additions and removals, and that list as a CSG tree.
#ifndef KATACHI_DRAWING_TERMS_H
#define KATACHI_DRAWING_TERMS_H

#include "common/geometry/csg.h"
#include "services/drawing/search/space.h"

typedef struct {
    uint32_t candidate;
    int side; // 1 outside it, -1 inside
} kt_limit;

// What lies in a block of boxes and on the given side of some candidates.
typedef struct {
    bool adds;
    kt_block block;
    kt_block room; // how far the block could grow without changing the solid
    int limit_count;
    kt_limit limits[KT_MOST_IN_BOX];
} kt_term;

typedef KT_LIST(kt_term) kt_terms; // the last to be applied comes first

// Each `variant` gives another list for the same solid. False if memory runs out; free the terms either way.
bool kt_terms_cover(kt_terms *terms, const kt_space *space, const bool *filled, unsigned variant);

// Sets `tree->failed` if memory runs out.
void kt_terms_to_tree(kt_csg *tree, const kt_terms *terms, const kt_cells *cells, unsigned variant);

#endif

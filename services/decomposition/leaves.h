// The forward process as far as its leaves: the features that can be undone next.
#ifndef KATACHI_DECOMPOSITION_LEAVES_H
#define KATACHI_DECOMPOSITION_LEAVES_H

#include "services/decomposition/lid.h"

typedef struct {
    kt_closure *items;
    uint32_t count;
} kt_leaves;

// No two share a face or an edge, and each has a face of the original part, so that undoing them ends. There
// are none once every shell is convex, or as near it as its triangulation.
kt_leaves kt_find_leaves(kt_polyhedron *solid);

#endif

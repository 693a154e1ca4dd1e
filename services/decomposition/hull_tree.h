// The paper's forward process in full: hulls within hulls, until every face lies on one.
#ifndef KATACHI_DECOMPOSITION_HULL_TREE_H
#define KATACHI_DECOMPOSITION_HULL_TREE_H

#include "services/decomposition/decomposition.h"
#include "services/decomposition/polyhedron.h"

// Also writes, for each face, the level of the hull that uses it.
void kt_grow_hull_tree(kt_hull_tree *tree, uint32_t *levels, kt_polyhedron *solid);

#endif

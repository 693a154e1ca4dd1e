// Division and mending leave more patches and facets than a freeform place needs.
#ifndef KATACHI_SOLID_MERGES_H
#define KATACHI_SOLID_MERGES_H

#include "services/solid/trials.h"

// Moves that put one patch in place of several neighbours, where it follows the scan as well as they do.
// False if memory runs out.
bool kt_propose_merges(kt_moves *moves, kt_layout *layout, const kt_draft *draft);

#endif

// A chamfer about one mesh edge wide has a single row of vertices, so it is no region, and its edge comes out
// sharp. A scanner takes as much off any edge, but leaves it round: only a flat is the part's own.
#ifndef KATACHI_SOLID_CHAMFERS_H
#define KATACHI_SOLID_CHAMFERS_H

#include "services/solid/trials.h"

// A move for each run of edges whose vertices lie on a flat, and on no rounding. False if memory runs out.
bool kt_propose_chamfers(kt_moves *moves, kt_layout *layout, const kt_draft *draft);

#endif

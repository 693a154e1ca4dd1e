// Moves that may clear a draft's faults while every face stays analytic. Both are false if memory runs out.
#ifndef KATACHI_SOLID_REMEDIES_H
#define KATACHI_SOLID_REMEDIES_H

#include "services/solid/trials.h"

// Other faces at each fault: one that goes on where it is too narrow to be seen, one that segmentation
// missed, or one fewer.
bool kt_propose_faces(kt_moves *moves, kt_layout *layout, const kt_draft *draft);

// Edges and corners that follow the mesh at each fault, where nearly tangent surfaces put them far from it.
bool kt_propose_loosening(kt_moves *moves, kt_layout *layout, const kt_draft *draft);

#endif

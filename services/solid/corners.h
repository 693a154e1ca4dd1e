// Places each corner where its faces and edges meet. A mesh shows a corner of four or more faces as several
// of three, with short chains between; those that come to one place are merged.
#ifndef KATACHI_SOLID_CORNERS_H
#define KATACHI_SOLID_CORNERS_H

#include "services/solid/network.h"

// After kt_joins_find. False if memory runs out.
bool kt_corners_place(kt_network *network);

// How far the end of a chain is ahead of its start, along the chain; negative if they have passed each other.
double kt_chain_advance(const kt_network *network, const kt_chain *chain);

#endif

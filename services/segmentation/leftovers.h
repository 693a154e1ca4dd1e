// What becomes of the vertices that no patch took.
#ifndef KATACHI_SEGMENTATION_LEFTOVERS_H
#define KATACHI_SEGMENTATION_LEFTOVERS_H

#include "services/segmentation/partition.h"

// Gives narrow strips of free vertices, such as an edge that the scanner rounded, to the nearest surfaces.
// Wide areas stay free. Needs the partition's index, and outdates it.
void kt_absorb_leftovers(kt_partition *partition);

#endif

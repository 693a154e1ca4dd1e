// What becomes of the vertices that no patch took.
#ifndef KATACHI_SEGMENTATION_LEFTOVERS_H
#define KATACHI_SEGMENTATION_LEFTOVERS_H

#include "services/segmentation/partition.h"

// Frees the patches that are no more than an edge rounded off by the scanner. Needs the partition's index,
// and outdates it. Returns how many.
uint32_t kt_free_rounded_edges(kt_partition *partition);

// Gives narrow strips of free vertices, such as an edge that the scanner rounded, to the nearest surfaces.
// Wide areas stay free. Needs the partition's index, and outdates it.
void kt_absorb_leftovers(kt_partition *partition);

#endif

// Moves that make fewer patches. Each needs the partition's index, outdates it, and returns how many patches
// it removed.
#ifndef KATACHI_SEGMENTATION_MERGING_H
#define KATACHI_SEGMENTATION_MERGING_H

#include "services/segmentation/partition.h"

// Joins neighbours that one surface explains.
uint32_t kt_merge_patches(kt_partition *partition);

// Joins patches that one surface explains and only a small hole in the scan parts.
uint32_t kt_merge_across_gaps(kt_partition *partition, const kt_manifold *manifold);

// Shares out among its neighbours each patch that they explain nearly as well.
uint32_t kt_dissolve_patches(kt_partition *partition);

#endif

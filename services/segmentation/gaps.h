// Small holes in a scan, and the patches on either side of them that may be one face.
#ifndef KATACHI_SEGMENTATION_GAPS_H
#define KATACHI_SEGMENTATION_GAPS_H

#include "services/segmentation/partition.h"

typedef struct {
    uint32_t patches[2];
} kt_patch_pair;

typedef KT_LIST(kt_patch_pair) kt_patch_pairs;

// Needs the partition's index. False when memory runs out.
bool kt_pair_across_gaps(kt_patch_pairs *pairs, const kt_partition *partition, const kt_manifold *manifold);

#endif

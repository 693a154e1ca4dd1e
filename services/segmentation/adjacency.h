// The feature edges around each region.
#ifndef KATACHI_SEGMENTATION_ADJACENCY_H
#define KATACHI_SEGMENTATION_ADJACENCY_H

#include "services/segmentation/segmentation.h"

typedef struct {
    const kt_feature_edge *edge;
    uint32_t neighbour;
} kt_side;

typedef struct {
    kt_side *sides;   // region by region
    uint32_t *starts; // per region, and one more
} kt_adjacency;

// The arrays come from `arena`. False when memory runs out.
bool kt_adjacency_list(kt_adjacency *adjacency, const kt_segmentation *segmentation, kt_arena *arena);

#endif

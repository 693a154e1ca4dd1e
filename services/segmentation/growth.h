// Region growing: a seed's surface spreads over the vertices that it explains, free or not, is refitted as it
// goes, and becomes a patch if that lowers the partition's cost.
#ifndef KATACHI_SEGMENTATION_GROWTH_H
#define KATACHI_SEGMENTATION_GROWTH_H

#include "services/segmentation/partition.h"

typedef struct {
    kt_partition *partition;
    uint32_t *stamps; // per vertex: the attempt that last reached it, and how
    uint32_t attempt;
    uint32_t *members; // of the last attempt
    uint32_t member_count, expanded_count;
    kt_index_list refused;
} kt_grower;

// Both leave `partition->failed` set when memory runs out.
void kt_grower_start(kt_grower *grower, kt_partition *partition);
void kt_grower_free(kt_grower *grower);

typedef struct {
    kt_surface surface;
    kt_indices vertices;
    uint32_t support; // how many vertices the surface was fitted to; it is not refitted to fewer
    bool narrow;      // may follow a single row of free vertices, over its gaps
    kt_hints neighbours;
} kt_sprout;

// True if a patch was added.
bool kt_grow(kt_grower *grower, const kt_sprout *sprout);

#endif

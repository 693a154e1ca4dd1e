#include "services/segmentation/adjacency.h"

bool kt_adjacency_list(kt_adjacency *adjacency, const kt_segmentation *segmentation, kt_arena *arena) {
    const uint32_t count = segmentation->regions.count;
    *adjacency = (kt_adjacency){KT_TAKE(arena, kt_side, 2 * segmentation->edges.count),
                                KT_TAKE(arena, uint32_t, (size_t)count + 2)};
    if (arena->failed) {
        return false;
    }
    // Counted one place ahead, so that filling leaves each start where it belongs.
    uint32_t *ends = adjacency->starts + 1;
    for (size_t e = 0; e < 2 * segmentation->edges.count; e++) {
        ends[segmentation->edges.items[e / 2].regions[e % 2] + 1]++;
    }
    for (uint32_t r = 0; r < count; r++) {
        ends[r + 1] += ends[r];
    }
    for (size_t e = 0; e < 2 * segmentation->edges.count; e++) {
        const kt_feature_edge *edge = &segmentation->edges.items[e / 2];
        adjacency->sides[ends[edge->regions[e % 2]]++] = (kt_side){edge, edge->regions[1 - e % 2]};
    }
    return true;
}

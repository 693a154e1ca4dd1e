// The vertices of each region of triangles.
#ifndef KATACHI_SEGMENTATION_MEMBERSHIP_H
#define KATACHI_SEGMENTATION_MEMBERSHIP_H

#include "common/geometry/regions.h"
#include "services/segmentation/graph.h"

typedef struct {
    uint32_t *vertices;     // region by region: first those that no other region touches, then its rim
    uint32_t *starts;       // per region, and one more
    uint32_t *inner_counts; // per region
} kt_membership;

// The arrays come from `arena`. False when memory runs out.
bool kt_membership_list(kt_membership *membership, const kt_mesh *mesh, const kt_regions *regions,
                        kt_arena *arena);

static inline kt_indices kt_region_vertices(const kt_membership *membership, uint32_t region) {
    return (kt_indices){membership->vertices + membership->starts[region],
                        membership->starts[region + 1] - membership->starts[region]};
}

#endif

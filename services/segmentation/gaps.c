#include "services/segmentation/gaps.h"

enum {
    // Beyond this many edges around, a hole may as well hide the end of a face as its middle.
    LONGEST_RIM = 120
};

static uint32_t next_on_rim(const kt_manifold *manifold, uint32_t half_edge) {
    half_edge = kt_half_edge_next(half_edge);
    while (manifold->twins[half_edge] != KT_NONE) {
        half_edge = kt_half_edge_next(manifold->twins[half_edge]);
    }
    return half_edge;
}

// The different patches around a small hole, listed only from its lowest half-edge. Returns how many.
static uint32_t patches_around(uint32_t *found, const kt_partition *partition, const kt_manifold *manifold,
                               uint32_t first) {
    uint32_t count = 0;
    uint32_t half_edge = first;
    for (int length = 0; length < LONGEST_RIM && half_edge >= first; length++) {
        const uint32_t label = partition->labels[kt_half_edge_tail(&manifold->mesh, half_edge)];
        uint32_t place = 0;
        while (place < count && found[place] != label) {
            place++;
        }
        found[place] = label;
        count += place == count && label != KT_NONE;
        half_edge = next_on_rim(manifold, half_edge);
        if (half_edge == first) {
            return count;
        }
    }
    return 0;
}

bool kt_pair_across_gaps(kt_patch_pairs *pairs, const kt_partition *partition, const kt_manifold *manifold) {
    for (uint32_t h = 0; h < 3 * manifold->mesh.triangle_count; h++) {
        uint32_t found[LONGEST_RIM];
        const uint32_t count =
            manifold->twins[h] == KT_NONE ? patches_around(found, partition, manifold, h) : 0;
        for (uint32_t a = 0; a < count; a++) {
            for (uint32_t b = a + 1; b < count; b++) {
                if (!KT_PUSH(pairs, (kt_patch_pair){{found[a], found[b]}})) {
                    return false;
                }
            }
        }
    }
    return true;
}

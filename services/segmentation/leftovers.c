#include "services/segmentation/leftovers.h"

#include "services/segmentation/joins.h"

enum {
    // A free area is freeform if some vertex in it is more than this many rings from every patch.
    NARROW_RINGS = 2
};

// A strip is absorbed only where a neighbour's surface passes within this many edges of it.
static const double MOST_ABSORBED_DISTANCE = 1;

// A scanner rounds a sharp edge over about a cell: less than two rows of vertices, which lie within this many
// edges of the two faces and of where those meet.
static const double ROUNDED_ROWS = 1.9;
static const double SMOOTHED_ROUNDED_ROWS = 2.5; // smoothing spreads it farther
static const double ROUNDING_DEPTH = 0.6;
static const double ROUNDING_REACH = 2;

static bool is_rounded_edge(const kt_partition *partition, uint32_t p) {
    const kt_patch *patch = &partition->patches.items[p];
    if (patch->flanks[0] == KT_NONE ||
        kt_patch_rows(patch) >= (partition->scatter.wavy ? SMOOTHED_ROUNDED_ROWS : ROUNDED_ROWS)) {
        return false;
    }
    const kt_surface *first = kt_patch_surface(partition, patch->flanks[0]);
    const kt_surface *second =
        patch->flanks[1] == KT_NONE ? first : kt_patch_surface(partition, patch->flanks[1]);
    const kt_indices members = kt_patch_members(partition, p);
    uint32_t rounded = 0;
    for (uint32_t i = 0; i < members.count; i++) {
        const kt_vec3 point = partition->graph->points[members.items[i]];
        const double depth =
            fmin(fabs(kt_surface_distance(first, point)), fabs(kt_surface_distance(second, point)));
        rounded += depth < ROUNDING_DEPTH * partition->edge &&
                   kt_surfaces_meet_near(first, second, point, ROUNDING_REACH * partition->edge,
                                         partition->scatter.deviation);
    }
    return 5 * rounded > 4 * members.count;
}

uint32_t kt_free_rounded_edges(kt_partition *partition) {
    uint32_t freed = 0;
    for (uint32_t p = 0; p < partition->patches.count; p++) {
        const kt_patch *patch = &partition->patches.items[p];
        // Of two narrow strips side by side, the smaller goes first, and the other is judged again.
        bool waits = false;
        for (int side = 0; side < 2 && patch->flanks[side] != KT_NONE; side++) {
            const kt_patch *flank = &partition->patches.items[patch->flanks[side]];
            waits = waits || partition->labels[partition->members[flank->first]] == KT_NONE ||
                    (flank->count < patch->count && is_rounded_edge(partition, patch->flanks[side]));
        }
        if (!waits && is_rounded_edge(partition, p)) {
            kt_give_patch(partition, p, KT_NONE);
            freed++;
        }
    }
    return freed;
}

typedef enum {
    DEEP = 0, // also of vertices that have a patch
    NARROW,
    KEPT,
} standing;

static bool push_free_ring(kt_index_list *list, uint8_t *standings, const kt_partition *partition,
                           uint32_t vertex, standing from, standing to) {
    const kt_indices ring = kt_graph_ring(partition->graph, vertex);
    for (uint32_t i = 0; i < ring.count; i++) {
        const uint32_t other = ring.items[i];
        if (partition->labels[other] == KT_NONE && standings[other] == from) {
            standings[other] = (uint8_t)to;
            if (!KT_PUSH(list, other)) {
                return false;
            }
        }
    }
    return true;
}

// Spreads from the listed vertices, ring by ring.
static bool spread(kt_index_list *list, uint8_t *standings, const kt_partition *partition, int rings,
                   standing from, standing to) {
    size_t head = 0;
    for (int ring = 0; ring < rings; ring++) {
        for (const size_t end = list->count; head < end; head++) {
            if (!push_free_ring(list, standings, partition, list->items[head], from, to)) {
                return false;
            }
        }
    }
    return true;
}

static bool has_deep_neighbour(const kt_partition *partition, const uint8_t *standings, uint32_t vertex) {
    const kt_indices ring = kt_graph_ring(partition->graph, vertex);
    for (uint32_t i = 0; i < ring.count; i++) {
        if (partition->labels[ring.items[i]] == KT_NONE && standings[ring.items[i]] == DEEP) {
            return true;
        }
    }
    return false;
}

// Lists the free vertices near patches, nearest first, and marks as kept those that fringe a wide area.
static bool find_strips(kt_index_list *strips, uint8_t *standings, const kt_partition *partition) {
    bool enough = true;
    for (size_t b = 0; b < partition->border.count && enough; b++) {
        const uint32_t vertex = partition->border.items[b];
        enough = partition->labels[vertex] == KT_NONE ||
                 push_free_ring(strips, standings, partition, vertex, DEEP, NARROW);
    }
    enough = enough && spread(strips, standings, partition, NARROW_RINGS - 1, DEEP, NARROW);
    kt_index_list fringe = {0};
    for (size_t i = 0; i < strips->count && enough; i++) {
        if (has_deep_neighbour(partition, standings, strips->items[i])) {
            standings[strips->items[i]] = KEPT;
            enough = KT_PUSH(&fringe, strips->items[i]);
        }
    }
    enough = enough && spread(&fringe, standings, partition, NARROW_RINGS, NARROW, KEPT);
    KT_LIST_FREE(&fringe);
    return enough;
}

static void take_nearest(kt_partition *partition, uint32_t vertex) {
    const kt_indices ring = kt_graph_ring(partition->graph, vertex);
    double nearest = MOST_ABSORBED_DISTANCE * partition->edge / partition->scatter.deviation;
    uint32_t best = partition->labels[vertex];
    for (uint32_t i = 0; i < ring.count; i++) {
        const uint32_t label = partition->labels[ring.items[i]];
        const double residual =
            label == KT_NONE ? INFINITY
                             : fabs(kt_residual_on(partition, kt_patch_surface(partition, label), vertex));
        if (residual < nearest) {
            nearest = residual;
            best = label;
        }
    }
    kt_assign(partition, vertex, best);
}

void kt_absorb_leftovers(kt_partition *partition) {
    uint8_t *standings = KT_NEW(uint8_t, partition->graph->count);
    kt_index_list strips = {0};
    partition->failed |= !standings || !find_strips(&strips, standings, partition);
    for (int pass = 0; pass <= NARROW_RINGS && standings && !partition->failed; pass++) {
        for (size_t i = 0; i < strips.count; i++) {
            if (standings[strips.items[i]] == NARROW) {
                take_nearest(partition, strips.items[i]);
            }
        }
    }
    free(standings);
    KT_LIST_FREE(&strips);
}

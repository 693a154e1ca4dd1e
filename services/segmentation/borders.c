#include "services/segmentation/borders.h"

#include "services/segmentation/joins.h"

// Geometry overrules a residual that prefers the other side by up to this much chi-squared.
static const double MOST_OVERRULED = 8;

enum {
    // Relaxing ends by itself, since every change lowers the cost. Settling need not.
    MOST_RELAXING_SWEEPS = 1000,
    MOST_SETTLING_SWEEPS = 12,
};

typedef uint32_t labelling_rule(const kt_partition *partition, uint32_t vertex);

static uint32_t count_label(const kt_partition *partition, kt_indices ring, uint32_t label) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < ring.count; i++) {
        count += partition->labels[ring.items[i]] == label;
    }
    return count;
}

// True for the first neighbour with each label other than the vertex's own.
static bool is_new_rival(const kt_partition *partition, kt_indices ring, uint32_t place, uint32_t own) {
    const uint32_t label = partition->labels[ring.items[place]];
    return label != own && label != KT_NONE &&
           count_label(partition, (kt_indices){ring.items, place}, label) == 0;
}

static uint32_t cheapest_label(const kt_partition *partition, uint32_t vertex) {
    const kt_indices ring = kt_graph_ring(partition->graph, vertex);
    const uint32_t own = partition->labels[vertex];
    uint32_t best = own;
    double least = kt_vertex_cost(partition, vertex) - KT_CUT_COST * count_label(partition, ring, own);
    const double freed = KT_FREE_COST - KT_CUT_COST * count_label(partition, ring, KT_NONE);
    if (freed < least) {
        best = KT_NONE;
        least = freed;
    }
    for (uint32_t i = 0; i < ring.count; i++) {
        if (is_new_rival(partition, ring, i, own)) {
            const uint32_t label = partition->labels[ring.items[i]];
            const float residual =
                (float)kt_residual_on(partition, kt_patch_surface(partition, label), vertex);
            const double cost =
                kt_residual_cost(residual) - KT_CUT_COST * count_label(partition, ring, label);
            if (cost < least) {
                best = label;
                least = cost;
            }
        }
    }
    return best;
}

// From the middle of the vertex's own side to the middle of the rival's.
static kt_vec3 towards_rival(const kt_partition *partition, uint32_t vertex, uint32_t rival) {
    const kt_graph *graph = partition->graph;
    const kt_indices ring = kt_graph_ring(graph, vertex);
    kt_vec3 sums[2] = {{0}};
    double counts[2] = {1, 0};
    for (uint32_t i = 0; i < ring.count; i++) {
        const uint32_t label = partition->labels[ring.items[i]];
        if (label == rival || label == partition->labels[vertex]) {
            const int side = label == rival;
            sums[side] = kt_add(sums[side], kt_sub(graph->points[ring.items[i]], graph->points[vertex]));
            counts[side]++;
        }
    }
    return kt_sub(kt_scale(sums[1], 1 / counts[1]), kt_scale(sums[0], 1 / counts[0]));
}

static uint32_t geometric_label(const kt_partition *partition, uint32_t vertex) {
    const kt_indices ring = kt_graph_ring(partition->graph, vertex);
    const uint32_t own = partition->labels[vertex];
    uint32_t best = own;
    double farthest = 0;
    for (uint32_t i = 0; i < ring.count && own != KT_NONE && !partition->patches.items[own].frozen; i++) {
        if (!is_new_rival(partition, ring, i, own)) {
            continue;
        }
        const uint32_t rival = partition->labels[ring.items[i]];
        const double cost = pow(kt_residual_on(partition, kt_patch_surface(partition, rival), vertex), 2);
        if (cost > fmin(kt_vertex_cost(partition, vertex) + MOST_OVERRULED, KT_OUTLIER_COST)) {
            continue;
        }
        const kt_join join =
            kt_join_near(kt_patch_surface(partition, own), kt_patch_surface(partition, rival),
                         partition->graph->points[vertex], towards_rival(partition, vertex, rival),
                         KT_TANGENT_TOLERANCE * partition->scatter.deviation, partition->edge / 4);
        if (join.past > farthest) {
            best = rival;
            farthest = join.past;
        }
    }
    return best;
}

// Sweeps the border, then the neighbours of whatever changed.
static void sweep(kt_partition *partition, labelling_rule *rule, int most_sweeps) {
    kt_index_list lists[2] = {{0}};
    uint8_t *listed = KT_NEW(uint8_t, partition->graph->count);
    partition->failed |= !listed;
    const kt_index_list *current = &partition->border;
    for (int pass = 0; pass < most_sweeps && current->count && listed && !partition->failed; pass++) {
        kt_index_list *next = &lists[pass % 2];
        next->count = 0;
        for (size_t i = 0; i < current->count; i++) {
            const uint32_t vertex = current->items[i];
            const uint32_t label = rule(partition, vertex);
            listed[vertex] = 0;
            if (label == partition->labels[vertex]) {
                continue;
            }
            kt_assign(partition, vertex, label);
            const kt_indices ring = kt_graph_ring(partition->graph, vertex);
            for (uint32_t k = 0; k < ring.count; k++) {
                if (!listed[ring.items[k]]) {
                    listed[ring.items[k]] = 1;
                    partition->failed |= !KT_PUSH(next, ring.items[k]);
                }
            }
        }
        current = next;
    }
    free(listed);
    KT_LIST_FREE(&lists[0]);
    KT_LIST_FREE(&lists[1]);
}

void kt_relax_borders(kt_partition *partition) {
    sweep(partition, cheapest_label, MOST_RELAXING_SWEEPS);
}

void kt_settle_borders(kt_partition *partition) {
    sweep(partition, geometric_label, MOST_SETTLING_SWEEPS);
}

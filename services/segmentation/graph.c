#include "services/segmentation/graph.h"

#include <string.h>

bool kt_graph_of_vertices(kt_graph *graph, const kt_manifold *manifold, kt_arena *arena) {
    const kt_mesh *mesh = &manifold->mesh;
    *graph = (kt_graph){.points = mesh->vertices, .count = mesh->vertex_count};
    graph->starts = KT_TAKE(arena, uint32_t, (size_t)graph->count + 1);
    // On the boundary, the half-edge that begins the fan.
    uint32_t *leaving = KT_NEW(uint32_t, graph->count);
    if (!leaving || !graph->starts) {
        free(leaving);
        return false;
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        for (uint32_t k = 0; k < 3; k++) {
            const uint32_t vertex = mesh->triangles[t].corners[k];
            const bool open = manifold->twins[3 * t + k] == KT_NONE;
            if (open || graph->starts[vertex + 1] == 0) {
                leaving[vertex] = 3 * t + k;
            }
            graph->starts[vertex + 1] += open ? 2 : 1;
        }
    }
    for (uint32_t v = 0; v < graph->count; v++) {
        graph->starts[v + 1] += graph->starts[v];
    }
    graph->neighbours = KT_TAKE(arena, uint32_t, graph->starts[graph->count]);
    if (!graph->neighbours) {
        free(leaving);
        return false;
    }
#pragma omp parallel for schedule(static)
    for (uint32_t v = 0; v < graph->count; v++) {
        uint32_t half_edge = leaving[v];
        uint32_t arriving = half_edge;
        for (uint32_t i = graph->starts[v]; i < graph->starts[v + 1]; i++) {
            if (half_edge == KT_NONE) {
                graph->neighbours[i] = kt_half_edge_tail(mesh, arriving);
            } else {
                graph->neighbours[i] = kt_half_edge_head(mesh, half_edge);
                arriving = kt_half_edge_previous(half_edge);
                half_edge = manifold->twins[arriving];
            }
        }
    }
    free(leaving);
    return true;
}

double kt_graph_spacing(const kt_graph *graph, uint32_t node) {
    const kt_indices ring = kt_graph_ring(graph, node);
    double sum = 0;
    for (uint32_t i = 0; i < ring.count; i++) {
        sum += kt_distance(graph->points[node], graph->points[ring.items[i]]);
    }
    return ring.count ? sum / ring.count : 0;
}

kt_vec3 kt_graph_normal(const kt_graph *graph, uint32_t vertex, const uint32_t *marks) {
    const kt_indices ring = kt_graph_ring(graph, vertex);
    const kt_vec3 centre = graph->points[vertex];
    kt_vec3 sum = {0};
    // Two neighbours make one triangle, not two.
    for (uint32_t i = 0; i < (ring.count > 2 ? ring.count : 1); i++) {
        const uint32_t a = ring.items[i];
        const uint32_t b = ring.items[i + 1 < ring.count ? i + 1 : 0];
        if (!marks || (marks[a] == marks[vertex] && marks[b] == marks[vertex])) {
            sum = kt_add(sum, kt_cross(kt_sub(graph->points[a], centre), kt_sub(graph->points[b], centre)));
        }
    }
    return sum;
}

enum {
    SLOT_BITS = 8,
    SLOTS = 1 << SLOT_BITS // twice KT_MOST_NEARBY
};

// The slot that holds the node's place in `nearby` plus one, or the empty one where that belongs.
static uint8_t *slot_of(uint8_t *slots, const kt_nearby *nearby, uint32_t node) {
    uint32_t slot = (node * 0x9e3779b1U) >> (32 - SLOT_BITS);
    while (slots[slot] && nearby->nodes[slots[slot] - 1] != node) {
        slot = (slot + 1) % SLOTS;
    }
    return &slots[slot];
}

void kt_graph_nearby(kt_nearby *nearby, const kt_graph *graph, uint32_t centre, uint32_t most, double reach,
                     const uint32_t *marks) {
    uint8_t slots[SLOTS];
    memset(slots, 0, sizeof slots);
    nearby->nodes[0] = centre;
    nearby->points[0] = graph->points[centre];
    *slot_of(slots, nearby, centre) = 1;
    uint32_t count = 1;
    for (uint32_t head = 0; head < count && count < most; head++) {
        const kt_indices ring = kt_graph_ring(graph, nearby->nodes[head]);
        for (uint32_t i = 0; i < ring.count && count < most; i++) {
            const uint32_t node = ring.items[i];
            uint8_t *slot = slot_of(slots, nearby, node);
            if (*slot || (marks && marks[node] != marks[centre])) {
                continue;
            }
            const kt_vec3 offset = kt_sub(graph->points[node], nearby->points[0]);
            if (kt_dot(offset, offset) <= reach * reach) {
                nearby->nodes[count] = node;
                nearby->points[count] = graph->points[node];
                *slot = (uint8_t)++count;
            }
        }
    }
    nearby->count = count;
}

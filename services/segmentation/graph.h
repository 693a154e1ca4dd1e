// Points and which are next to which: a mesh's vertices, or the coarser sites that stand for them.
#ifndef KATACHI_SEGMENTATION_GRAPH_H
#define KATACHI_SEGMENTATION_GRAPH_H

#include "common/core/memory.h"
#include "common/geometry/mesh.h"

typedef KT_LIST(uint32_t) kt_index_list;

typedef struct {
    const kt_vec3 *points; // borrowed
    uint32_t count;
    uint32_t *starts;     // count + 1 places in `neighbours`
    uint32_t *neighbours; // of a mesh's vertex: anticlockwise seen from outside
} kt_graph;

typedef struct {
    const uint32_t *items;
    uint32_t count;
} kt_indices;

// The arrays come from `arena`. False when memory runs out.
bool kt_graph_of_vertices(kt_graph *graph, const kt_manifold *manifold, kt_arena *arena);

static inline kt_indices kt_graph_ring(const kt_graph *graph, uint32_t node) {
    return (kt_indices){graph->neighbours + graph->starts[node],
                        graph->starts[node + 1] - graph->starts[node]};
}

// The mean length of the node's edges.
double kt_graph_spacing(const kt_graph *graph, uint32_t node);

// The summed normals of the triangles around a mesh's vertex, each twice its area long. With `marks`, only
// of those whose corners all have the vertex's mark, so that a sharp edge does not bend it.
kt_vec3 kt_graph_normal(const kt_graph *graph, uint32_t vertex, const uint32_t *marks);

enum {
    KT_TWO_RINGS = 19, // nodes of an even mesh, with their centre
    KT_MOST_NEARBY = 128
};

typedef struct {
    uint32_t count;
    uint32_t nodes[KT_MOST_NEARBY]; // the centre first, then ring by ring
    kt_vec3 points[KT_MOST_NEARBY];
} kt_nearby;

// Up to `most` nodes within `reach` of `centre`. With `marks`, only through nodes that share its mark.
void kt_graph_nearby(kt_nearby *nearby, const kt_graph *graph, uint32_t centre, uint32_t most, double reach,
                     const uint32_t *marks);

#endif

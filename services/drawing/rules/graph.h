// Lines, cut where they meet, as a planar graph. Half-edges 2k and 2k + 1 are the two ways along piece k.
#ifndef KATACHI_DRAWING_GRAPH_H
#define KATACHI_DRAWING_GRAPH_H

#include "services/drawing/sheet/lines.h"

typedef struct {
    uint32_t tail;
    uint32_t next_around; // the next half-edge that leaves `tail`, clockwise
    kt_vec2 heading;      // as it leaves
} kt_half_piece;

typedef struct {
    kt_curve2 curve;
    bool auxiliary;
} kt_piece;

typedef struct {
    KT_LIST(kt_vec2) vertices;
    KT_LIST(kt_piece) pieces;
    kt_half_piece *halves;
} kt_line_graph;

// Lines from `first_auxiliary` on are auxiliary, and give way to any line that they lie on. False if memory
// runs out; free the graph either way.
bool kt_line_graph_build(kt_line_graph *graph, const kt_lines *lines, size_t first_auxiliary,
                         double tolerance);
void kt_line_graph_free(kt_line_graph *graph);

// The next half-edge round the face on the left.
static inline uint32_t kt_next_in_face(const kt_line_graph *graph, uint32_t half) {
    return graph->halves[half ^ 1].next_around;
}

#endif

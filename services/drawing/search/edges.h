// The edges of the cells: the pieces of curve along which surfaces meet, each with the cells around it.
// Finding them also finds the cells, and groups those between which the sheet allows no face.
#ifndef KATACHI_DRAWING_EDGES_H
#define KATACHI_DRAWING_EDGES_H

#include "services/drawing/search/cells.h"
#include "services/drawing/search/deadline.h"

enum {
    KT_MOST_AT_EDGE = 24, // surfaces
    KT_EDGE_POINTS = 17   // on a curved edge; odd, so that one is its middle
};

// A possible face, as it leaves an edge.
typedef struct {
    uint32_t before, after; // the cells on its sides, going round the edge
    uint32_t surface;
    float angle;     // of its direction round the edge
    uint8_t heading; // spokes that leave in one direction share it; opposite ones differ in the last bit
    uint8_t edge_on; // a bit for each view that sees the face edge on here
} kt_spoke;

typedef struct {
    uint32_t first_spoke, first_point;
    uint8_t spoke_count, point_count;
    uint8_t end_on;  // a bit for each view that sees the edge as a point
    uint8_t drawn;   // a bit for each view that has a line along it
    uint8_t crowded; // a bit for each view that has none, but one so close that it needs none if hidden
} kt_cell_edge;

// Only the edges with two groups or more around them, and only the spokes between groups.
typedef struct {
    KT_LIST(kt_cell_edge) list;
    KT_LIST(kt_spoke) spokes;
    KT_LIST(kt_vec3) points;
} kt_cell_edges;

// KT_ERROR_CANCELLED once the time is up. Free the edges whether or not this succeeds.
bool kt_cell_edges_find(kt_cell_edges *edges, kt_cells *cells, kt_deadline *deadline, kt_error *error);
void kt_cell_edges_free(kt_cell_edges *edges);

static inline bool kt_spokes_are_smooth(const kt_spoke *a, const kt_spoke *b) {
    return (a->heading ^ b->heading) == 1 || fabs(fabsf(a->angle - b->angle) - M_PI) < KT_SLIGHT_CREASE;
}

#endif

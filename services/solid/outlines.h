// Lays each face's boundary out in a chart of its surface, checks that it bounds a face there, and finds
// where a face that goes all round its surface is to be cut open.
#ifndef KATACHI_SOLID_OUTLINES_H
#define KATACHI_SOLID_OUTLINES_H

#include "services/solid/faults.h"
#include "services/solid/network.h"

typedef enum {
    KT_CUT_NONE,
    KT_CUT_U, // along the line of constant u
    KT_CUT_V,
    KT_CUT_BOTH, // a whole torus, whose holes the two seams avoid
} kt_cut;

// A vertex that a seam adds to an edge.
typedef struct {
    double t;
    kt_vec3 point;
    uint32_t next; // on the same chain, or KT_NONE
} kt_split;

// Where a face's boundary passes its seam. The face lies above a passage that goes `forwards`.
typedef struct {
    uint32_t split;
    double height; // along the seam: v, or -u for a cut in v
    bool forwards; // towards a greater u, or v for a cut in v
} kt_passage;

typedef struct {
    kt_chart chart;
    kt_cut cut;
    kt_uv low;            // the face lies within a turn above this, in whichever coordinate turns
    kt_passage *passages; // from the lowest up
    uint32_t passage_count;
    bool poles[2]; // whether the face holds the lower and the upper one
} kt_outline;

// Points along an edge, near enough for their polygon to stand for it.
typedef struct {
    double *times;
    kt_vec3 *points;
    kt_uv *charted[2]; // in the left and the right face's chart, without jumps
    uint32_t count;
    uint32_t first_split; // or KT_NONE
} kt_polyline;

typedef struct {
    const kt_network *network;
    kt_arena arena;
    kt_outline *faces;
    kt_polyline *chains;
    KT_LIST(kt_split) splits;
} kt_outlines;

// After kt_edges_draw. They are complete only if no fault was added. False if memory runs out; free them
// either way.
bool kt_outlines_make(kt_outlines *outlines, const kt_network *network, kt_faults *faults);
void kt_outlines_free(kt_outlines *outlines);

// The sides of one loop that make edges, in the order that keeps the face on their left in its chart.
// Each is passed backwards if its lowest bit differs from `concave`.
bool kt_loop_sides(kt_indices *sides, const kt_network *network, kt_side first, bool concave);

#endif

// All that the search chooses from: the cells, in groups that are filled or left empty as one.
#ifndef KATACHI_DRAWING_SPACE_H
#define KATACHI_DRAWING_SPACE_H

#include "services/drawing/search/edges.h"

// It holds pointers into itself, so it stays where it was made.
typedef struct {
    kt_candidates candidates;
    kt_cells cells;
    kt_cell_edges edges;
    uint32_t *owners; // per cell: its group; the outside's is 0
    uint32_t group_count;
} kt_space;

// Call kt_candidates_find on `space->candidates` first. Free the space whether or not this succeeds.
bool kt_space_divide(kt_space *space, kt_deadline *deadline, kt_error *error);
void kt_space_free(kt_space *space);

// The part of a face that lies between two cells.
typedef struct {
    uint32_t filled, empty; // cells
    uint32_t surface, face;
} kt_patch;

typedef struct {
    KT_LIST(kt_patch) patches;
    uint32_t face_count;   // connected patches of one surface make a face
    uint32_t unseen_count; // faces on surfaces that no view shows
    double edge_length;
} kt_boundary;

// `filled` is per group. False if memory runs out; free the patches either way.
bool kt_boundary_of(kt_boundary *boundary, const kt_space *space, const bool *filled);

#endif

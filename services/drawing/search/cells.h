// Space, cut into cells by every surface that the part may have. The planes at the levels make a grid of
// boxes; within a box, a cell is all that lies on the same sides of the candidates that cross it.
#ifndef KATACHI_DRAWING_CELLS_H
#define KATACHI_DRAWING_CELLS_H

#include "common/core/error.h"
#include "common/geometry/mesh.h"
#include "services/drawing/search/candidates.h"

enum {
    KT_OUTSIDE = 0, // the one cell that surrounds the grid
    KT_MOST_BOXES = 3000000,
    KT_MOST_IN_BOX = 64
};

typedef struct {
    uint64_t sides; // bit k: outside the k-th candidate of its box
    uint32_t box;
    uint32_t next; // in the same box, or KT_NONE. Cell 1 + b is the first of box b.
    bool met;      // false while a box's first cell has no sides yet
} kt_cell;

// Surfaces are numbered: the candidates, then the levels along x, y and z.
typedef struct {
    const kt_views *views;
    const kt_candidates *candidates;
    kt_levels levels[3];
    int counts[3]; // of boxes along each axis
    uint32_t box_count, first_level[3];
    uint32_t *box_starts, *box_candidates;
    kt_box *reaches; // per candidate: the boxes that it crosses
    KT_LIST(kt_cell) list;
    KT_LIST(uint32_t) groups; // disjoint sets: cells that no face can part, since no line would show it
    bool failed;
} kt_cells;

// KT_ERROR_INPUT if the grid would be too large. Free the cells whether or not this succeeds.
bool kt_cells_lay_out(kt_cells *cells, const kt_candidates *candidates, kt_error *error);
void kt_cells_free(kt_cells *cells);

// KT_NONE outside the grid.
static inline uint32_t kt_box_at(const kt_cells *cells, const int place[3]) {
    for (int axis = 0; axis < 3; axis++) {
        if (place[axis] < 0 || place[axis] >= cells->counts[axis]) {
            return KT_NONE;
        }
    }
    return (uint32_t)((place[2] * cells->counts[1] + place[1]) * cells->counts[0] + place[0]);
}

static inline bool kt_box_is_plain(const kt_cells *cells, uint32_t box) {
    return box == KT_NONE || cells->box_starts[box] == cells->box_starts[box + 1];
}

static inline bool kt_box_has(const kt_cells *cells, uint32_t box, uint32_t candidate) {
    for (uint32_t i = cells->box_starts[box]; i < cells->box_starts[box + 1]; i++) {
        if (cells->box_candidates[i] == candidate) {
            return true;
        }
    }
    return false;
}

// Boxes from `low` up to and including `high`.
typedef struct {
    int low[3], high[3];
} kt_block;

kt_block kt_block_of_box(const kt_cells *cells, uint32_t box);
kt_box kt_block_bounds(const kt_cells *cells, kt_block block);

// For `for (int at[3] = {0}, more = kt_block_start(at, &b); more; more = kt_block_step(at, &b))`.
bool kt_block_start(int place[3], const kt_block *block);
bool kt_block_step(int place[3], const kt_block *block);

kt_surface kt_cells_surface(const kt_cells *cells, uint32_t surface);

// Makes the cell if it is new. When memory runs out it sets `failed` and gives the outside.
uint32_t kt_cell_with(kt_cells *cells, uint32_t box, uint64_t sides);

typedef struct {
    uint32_t cell;
    double from, to;
} kt_passage;

typedef KT_LIST(kt_passage) kt_passages;

// The cells on a line along an axis, in ascending order. False if memory runs out.
bool kt_cells_along(kt_passages *passages, const kt_cells *cells, int axis, kt_vec2 point);

// Adds each cell's rough volume to volumes[owners[cell]].
void kt_cells_add_volumes(double *volumes, const uint32_t *owners, const kt_cells *cells);

#endif

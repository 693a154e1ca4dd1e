// A sparse square-root information filter: the triangular factor R of a least-squares problem whose unknowns
// come in small blocks, one for each surface. Rows join by Givens rotations, which stay accurate when a
// constraint weighs a million times more than the data, and the variance of any new row can be asked first.
#ifndef KATACHI_SOLID_INTENT_FILTER_H
#define KATACHI_SOLID_INTENT_FILTER_H

#include <stdint.h>

#include "common/core/memory.h"

enum {
    KT_BLOCK_MOST = 7, // unknowns in a block: a torus
    KT_ROWS_MOST = 5,  // rows that are predicted together
};

typedef struct {
    uint32_t blocks[2]; // may be the same
} kt_block_pair;

// The equation values[0] . x[first block] + values[1] . x[second block] = right.
typedef struct {
    double values[2][KT_BLOCK_MOST];
    double right;
} kt_filter_row;

// What one block's own data say: `upper` x = `right`.
typedef struct {
    double upper[KT_BLOCK_MOST][KT_BLOCK_MOST];
    double right[KT_BLOCK_MOST];
} kt_block_factor;

// Of several rows, given all that the filter holds: by how much each misses, and the covariance of that.
typedef struct {
    double misses[KT_ROWS_MOST];
    double covariance[KT_ROWS_MOST][KT_ROWS_MOST];
} kt_prediction;

typedef struct kt_filter kt_filter;

// Rows may later join only the blocks of one of `pairs`. A block's size may be 0. NULL without memory.
kt_filter *kt_filter_new(const uint32_t *sizes, uint32_t block_count, const kt_block_pair *pairs,
                         size_t pair_count);
void kt_filter_free(kt_filter *filter);

// Setting every block, each to a regular factor, starts a new problem.
void kt_filter_set_block(kt_filter *filter, uint32_t block, const kt_block_factor *factor);

void kt_filter_add(kt_filter *filter, kt_block_pair pair, const kt_filter_row *row, double weight);

// Any two blocks may be asked about.
void kt_filter_predict(kt_prediction *prediction, kt_filter *filter, kt_block_pair pair,
                       const kt_filter_row *rows, int row_count);

// Writes the least-squares solution, one array for each block.
void kt_filter_solve(double (*solution)[KT_BLOCK_MOST], kt_filter *filter);

#endif

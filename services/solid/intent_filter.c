// The blocks are eliminated in minimum-degree order, so that R stays sparse. A block's rows of R share one
// list of columns, and a new row touches only the blocks on its path to the root of the elimination tree
// (George and Heath's row-wise factorisation).
#include "services/solid/intent_filter.h"

#include <math.h>
#include <string.h>

#include "common/core/sort.h"
#include "common/geometry/mesh.h"

typedef struct {
    uint32_t first, size; // its unknowns, numbered in order of elimination
    uint32_t parent;      // the block that owns the first column after its own, or KT_NONE
    uint32_t width;
    uint32_t *columns; // ascending, beginning with its own
    double *rows;      // size rows of width + 1: the right-hand side is last
} filter_block;

struct kt_filter {
    kt_arena arena;
    filter_block *blocks;
    uint32_t *order;
    uint32_t block_count, unknown_count;
    double *spread; // KT_ROWS_MOST dense rows, all zero between calls
    double *packed;
};

// Which blocks each block is coupled to, as rows of bits.
typedef struct {
    uint64_t *bits;
    uint32_t *degrees; // KT_NONE once eliminated
    size_t words;
} coupling;

static uint64_t *coupled_to(const coupling *graph, uint32_t block) {
    return graph->bits + block * graph->words;
}

// The first coupled block at or after `from`, or KT_NONE.
static uint32_t next_coupled(const coupling *graph, uint32_t block, uint32_t from) {
    const uint64_t *row = coupled_to(graph, block);
    for (size_t word = from / 64; word < graph->words; word++) {
        const uint64_t bits = word == from / 64 ? row[word] >> from % 64 << from % 64 : row[word];
        if (bits) {
            return (uint32_t)(word * 64) + (uint32_t)__builtin_ctzll(bits);
        }
    }
    return KT_NONE;
}

static void clear_and_count(coupling *graph, uint32_t block, uint32_t gone) {
    uint64_t *row = coupled_to(graph, block);
    row[block / 64] &= ~((uint64_t)1 << block % 64);
    row[gone / 64] &= ~((uint64_t)1 << gone % 64);
    graph->degrees[block] = 0;
    for (size_t word = 0; word < graph->words; word++) {
        graph->degrees[block] += row[word] ? (uint32_t)__builtin_popcountll(row[word]) : 0;
    }
}

// Leaves each block coupled to exactly the later blocks in which its rows of R have columns.
static void order_blocks(kt_filter *filter, coupling *graph) {
    for (uint32_t block = 0; block < filter->block_count; block++) {
        clear_and_count(graph, block, block);
    }
    for (uint32_t place = 0; place < filter->block_count; place++) {
        uint32_t least = 0;
        for (uint32_t block = 1; block < filter->block_count; block++) {
            least = graph->degrees[block] <= graph->degrees[least] ? block : least;
        }
        for (uint32_t other = next_coupled(graph, least, 0); other != KT_NONE;
             other = next_coupled(graph, least, other + 1)) {
            for (size_t word = 0; word < graph->words; word++) {
                coupled_to(graph, other)[word] |= coupled_to(graph, least)[word];
            }
            clear_and_count(graph, other, least);
        }
        graph->degrees[least] = KT_NONE;
        filter->order[place] = least;
        filter->blocks[least].first = filter->unknown_count;
        filter->unknown_count += filter->blocks[least].size;
    }
}

static void lay_out_block(kt_filter *filter, const coupling *graph, uint32_t index, uint32_t *columns) {
    filter_block *block = &filter->blocks[index];
    block->parent = KT_NONE;
    for (uint32_t k = 0; k < block->size; k++) {
        columns[block->width++] = block->first + k;
    }
    for (uint32_t other = next_coupled(graph, index, 0); other != KT_NONE;
         other = next_coupled(graph, index, other + 1)) {
        const filter_block *later = &filter->blocks[other];
        for (uint32_t k = 0; k < later->size; k++) {
            columns[block->width++] = later->first + k;
        }
        if (block->parent == KT_NONE || later->first < filter->blocks[block->parent].first) {
            block->parent = other;
        }
    }
    kt_sort_indices(columns, block->width);
    block->columns = KT_TAKE(&filter->arena, uint32_t, block->width);
    block->rows = KT_TAKE(&filter->arena, double, (size_t)block->size *(block->width + 1));
    if (block->columns) {
        memcpy(block->columns, columns, block->width * sizeof *columns);
    }
}

kt_filter *kt_filter_new(const uint32_t *sizes, uint32_t block_count, const kt_block_pair *pairs,
                         size_t pair_count) {
    kt_filter *filter = KT_NEW(kt_filter, 1);
    if (!filter) {
        return NULL;
    }
    const size_t most_unknowns = (size_t)block_count * KT_BLOCK_MOST;
    kt_arena scratch = {0};
    coupling graph = {.words = block_count / 64 + 1};
    graph.bits = KT_TAKE(&scratch, uint64_t, graph.words * block_count);
    graph.degrees = KT_TAKE(&scratch, uint32_t, block_count);
    uint32_t *columns = KT_TAKE(&scratch, uint32_t, most_unknowns);
    filter->block_count = block_count;
    filter->blocks = KT_TAKE(&filter->arena, filter_block, block_count);
    filter->order = KT_TAKE(&filter->arena, uint32_t, block_count);
    filter->spread = KT_TAKE(&filter->arena, double, KT_ROWS_MOST *most_unknowns);
    filter->packed = KT_TAKE(&filter->arena, double, most_unknowns + 1);
    if (!scratch.failed && !filter->arena.failed) {
        for (uint32_t block = 0; block < block_count; block++) {
            filter->blocks[block].size = sizes[block];
        }
        for (size_t i = 0; i < 2 * pair_count; i++) {
            const uint32_t other = pairs[i / 2].blocks[1 - i % 2];
            coupled_to(&graph, pairs[i / 2].blocks[i % 2])[other / 64] |= (uint64_t)1 << other % 64;
        }
        order_blocks(filter, &graph);
        for (uint32_t block = 0; block < block_count; block++) {
            lay_out_block(filter, &graph, block, columns);
        }
    }
    const bool failed = scratch.failed || filter->arena.failed;
    kt_arena_free(&scratch);
    if (failed) {
        kt_filter_free(filter);
        return NULL;
    }
    return filter;
}

void kt_filter_free(kt_filter *filter) {
    if (filter) {
        kt_arena_free(&filter->arena);
        free(filter);
    }
}

static double *block_row(const filter_block *block, uint32_t k) {
    return block->rows + (size_t)k * (block->width + 1);
}

void kt_filter_set_block(kt_filter *filter, uint32_t block, const kt_block_factor *factor) {
    const filter_block *target = &filter->blocks[block];
    for (uint32_t k = 0; k < target->size; k++) {
        double *row = block_row(target, k);
        memset(row, 0, target->width * sizeof *row);
        memcpy(row + k, &factor->upper[k][k], (target->size - k) * sizeof *row);
        row[target->width] = factor->right[k];
    }
}

static void spread_row(double *spread, const kt_filter *filter, kt_block_pair pair, const kt_filter_row *row,
                       double weight) {
    for (int side = 0; side < 2; side++) {
        const filter_block *block = &filter->blocks[pair.blocks[side]];
        for (uint32_t k = 0; k < block->size; k++) {
            spread[block->first + k] += weight * row->values[side][k];
        }
    }
}

// Of two blocks, either of which may be KT_NONE, the one eliminated first.
static uint32_t earlier_block(const kt_filter *filter, uint32_t a, uint32_t b) {
    return b == KT_NONE || (a != KT_NONE && filter->blocks[a].first < filter->blocks[b].first) ? a : b;
}

// Zeroes the first of the `count` entries of `incoming` against `kept`.
static void rotate(double *restrict kept, double *restrict incoming, uint32_t count) {
    if (incoming[0] == 0) {
        return;
    }
    const double shrink = 1 / sqrt(kept[0] * kept[0] + incoming[0] * incoming[0]);
    const double cosine = kept[0] * shrink;
    const double sine = incoming[0] * shrink;
#pragma omp simd
    for (size_t j = 0; j < count; j++) {
        const double old = kept[j];
        kept[j] = cosine * old + sine * incoming[j];
        incoming[j] = cosine * incoming[j] - sine * old;
    }
    incoming[0] = 0;
}

void kt_filter_add(kt_filter *filter, kt_block_pair pair, const kt_filter_row *row, double weight) {
    spread_row(filter->spread, filter, pair, row, weight);
    double right = weight * row->right;
    for (uint32_t at = earlier_block(filter, pair.blocks[0], pair.blocks[1]); at != KT_NONE;
         at = filter->blocks[at].parent) {
        const filter_block *block = &filter->blocks[at];
        for (uint32_t j = 0; j < block->width; j++) {
            filter->packed[j] = filter->spread[block->columns[j]];
        }
        filter->packed[block->width] = right;
        for (uint32_t k = 0; k < block->size; k++) {
            rotate(block_row(block, k) + k, filter->packed + k, block->width + 1 - k);
        }
        right = filter->packed[block->width];
        for (uint32_t j = 0; j < block->width; j++) {
            filter->spread[block->columns[j]] = filter->packed[j];
        }
    }
}

// One block's part of solving R' y = row for each row; the covariance is y' y.
static void predict_through(kt_prediction *prediction, kt_filter *filter, const filter_block *block,
                            int row_count) {
    for (uint32_t k = 0; k < block->size; k++) {
        const double *factor = block_row(block, k);
        double solved[KT_ROWS_MOST];
        for (int i = 0; i < row_count; i++) {
            double *spread = filter->spread + (size_t)i * filter->unknown_count;
            solved[i] = spread[block->first + k] / factor[k];
            spread[block->first + k] = 0;
            for (uint32_t j = k + 1; j < block->width; j++) {
                spread[block->columns[j]] -= solved[i] * factor[j];
            }
            prediction->misses[i] += solved[i] * factor[block->width];
            for (int other = 0; other <= i; other++) {
                prediction->covariance[i][other] += solved[i] * solved[other];
                prediction->covariance[other][i] = prediction->covariance[i][other];
            }
        }
    }
}

void kt_filter_predict(kt_prediction *prediction, kt_filter *filter, kt_block_pair pair,
                       const kt_filter_row *rows, int row_count) {
    *prediction = (kt_prediction){0};
    for (int i = 0; i < row_count; i++) {
        spread_row(filter->spread + (size_t)i * filter->unknown_count, filter, pair, &rows[i], 1);
        prediction->misses[i] = -rows[i].right;
    }
    while (pair.blocks[0] != KT_NONE || pair.blocks[1] != KT_NONE) {
        const uint32_t at = earlier_block(filter, pair.blocks[0], pair.blocks[1]);
        predict_through(prediction, filter, &filter->blocks[at], row_count);
        for (int side = 0; side < 2; side++) {
            pair.blocks[side] = pair.blocks[side] == at ? filter->blocks[at].parent : pair.blocks[side];
        }
    }
}

void kt_filter_solve(double (*solution)[KT_BLOCK_MOST], kt_filter *filter) {
    double *unknowns = filter->packed;
    for (uint32_t place = filter->block_count; place-- > 0;) {
        const filter_block *block = &filter->blocks[filter->order[place]];
        for (uint32_t k = block->size; k-- > 0;) {
            const double *row = block_row(block, k);
            double rest = row[block->width];
            for (uint32_t j = k + 1; j < block->width; j++) {
                rest -= row[j] * unknowns[block->columns[j]];
            }
            solution[filter->order[place]][k] = unknowns[block->first + k] = rest / row[k];
        }
    }
}

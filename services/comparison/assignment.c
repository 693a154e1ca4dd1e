#include "services/comparison/assignment.h"

#include "common/core/memory.h"
#include "common/geometry/mesh.h"

typedef struct {
    const double *costs;
    uint32_t count;
    uint32_t *row_of;
    double *row_prices, *column_prices; // no cost is below the sum of its two, and assigned ones equal it
    double *slacks;
    uint32_t *came_from; // per column: the column whose row reached it, or KT_NONE for the new row
    bool *reached;
} auction;

// Returns the column with the least slack, after lowering the slacks that `row` can.
static uint32_t relax(const auction *self, uint32_t row, uint32_t via) {
    uint32_t nearest = KT_NONE;
    for (uint32_t column = 0; column < self->count; column++) {
        if (self->reached[column]) {
            continue;
        }
        const double slack = self->costs[(size_t)row * self->count + column] - self->row_prices[row] -
                             self->column_prices[column];
        if (slack < self->slacks[column]) {
            self->slacks[column] = slack;
            self->came_from[column] = via;
        }
        nearest = nearest == KT_NONE || self->slacks[column] < self->slacks[nearest] ? column : nearest;
    }
    return nearest;
}

static void add_row(const auction *self, uint32_t new_row) {
    for (uint32_t column = 0; column < self->count; column++) {
        self->slacks[column] = INFINITY;
        self->reached[column] = false;
    }
    uint32_t end = KT_NONE;
    for (uint32_t row = new_row; row != KT_NONE; row = self->row_of[end]) {
        end = relax(self, row, end);
        const double step = self->slacks[end];
        self->row_prices[new_row] += step;
        for (uint32_t column = 0; column < self->count; column++) {
            if (self->reached[column]) {
                self->row_prices[self->row_of[column]] += step;
                self->column_prices[column] -= step;
            } else {
                self->slacks[column] -= step;
            }
        }
        self->reached[end] = true;
    }
    for (; end != KT_NONE; end = self->came_from[end]) {
        self->row_of[end] = self->came_from[end] == KT_NONE ? new_row : self->row_of[self->came_from[end]];
    }
}

bool kt_assign(uint32_t *row_of, const double *costs, uint32_t count) {
    kt_arena arena = {0};
    const auction self = {costs,
                          count,
                          row_of,
                          KT_TAKE(&arena, double, count),
                          KT_TAKE(&arena, double, count),
                          KT_TAKE(&arena, double, count),
                          KT_TAKE(&arena, uint32_t, count),
                          KT_TAKE(&arena, bool, count)};
    const bool ready = !arena.failed;
    for (uint32_t column = 0; column < count; column++) {
        row_of[column] = KT_NONE;
    }
    for (uint32_t row = 0; ready && row < count; row++) {
        add_row(&self, row);
    }
    kt_arena_free(&arena);
    return ready;
}

// The dual simplex method on "least t such that -t <= residual <= t". A corner is size + 1 constraints that
// hold with equality; the most violated one takes the place of one of them, until none is violated.
#include "services/comparison/inspection/minimax.h"

#include <math.h>
#include <stdbool.h>

enum {
    MOST = KT_MINIMAX_MOST + 1,
    MOST_EXCHANGES = 300
};

// Relative to the largest target.
static const double FARTHEST_SOLUTION = 100;
static const double PRECISION = 1e-9;

typedef struct {
    int size;                 // with t, which is last
    double place[MOST];       // the corner
    double edges[MOST][MOST]; // moving along edge k slackens constraint k alone, at unit rate
    double costs[MOST];       // of moving along each edge; never negative
} corner;

static double dot(const double *a, const double *b, int size) {
    double sum = 0;
    for (int i = 0; i < size; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static bool exchange(corner *at, const double *normal, double violation) {
    double rates[MOST] = {0};
    int leaving = -1;
    for (int k = 0; k < at->size; k++) {
        rates[k] = dot(normal, at->edges[k], at->size);
        if (rates[k] > PRECISION &&
            (leaving < 0 || at->costs[k] * rates[leaving] < at->costs[leaving] * rates[k])) {
            leaving = k;
        }
    }
    if (leaving < 0) {
        return false;
    }
    double *edge = at->edges[leaving];
    at->costs[leaving] /= rates[leaving];
    for (int i = 0; i < at->size; i++) {
        edge[i] /= rates[leaving];
        at->place[i] += violation * edge[i];
    }
    for (int k = 0; k < at->size; k++) {
        for (int i = 0; k != leaving && i < at->size; i++) {
            at->edges[k][i] -= rates[k] * edge[i];
        }
        at->costs[k] -= k != leaving ? rates[k] * at->costs[leaving] : 0;
    }
    return true;
}

void kt_minimax_solve(double *solution, int size, const kt_minimax_row *rows, size_t count) {
    double scale = 0;
    for (size_t r = 0; r < count; r++) {
        scale = fmax(scale, fabs(rows[r].target));
    }
    // Slight, unequal costs on the unknowns keep the method from circling among equal corners.
    corner at = {.size = size + 1};
    for (int k = 0; k <= size; k++) {
        at.edges[k][k] = 1;
        at.place[k] = k < size ? -FARTHEST_SOLUTION * scale : 0;
        at.costs[k] = k < size ? PRECISION * sqrt(2 + k) : 1;
    }
    for (int round = 0; round < MOST_EXCHANGES && count > 0; round++) {
        const kt_minimax_row *worst = rows;
        double largest = 0;
        for (size_t r = 0; r < count; r++) {
            const double residual = rows[r].target - dot(rows[r].slopes, at.place, size);
            if (fabs(residual) > fabs(largest)) {
                largest = residual;
                worst = &rows[r];
            }
        }
        double normal[MOST] = {0};
        for (int i = 0; i <= size; i++) {
            normal[i] = i == size ? 1 : copysign(1, largest) * worst->slopes[i];
        }
        const double violation = fabs(largest) - at.place[size];
        if (violation <= PRECISION * scale || !exchange(&at, normal, violation)) {
            break;
        }
    }
    for (int i = 0; i < size; i++) {
        solution[i] = at.place[i];
    }
}

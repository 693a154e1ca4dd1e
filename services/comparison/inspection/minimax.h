// Linear minimax (Chebyshev) fits, from which minimum zones are made.
#ifndef KATACHI_INSPECTION_MINIMAX_H
#define KATACHI_INSPECTION_MINIMAX_H

#include <stddef.h>

enum {
    KT_MINIMAX_MOST = 5
};

typedef struct {
    double slopes[KT_MINIMAX_MOST]; // of the order of 1
    double target;
} kt_minimax_row;

// Finds the `size` unknowns for which the largest of |slopes . solution - target| is least. An unknown that
// the rows do not determine is left at some value that does no harm.
void kt_minimax_solve(double *solution, int size, const kt_minimax_row *rows, size_t count);

#endif

// Small dense problems that are solved inside loops over points, where a LAPACK call costs more than the
// arithmetic. Larger ones belong to LAPACKE.
#ifndef KATACHI_GEOMETRY_LINEAR_H
#define KATACHI_GEOMETRY_LINEAR_H

#include <stdbool.h>

#include "common/geometry/vec3.h"

// A symmetric 3 x 3 matrix.
typedef struct {
    double xx, xy, xz, yy, yz, zz;
} kt_symmetric3;

// matrix += weight * a * transpose(a)
static inline void kt_symmetric3_add(kt_symmetric3 *matrix, kt_vec3 a, double weight) {
    const kt_vec3 b = kt_scale(a, weight);
    matrix->xx += a.x * b.x;
    matrix->xy += a.x * b.y;
    matrix->xz += a.x * b.z;
    matrix->yy += a.y * b.y;
    matrix->yz += a.y * b.z;
    matrix->zz += a.z * b.z;
}

static inline kt_vec3 kt_symmetric3_apply(const kt_symmetric3 *m, kt_vec3 a) {
    return (kt_vec3){m->xx * a.x + m->xy * a.y + m->xz * a.z, m->xy * a.x + m->yy * a.y + m->yz * a.z,
                     m->xz * a.x + m->yz * a.y + m->zz * a.z};
}

typedef struct {
    double values[3];   // ascending
    kt_vec3 vectors[3]; // orthonormal
} kt_eigen3;

kt_eigen3 kt_symmetric3_eigen(const kt_symmetric3 *matrix);

enum {
    KT_LEAST_SQUARES_MOST = 21 // the terms of a quintic in two variables
};

// The normal equations of a linear least-squares problem, built a row at a time.
typedef struct {
    int size;
    double matrix[KT_LEAST_SQUARES_MOST][KT_LEAST_SQUARES_MOST]; // the lower triangle
    double right[KT_LEAST_SQUARES_MOST];
    double squares; // of the targets
} kt_least_squares;

void kt_least_squares_reset(kt_least_squares *problem, int size);

// Asks that the dot product of `row` and the solution be `target`.
static inline void kt_least_squares_add(kt_least_squares *problem, const double *row, double target) {
    for (int i = 0; i < problem->size; i++) {
        for (int j = 0; j <= i; j++) {
            problem->matrix[i][j] += row[i] * row[j];
        }
        problem->right[i] += row[i] * target;
    }
    problem->squares += target * target;
}

// Each diagonal entry is first multiplied by 1 + damping. An unknown that the rows leave undetermined, given
// those before it, is set to 0. Returns how many are determined.
int kt_least_squares_solve(const kt_least_squares *problem, double damping, double *solution);

// The sum of squared residuals that `solution` leaves.
double kt_least_squares_remainder(const kt_least_squares *problem, const double *solution);

// The variance of one unknown, for targets of variance 1.
double kt_least_squares_variance(const kt_least_squares *problem, int unknown);

#endif

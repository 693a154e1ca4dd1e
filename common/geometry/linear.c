#include "common/geometry/linear.h"

#include <float.h>
#include <string.h>

enum {
    MOST_SWEEPS = 16 // Jacobi's method converges quadratically; five sweeps are usual
};

// A pivot this small, beside its diagonal entry, is rounding error.
static const double LEAST_PIVOT = 1e-14;

// One Jacobi rotation, which zeroes m[p][q].
static void rotate(double m[3][3], kt_vec3 vectors[3], int p, int q) {
    const int other = 3 - p - q;
    const double cotangent = (m[q][q] - m[p][p]) / (2 * m[p][q]);
    const double tangent = copysign(1, cotangent) / (fabs(cotangent) + sqrt(cotangent * cotangent + 1));
    const double cosine = 1 / sqrt(tangent * tangent + 1);
    const double sine = tangent * cosine;
    m[p][p] -= tangent * m[p][q];
    m[q][q] += tangent * m[p][q];
    m[p][q] = m[q][p] = 0;
    const double with_p = m[other][p];
    const double with_q = m[other][q];
    m[other][p] = m[p][other] = cosine * with_p - sine * with_q;
    m[other][q] = m[q][other] = sine * with_p + cosine * with_q;
    const kt_vec3 first = vectors[p];
    vectors[p] = kt_add_scaled(kt_scale(first, cosine), vectors[q], -sine);
    vectors[q] = kt_add_scaled(kt_scale(first, sine), vectors[q], cosine);
}

static void order_pair(kt_eigen3 *eigen, int low, int high) {
    if (eigen->values[high] < eigen->values[low]) {
        const kt_eigen3 before = *eigen;
        eigen->values[low] = before.values[high];
        eigen->values[high] = before.values[low];
        eigen->vectors[low] = before.vectors[high];
        eigen->vectors[high] = before.vectors[low];
    }
}

kt_eigen3 kt_symmetric3_eigen(const kt_symmetric3 *matrix) {
    double m[3][3] = {{matrix->xx, matrix->xy, matrix->xz},
                      {matrix->xy, matrix->yy, matrix->yz},
                      {matrix->xz, matrix->yz, matrix->zz}};
    kt_eigen3 eigen = {.vectors = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    const double negligible = DBL_EPSILON / 16 * (fabs(m[0][0]) + fabs(m[1][1]) + fabs(m[2][2]));
    bool rotated = true;
    for (int sweep = 0; sweep < MOST_SWEEPS && rotated; sweep++) {
        rotated = false;
        for (int p = 0; p < 2; p++) {
            for (int q = p + 1; q < 3; q++) {
                if (fabs(m[p][q]) > negligible) {
                    rotate(m, eigen.vectors, p, q);
                    rotated = true;
                }
            }
        }
    }
    for (int i = 0; i < 3; i++) {
        eigen.values[i] = m[i][i];
    }
    order_pair(&eigen, 0, 1);
    order_pair(&eigen, 1, 2);
    order_pair(&eigen, 0, 1);
    return eigen;
}

void kt_least_squares_reset(kt_least_squares *problem, int size) {
    problem->size = size;
    problem->squares = 0;
    for (int i = 0; i < size; i++) {
        memset(problem->matrix[i], 0, (size_t)size * sizeof(double));
        problem->right[i] = 0;
    }
}

// Cholesky's method. An undetermined unknown gets a zero column.
static int solve_for(const kt_least_squares *problem, const double *right, double damping, double *solution) {
    double factor[KT_LEAST_SQUARES_MOST][KT_LEAST_SQUARES_MOST];
    double inverses[KT_LEAST_SQUARES_MOST];
    int rank = 0;
    for (int i = 0; i < problem->size; i++) {
        double pivot = problem->matrix[i][i] * (1 + damping);
        double forward = right[i];
        for (int j = 0; j < i; j++) {
            double entry = problem->matrix[i][j];
            for (int k = 0; k < j; k++) {
                entry -= factor[i][k] * factor[j][k];
            }
            factor[i][j] = entry * inverses[j];
            pivot -= factor[i][j] * factor[i][j];
            forward -= factor[i][j] * solution[j];
        }
        const bool determined = pivot > LEAST_PIVOT * problem->matrix[i][i];
        inverses[i] = determined ? 1 / sqrt(pivot) : 0;
        solution[i] = forward * inverses[i];
        rank += determined;
    }
    for (int done = 0; done < problem->size; done++) {
        const int i = problem->size - 1 - done;
        for (int j = i + 1; j < problem->size; j++) {
            solution[i] -= factor[j][i] * solution[j];
        }
        solution[i] *= inverses[i];
    }
    return rank;
}

int kt_least_squares_solve(const kt_least_squares *problem, double damping, double *solution) {
    return solve_for(problem, problem->right, damping, solution);
}

double kt_least_squares_remainder(const kt_least_squares *problem, const double *solution) {
    double remainder = problem->squares;
    for (int i = 0; i < problem->size; i++) {
        double product = problem->matrix[i][i] * solution[i];
        for (int j = 0; j < i; j++) {
            product += 2 * problem->matrix[i][j] * solution[j];
        }
        remainder += solution[i] * (product - 2 * problem->right[i]);
    }
    return fmax(remainder, 0);
}

double kt_least_squares_variance(const kt_least_squares *problem, int unknown) {
    double unit[KT_LEAST_SQUARES_MOST] = {0};
    double column[KT_LEAST_SQUARES_MOST] = {0};
    unit[unknown] = 1;
    solve_for(problem, unit, 0, column);
    return column[unknown] > 0 ? column[unknown] : INFINITY;
}

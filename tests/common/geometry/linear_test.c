#include <criterion/criterion.h>

#include "common/core/random.h"
#include "common/geometry/linear.h"

TestSuite(linear, .timeout = 60);

Test(linear, eigenvectors_are_scaled_by_their_ascending_eigenvalues) {
    kt_random random = {1};
    for (int trial = 0; trial < 200; trial++) {
        kt_symmetric3 matrix = {0};
        for (int rank = 0; rank < trial % 4; rank++) {
            const kt_vec3 a = {kt_random_normal(&random), kt_random_normal(&random),
                               kt_random_normal(&random)};
            kt_symmetric3_add(&matrix, a, kt_random_normal(&random));
        }
        const kt_eigen3 eigen = kt_symmetric3_eigen(&matrix);
        cr_assert(eigen.values[0] <= eigen.values[1] && eigen.values[1] <= eigen.values[2]);
        cr_assert(fabs(fabs(kt_dot(kt_cross(eigen.vectors[0], eigen.vectors[1]), eigen.vectors[2])) - 1) <
                  1e-12);
        for (int k = 0; k < 3; k++) {
            const kt_vec3 image = kt_symmetric3_apply(&matrix, eigen.vectors[k]);
            cr_assert(kt_distance(image, kt_scale(eigen.vectors[k], eigen.values[k])) < 1e-12);
        }
    }
}

Test(linear, least_squares_finds_a_line_and_leaves_out_a_dependent_unknown) {
    kt_least_squares problem;
    kt_least_squares_reset(&problem, 3);
    const double heights[] = {1, 3, 4, 8};
    for (int i = 0; i < 4; i++) {
        kt_least_squares_add(&problem, (const double[]){1, i, 2.0 * i}, heights[i]);
    }
    double solution[3];
    cr_assert(kt_least_squares_solve(&problem, 0, solution) == 2);
    cr_assert(fabs(solution[0] - 0.7) < 1e-12 && fabs(solution[1] - 2.2) < 1e-12 && solution[2] == 0);
    cr_assert(fabs(kt_least_squares_remainder(&problem, solution) - 1.8) < 1e-12);
    cr_assert(fabs(kt_least_squares_variance(&problem, 1) - 0.2) < 1e-12);
    cr_assert(isinf(kt_least_squares_variance(&problem, 2)));
}

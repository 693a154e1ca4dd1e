#include <criterion/criterion.h>

#include "common/core/random.h"
#include "common/core/sort.h"
#include "common/geometry/point_index.h"

TestSuite(point_index, .timeout = 60);

enum {
    COUNT = 1500
};

Test(point_index, the_neighbours_are_the_nearest_of_all_despite_repeats_and_a_stray) {
    static kt_vec3 points[COUNT];
    static bool included[COUNT];
    kt_random random = {1};
    for (uint32_t i = 0; i < COUNT; i++) {
        points[i] = i < 100
                        ? (kt_vec3){1, 1, 0}
                        : (kt_vec3){kt_random_normal(&random), kt_random_normal(&random), i == 101 ? 1e9 : 0};
        included[i] = i % 3 != 0;
    }
    kt_point_index index;
    kt_error error;
    cr_assert(kt_point_index_build(&index, points, included, COUNT, &error));
    for (uint32_t i = 0; i < COUNT; i += 25) {
        double distances[COUNT];
        for (uint32_t k = 0; k < COUNT; k++) {
            distances[k] = included[k] ? kt_distance(points[i], points[k]) : INFINITY;
        }
        kt_sort_doubles(distances, COUNT);
        const kt_neighbours near = kt_point_index_near(&index, points[i], 9, 0.3);
        cr_assert(near.count == 9 || distances[near.count] >= 0.3);
        for (uint32_t k = 0; k < near.count; k++) {
            cr_assert(included[near.numbers[k]] &&
                      kt_distance(points[i], points[near.numbers[k]]) == distances[k]);
        }
    }
    kt_point_index_free(&index);
}

// Sorting of numbers, and of 32-bit keys each packed with the number of what it belongs to.
#ifndef KATACHI_CORE_SORT_H
#define KATACHI_CORE_SORT_H

#include <stddef.h>
#include <stdint.h>

static inline uint64_t kt_keyed(uint32_t key, uint32_t number) {
    return (uint64_t)key << 32 | number;
}

static inline uint32_t kt_keyed_key(uint64_t keyed) {
    return (uint32_t)(keyed >> 32);
}

static inline uint32_t kt_keyed_number(uint64_t keyed) {
    return (uint32_t)keyed;
}

// Ascending by key; equal keys keep their order. `spare` is scratch space as long as `items`.
void kt_sort_keyed(uint64_t *items, uint64_t *spare, size_t count);

// Ascending by key, and equal keys by number.
void kt_sort_pairs(uint64_t *items, size_t count);

// Ascending. None may be NaN.
void kt_sort_doubles(double *values, size_t count);
void kt_sort_indices(uint32_t *indices, size_t count);

// Something, by its number, and the value by which it is sorted.
typedef struct {
    double value;
    uint32_t number;
} kt_ranked;

// Equal values go by rising number, so the order is the same with any C library.
void kt_sort_rising(kt_ranked *items, size_t count);
void kt_sort_falling(kt_ranked *items, size_t count);

// The value that `share` (0 to 1) of them lie below; 0 if there are none. Sorts `values`.
double kt_quantile(double *values, size_t count, double share);

// The deviation of a normal distribution about 0 with the same median size. Overwrites `values`.
double kt_robust_deviation(double *values, size_t count);

#endif

#include "common/core/sort.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    DIGIT_BITS = 11, // three passes, whose counters fit the fastest cache
    DIGITS = 3,
    BINS = 1 << DIGIT_BITS,
    FEWEST_FOR_RADIX = 96
};

static void insertion_sort(uint64_t *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        const uint64_t item = items[i];
        size_t place = i;
        for (; place > 0 && kt_keyed_key(items[place - 1]) > kt_keyed_key(item); place--) {
            items[place] = items[place - 1];
        }
        items[place] = item;
    }
}

static size_t digit_of(uint64_t item, int digit) {
    return (item >> (32 + DIGIT_BITS * digit)) % BINS;
}

static void radix_sort(uint64_t *items, uint64_t *spare, size_t count) {
    size_t places[DIGITS][BINS] = {0};
    for (size_t i = 0; i < count; i++) {
        for (int digit = 0; digit < DIGITS; digit++) {
            places[digit][digit_of(items[i], digit)]++;
        }
    }
    for (int digit = 0; digit < DIGITS; digit++) {
        const uint64_t *from = digit % 2 ? spare : items;
        uint64_t *to = digit % 2 ? items : spare;
        for (size_t bin = 0, total = 0; bin < BINS; bin++) {
            const size_t size = places[digit][bin];
            places[digit][bin] = total;
            total += size;
        }
        for (size_t i = 0; i < count; i++) {
            to[places[digit][digit_of(from[i], digit)]++] = from[i];
        }
    }
    memcpy(items, spare, count * sizeof *items);
}

void kt_sort_keyed(uint64_t *items, uint64_t *spare, size_t count) {
    if (count < FEWEST_FOR_RADIX) {
        insertion_sort(items, count);
    } else {
        radix_sort(items, spare, count);
    }
}

static int compare_doubles(const void *first, const void *second) {
    const double a = *(const double *)first;
    const double b = *(const double *)second;
    return (a > b) - (a < b);
}

static int compare_indices(const void *first, const void *second) {
    const uint32_t a = *(const uint32_t *)first;
    const uint32_t b = *(const uint32_t *)second;
    return (a > b) - (a < b);
}

static int compare_pairs(const void *first, const void *second) {
    const uint64_t a = *(const uint64_t *)first;
    const uint64_t b = *(const uint64_t *)second;
    return (a > b) - (a < b);
}

static int compare_rising(const void *first, const void *second) {
    const kt_ranked *a = first;
    const kt_ranked *b = second;
    return a->value != b->value ? compare_doubles(&a->value, &b->value)
                                : compare_indices(&a->number, &b->number);
}

static int compare_falling(const void *first, const void *second) {
    const kt_ranked *a = first;
    const kt_ranked *b = second;
    return a->value != b->value ? compare_doubles(&b->value, &a->value)
                                : compare_indices(&a->number, &b->number);
}

// qsort may not be given the NULL of an empty list.
static void sort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    if (count > 1) {
        qsort(items, count, size, compare);
    }
}

void kt_sort_pairs(uint64_t *items, size_t count) {
    sort(items, count, sizeof *items, compare_pairs);
}

void kt_sort_doubles(double *values, size_t count) {
    sort(values, count, sizeof *values, compare_doubles);
}

void kt_sort_indices(uint32_t *indices, size_t count) {
    sort(indices, count, sizeof *indices, compare_indices);
}

void kt_sort_rising(kt_ranked *items, size_t count) {
    sort(items, count, sizeof *items, compare_rising);
}

void kt_sort_falling(kt_ranked *items, size_t count) {
    sort(items, count, sizeof *items, compare_falling);
}

double kt_quantile(double *values, size_t count, double share) {
    if (count == 0) {
        return 0;
    }
    kt_sort_doubles(values, count);
    const double place = share * (double)(count - 1);
    const double below = values[(size_t)place];
    return below + (values[(size_t)ceil(place)] - below) * (place - floor(place));
}

double kt_robust_deviation(double *values, size_t count) {
    static const double median_size = 0.6745;
    for (size_t i = 0; i < count; i++) {
        values[i] = fabs(values[i]);
    }
    return kt_quantile(values, count, 0.5) / median_size;
}

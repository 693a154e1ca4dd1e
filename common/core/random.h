// Seeded pseudo-random numbers (SplitMix64): the same sequence on every machine. Not for secrets.
#ifndef KATACHI_CORE_RANDOM_H
#define KATACHI_CORE_RANDOM_H

#include <math.h>
#include <stdint.h>

typedef struct {
    uint64_t state; // any value is a seed
} kt_random;

// Every bit of the result depends on every bit of the argument, so it also serves as a hash.
static inline uint64_t kt_scramble(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

static inline uint64_t kt_random_bits(kt_random *random) {
    random->state += 0x9e3779b97f4a7c15U;
    return kt_scramble(random->state);
}

static inline uint32_t kt_random_below(kt_random *random, uint32_t limit) {
    return (uint32_t)(((kt_random_bits(random) >> 32) * limit) >> 32);
}

// In [low, high).
static inline double kt_random_between(kt_random *random, double low, double high) {
    return low + (high - low) * (double)(kt_random_bits(random) >> 11) * 0x1p-53;
}

// Mean 0, deviation 1.
static inline double kt_random_normal(kt_random *random) {
    const double size = sqrt(-2 * log(1 - kt_random_between(random, 0, 1)));
    return size * cos(kt_random_between(random, 0, 2 * M_PI));
}

#endif

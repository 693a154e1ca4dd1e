// Union-find over a caller's array of parents. A set's root is its smallest member.
#ifndef KATACHI_CORE_DISJOINT_SETS_H
#define KATACHI_CORE_DISJOINT_SETS_H

#include <stdint.h>

static inline void kt_sets_reset(uint32_t *parents, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        parents[i] = i;
    }
}

static inline uint32_t kt_sets_find(uint32_t *parents, uint32_t member) {
    while (parents[member] != member) {
        parents[member] = parents[parents[member]];
        member = parents[member];
    }
    return member;
}

static inline void kt_sets_join(uint32_t *parents, uint32_t a, uint32_t b) {
    a = kt_sets_find(parents, a);
    b = kt_sets_find(parents, b);
    parents[a < b ? b : a] = a < b ? a : b;
}

#endif

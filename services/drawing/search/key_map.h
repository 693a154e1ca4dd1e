// Numbers filed under 64-bit keys.
#ifndef KATACHI_DRAWING_KEY_MAP_H
#define KATACHI_DRAWING_KEY_MAP_H

#include <stddef.h>
#include <stdint.h>

// Start from {0}.
typedef struct {
    struct kt_key_slot *slots;
    size_t count, capacity;
} kt_key_map;

// The number under `key`, which starts as 0; NULL if memory runs out. It moves at the next call.
uint32_t *kt_key_map_at(kt_key_map *map, uint64_t key);
void kt_key_map_free(kt_key_map *map);

#endif

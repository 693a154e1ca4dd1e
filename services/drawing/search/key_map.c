#include "services/drawing/search/key_map.h"

#include "common/core/memory.h"
#include "common/core/random.h"

enum {
    FIRST_CAPACITY = 256
};

struct kt_key_slot {
    uint64_t key;
    uint32_t number;
    bool used;
};

static struct kt_key_slot *slot_for(const kt_key_map *map, uint64_t key) {
    size_t at = kt_scramble(key) & (map->capacity - 1);
    while (map->slots[at].used && map->slots[at].key != key) {
        at = (at + 1) & (map->capacity - 1);
    }
    return &map->slots[at];
}

uint32_t *kt_key_map_at(kt_key_map *map, uint64_t key) {
    if (2 * map->count >= map->capacity) {
        kt_key_map larger = {.count = map->count,
                             .capacity = map->capacity ? 2 * map->capacity : FIRST_CAPACITY};
        larger.slots = KT_NEW(struct kt_key_slot, larger.capacity);
        if (!larger.slots) {
            return NULL;
        }
        for (size_t i = 0; i < map->capacity; i++) {
            if (map->slots[i].used) {
                *slot_for(&larger, map->slots[i].key) = map->slots[i];
            }
        }
        free(map->slots);
        *map = larger;
    }
    struct kt_key_slot *slot = slot_for(map, key);
    map->count += !slot->used;
    slot->key = key;
    slot->used = true;
    return &slot->number;
}

void kt_key_map_free(kt_key_map *map) {
    free(map->slots);
    *map = (kt_key_map){0};
}

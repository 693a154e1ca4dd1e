// Checked allocation: single arrays, arenas that free many arrays at once, and growing lists.
#ifndef KATACHI_CORE_MEMORY_H
#define KATACHI_CORE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

#define KT_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// A zeroed array, released with free(). NULL only on overflow or lack of memory: a count of 0 is ordinary.
void *kt_allocate(size_t count, size_t size) __attribute__((malloc));
#define KT_NEW(type, count) ((type *)kt_allocate((count), sizeof(type)))

// Owns the arrays taken from it. Start from {0}, take several, then test `failed` once.
// Not thread-safe.
typedef struct {
    struct kt_arena_block *newest;
    bool failed;
} kt_arena;

// A zeroed array; on failure NULL, and arena->failed is set.
void *kt_arena_allocate(kt_arena *arena, size_t count, size_t size) __attribute__((malloc));
#define KT_TAKE(arena, type, count) ((type *)kt_arena_allocate((arena), (count), sizeof(type)))
void kt_arena_free(kt_arena *arena);

// A growing array. Start from {0}; release with KT_LIST_FREE.
#define KT_LIST(type)                                                                                        \
    struct {                                                                                                 \
        type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot be parenthesised */                \
        size_t count, capacity;                                                                              \
    }

// `items` is the address of the list's pointer. On failure the list is unchanged.
bool kt_list_grow(void *items, size_t *capacity, size_t wanted, size_t size);

// Both are false when memory runs out, and evaluate `list` more than once.
#define KT_RESERVE(list, wanted)                                                                             \
    ((wanted) <= (list)->capacity ||                                                                         \
     kt_list_grow(&(list)->items, &(list)->capacity, (wanted), sizeof(__typeof__(*(list)->items))))
#define KT_PUSH(list, ...)                                                                                   \
    (KT_RESERVE((list), (list)->count + 1) &&                                                                \
     ((list)->items[(list)->count] = (__VA_ARGS__), (list)->count++, true))

#define KT_LIST_FREE(list) (free((list)->items), (list)->items = NULL, (list)->count = (list)->capacity = 0)

#endif

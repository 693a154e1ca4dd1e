#include "common/core/memory.h"

#include <stdalign.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

struct kt_arena_block {
    alignas(max_align_t) struct kt_arena_block *older;
};

enum {
    HUGE_PAGE = 2 << 20,
    FIRST_CAPACITY = 16
};

// Faulting in a large array 4 kB at a time costs more than most passes over it.
static void prefer_huge_pages(char *memory, size_t bytes) {
    const size_t lead = (HUGE_PAGE - (uintptr_t)memory % HUGE_PAGE) % HUGE_PAGE;
    if (bytes >= lead + HUGE_PAGE) {
        madvise(memory + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
}

void *kt_allocate(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX) {
        return NULL;
    }
    char *memory = calloc(bytes ? bytes : 1, 1);
    if (memory) {
        prefer_huge_pages(memory, bytes);
    }
    return memory;
}

void *kt_arena_allocate(kt_arena *arena, size_t count, size_t size) {
    size_t bytes = 0;
    struct kt_arena_block *block = NULL;
    if (!__builtin_mul_overflow(count, size, &bytes) && bytes <= PTRDIFF_MAX) {
        block = kt_allocate(bytes + sizeof *block, 1);
    }
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    block->older = arena->newest;
    arena->newest = block;
    return block + 1;
}

void kt_arena_free(kt_arena *arena) {
    while (arena->newest) {
        struct kt_arena_block *block = arena->newest;
        arena->newest = block->older;
        free(block);
    }
    arena->failed = false;
}

bool kt_list_grow(void *items, size_t *capacity, size_t wanted, size_t size) {
    size_t larger = *capacity ? *capacity + *capacity / 2 : FIRST_CAPACITY;
    larger = larger < wanted ? wanted : larger;
    if (larger > PTRDIFF_MAX / size) {
        return false;
    }
    void *memory = NULL;
    memcpy(&memory, items, sizeof memory);
    memory = realloc(memory, larger * size);
    if (!memory) {
        return false;
    }
    memcpy(items, &memory, sizeof memory);
    *capacity = larger;
    return true;
}

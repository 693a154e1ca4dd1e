// Short strings: made in an arena, found in lists, and offered in place of a mistyped one.
#ifndef KATACHI_CORE_WORDS_H
#define KATACHI_CORE_WORDS_H

#include <string.h>

#include "common/core/memory.h"

// When memory runs out the result is "", and arena->failed is set.
char *kt_arena_print(kt_arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3), returns_nonnull));

static inline bool kt_same(const char *a, const char *b) {
    return strcmp(a, b) == 0;
}

// Of ASCII, in any locale.
static inline bool kt_is_letter(char c) {
    return (c | ' ') >= 'a' && (c | ' ') <= 'z';
}

static inline bool kt_is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool kt_starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

// Whether `word` is among the `words`, which spaces separate.
bool kt_word_listed(const char *words, const char *word);

// Whether it has 1 to `most` characters, all ASCII letters, digits, '-' or '_': safe as a file's name.
bool kt_word_plain(const char *word, size_t most);

enum {
    KT_HINT_SIZE = 400
};

// Finds the remedy for an unknown name. Start from {.typed = NAME} and offer it each known one.
typedef struct {
    const char *typed;
    size_t distance;
    char nearest[KT_HINT_SIZE / 4], known[KT_HINT_SIZE - 20], text[KT_HINT_SIZE];
} kt_hint;

void kt_hint_offer(kt_hint *hint, const char *known);

// "did you mean 'x'?", "choose from x, y" or "there are none". It lives as long as `hint`.
const char *kt_hint_text(kt_hint *hint);

#endif

#include "common/core/words.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <strings.h>

enum {
    LONGEST_COMPARED = 64,
    MOST_SLIPS = 2,
    SHORTEST_STEM = 3
};

char *kt_arena_print(kt_arena *arena, const char *format, ...) {
    static char nothing[1];
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = KT_TAKE(arena, char, size);
    if (!text) {
        return nothing;
    }
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

bool kt_word_listed(const char *words, const char *word) {
    const size_t wanted = strlen(word);
    while (*words) {
        const size_t length = strcspn(words, " ");
        if (length == wanted && length && strncmp(words, word, length) == 0) {
            return true;
        }
        words += length + (words[length] == ' ');
    }
    return false;
}

bool kt_word_plain(const char *word, size_t most) {
    const size_t length = strspn(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    return length > 0 && length <= most && !word[length];
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

// How many letters were dropped, added, changed or swapped with the next, whatever their case.
static size_t slips_between(const char *a, const char *b) {
    const size_t height = strlen(a);
    const size_t width = strlen(b);
    if (width > LONGEST_COMPARED || height > LONGEST_COMPARED) {
        return SIZE_MAX;
    }
    size_t rows[3][LONGEST_COMPARED + 1] = {0};
    for (size_t i = 0; i <= height; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        const size_t *two_above = rows[(i + 1) % 3];
        for (size_t j = 0; j <= width; j++) {
            row[j] = i == 0 || j == 0 ? i + j
                                      : smaller(above[j - 1] + !same_letter(a[i - 1], b[j - 1]),
                                                smaller(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1])) {
                row[j] = smaller(row[j], two_above[j - 2] + 1);
            }
        }
    }
    return rows[height % 3][width];
}

// One begins with the other, as "--tol" and "--tolerance", or "inspection" and "inspect".
static bool share_a_stem(const char *a, const char *b) {
    const size_t length = smaller(strlen(a), strlen(b));
    return length >= strspn(a, "-") + SHORTEST_STEM && strncasecmp(a, b, length) == 0;
}

void kt_hint_offer(kt_hint *hint, const char *known) {
    const size_t used = strlen(hint->known);
    snprintf(hint->known + used, sizeof hint->known - used, "%s%s", used ? ", " : "", known);
    size_t distance = slips_between(hint->typed, known);
    if (distance > smaller(MOST_SLIPS, strlen(known + strspn(known, "-")) / 2)) { // another word
        distance = share_a_stem(hint->typed, known) ? MOST_SLIPS + 1 : SIZE_MAX;
    }
    if (distance != SIZE_MAX && (!*hint->nearest || distance < hint->distance)) {
        hint->distance = distance;
        snprintf(hint->nearest, sizeof hint->nearest, "%s", known);
    }
}

const char *kt_hint_text(kt_hint *hint) {
    if (*hint->nearest) {
        snprintf(hint->text, sizeof hint->text, "did you mean '%s'?", hint->nearest);
    } else {
        snprintf(hint->text, sizeof hint->text, "%s%s", *hint->known ? "choose from " : "there are none",
                 hint->known);
    }
    return hint->text;
}

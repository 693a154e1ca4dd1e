#include "common/core/words.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>

enum {
    LONGEST_COMPARED = 64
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

// Levenshtein's, ignoring letter case.
static size_t edit_distance(const char *a, const char *b) {
    const size_t width = strlen(b);
    if (width > LONGEST_COMPARED || strlen(a) > LONGEST_COMPARED) {
        return SIZE_MAX;
    }
    size_t row[LONGEST_COMPARED + 1] = {0};
    for (size_t j = 0; j <= width; j++) {
        row[j] = j;
    }
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= width; j++) {
            const size_t replaced =
                diagonal + (tolower((unsigned char)*a) != tolower((unsigned char)b[j - 1]));
            diagonal = row[j];
            row[j] = smaller(replaced, smaller(row[j], row[j - 1]) + 1);
        }
    }
    return row[width];
}

void kt_hint_offer(kt_hint *hint, const char *known) {
    const size_t distance = edit_distance(hint->typed, known);
    const size_t used = strlen(hint->known);
    snprintf(hint->known + used, sizeof hint->known - used, "%s%s", used ? ", " : "", known);
    // Two letters swapped cost 2; beyond half of the word it is another word.
    if (distance <= smaller(2, strlen(known) / 2) && (!*hint->nearest || distance < hint->distance)) {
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

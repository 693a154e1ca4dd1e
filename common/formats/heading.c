#include "common/formats/heading.h"

#include <string.h>

#include "common/core/words.h"
#include "common/formats/text.h"
#include "common/formats/units.h"

enum {
    LONGEST_WORD = 16
};

// One byte, or the ASCII for a full-width character of UTF-8 or Shift JIS.
static char take_narrow(kt_bytes *rest, bool unicode) {
    const unsigned char *c = (const unsigned char *)rest->data;
    size_t size = 1;
    int narrow = c[0];
    if (unicode && c[0] == 0xef && (c[1] == 0xbc || (c[1] == 0xbd && c[2] < 0x9f))) {
        size = 3;
        narrow = ' ' + (c[1] & 1) * 64 + (c[2] & 63);
    } else if (!unicode && rest->size > 1 && (c[0] == 0x81 || c[0] == 0x82)) {
        size = 2;
        narrow = c[0] == 0x82 && c[1] >= 0x60 && c[1] <= 0x79   ? 'A' + c[1] - 0x60
                 : c[0] == 0x82 && c[1] >= 0x81 && c[1] <= 0x9a ? 'a' + c[1] - 0x81
                                                                : ' ';
    } else if (!unicode && rest->size > 1 && c[0] >= 0x88 && c[0] <= 0x9f) {
        size = 2; // a kanji, whose second byte may be that of a letter or a bracket
    }
    *rest = (kt_bytes){rest->data + size, rest->size - size};
    return (char)narrow;
}

static void take_word(char word[LONGEST_WORD], kt_bytes *rest, bool unicode) {
    for (size_t length = 0; rest->size > 0;) {
        const char c = take_narrow(rest, unicode);
        if (!kt_is_letter(c) && (unsigned char)c < 0x80) {
            return;
        }
        if (length + 1 < LONGEST_WORD) {
            word[length++] = c;
        }
    }
}

static bool announces_unit(kt_bytes word) {
    return kt_word_is(word, "unit") || kt_word_is(word, "units") || kt_word_is(word, "einheit") ||
           kt_word_is(word, "単位") ||
           kt_word_is(word, "\x92\x88"); // the last, as take_narrow leaves Shift JIS
}

static kt_heading_sense sense_of(kt_bytes word) {
    static const char *const no_place[] = {
        "n",    "normal", "normals", "vector", "dir", "direction",  "d",    "dev",  "delta", "deviation",
        "diff", "error",  "err",     "tol",    "abw", "abweichung", "偏差", "誤差", "法線"};
    static const char *const nominal[] = {"nom",    "nominal", "theo",  "theoretical", "cad",
                                          "design", "target",  "ref",   "reference",   "soll",
                                          "設計",   "設計値",  "基準値"};
    static const char *const measured[] = {"act",  "actl", "actual", "meas",   "measured",
                                           "scan", "ist",  "実測",   "実測値", "測定値"};
    return kt_word_is_among(word, no_place, KT_COUNT_OF(no_place))   ? KT_HEADING_NO_PLACE
           : kt_word_is_among(word, nominal, KT_COUNT_OF(nominal))   ? KT_HEADING_NOMINAL
           : kt_word_is_among(word, measured, KT_COUNT_OF(measured)) ? KT_HEADING_MEASURED
                                                                     : KT_HEADING_NAMED;
}

static bool is_axis(char c) {
    return (c | ' ') >= 'x' && (c | ' ') <= 'z';
}

// The letter of the axis that a word names, or 0. `rest` is set to what else the word says: in "Xact" or
// "NomX" the two run together.
static char split_axis(kt_bytes *rest, const char *word) {
    const size_t length = strlen(word);
    const kt_bytes tail = {word + 1, length - 1};
    const kt_bytes head = {word, length - 1};
    if (is_axis(word[0]) && sense_of(tail) != KT_HEADING_NAMED) {
        *rest = tail;
        return word[0];
    }
    if (is_axis(word[0]) && !kt_is_letter(word[1])) {
        *rest = (kt_bytes){word, 0};
        return word[0];
    }
    if (is_axis(word[length - 1]) && sense_of(head) != KT_HEADING_NAMED) {
        *rest = head;
        return word[length - 1];
    }
    *rest = (kt_bytes){word, length};
    return 0;
}

static void note_word(kt_heading *found, const char *word) {
    kt_bytes rest;
    const char axis = split_axis(&rest, word);
    kt_error unused;
    if (axis) {
        found->axis = (axis | ' ') - 'x';
        found->axes |= 1U << found->axis;
    } else if (kt_unit_parse(&found->unit, word, &unused) || announces_unit(rest)) {
        return;
    }
    // In "Actual normal X" the lowest sense holds, and a word that says nothing changes none.
    const kt_heading_sense sense = sense_of(rest);
    const bool undecided = found->sense == KT_HEADING_PLAIN || found->sense == KT_HEADING_NAMED;
    if (rest.size > 0 && (undecided || (sense != KT_HEADING_NAMED && sense < found->sense))) {
        found->sense = sense;
    }
}

kt_heading kt_heading_read(kt_bytes text) {
    kt_heading found = {.axis = -1, .sense = KT_HEADING_PLAIN};
    const bool unicode = kt_is_unicode(text);
    while (text.size > 0) {
        char word[LONGEST_WORD] = {0};
        take_word(word, &text, unicode);
        if (word[0]) {
            note_word(&found, word);
        }
    }
    return found;
}

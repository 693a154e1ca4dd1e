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

kt_heading kt_heading_read(kt_bytes text) {
    kt_heading found = {.axis = -1, .plain = true};
    const bool unicode = kt_is_unicode(text);
    while (text.size > 0) {
        char word[LONGEST_WORD] = {0};
        take_word(word, &text, unicode);
        kt_error unused;
        const int letter = word[0] | ' ';
        if (letter >= 'x' && letter <= 'z' && !kt_is_letter(word[1])) {
            found.axis = letter - 'x';
            found.axes |= 1U << found.axis;
        } else if (word[0] && !kt_unit_parse(&found.unit, word, &unused) &&
                   !announces_unit((kt_bytes){word, strlen(word)})) {
            found.plain = false;
        }
    }
    return found;
}

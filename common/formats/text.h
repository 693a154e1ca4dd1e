// Text as people save it: any Unicode encoding or legacy code page, any line ending, any letter case, and
// decimal commas. Nothing here depends on the locale.
#ifndef KATACHI_FORMATS_TEXT_H
#define KATACHI_FORMATS_TEXT_H

#include <stdint.h>

#include "common/core/file.h"

typedef struct {
    const char *start, *at, *end;
    char *decoded;     // owned: the text as UTF-8, if it was UTF-16 or UTF-32
    char comment;      // begins a comment that runs to the end of its line; 0 for none
    char decimal_mark; // the first one met; a file may not use both
} kt_text;

// Drops a byte-order mark and decodes UTF-16 and UTF-32, marked or not. Other bytes pass as they are, and
// must outlive the text.
bool kt_text_open(kt_text *text, kt_bytes bytes, kt_error *error);
void kt_text_close(kt_text *text);

// Goes to the start of the next line.
void kt_text_skip_line(kt_text *text);

// Skips blank lines and comments up to the next word. False at the end of the text.
bool kt_text_next_content(kt_text *text);

// The next word of this line; empty at the line's end or its comment.
kt_bytes kt_text_word(kt_text *text);

// The next word, on whichever line; empty at the end of the text.
kt_bytes kt_text_next_word(kt_text *text);

// The rest of this line, without its ending.
kt_bytes kt_text_rest_of_line(kt_text *text);

// Bytes in the UTF-8 character that `rest` begins with; 0 if it begins with none.
size_t kt_character_size(kt_bytes rest);

// Whether it is all UTF-8.
bool kt_is_unicode(kt_bytes bytes);

// Without the blanks at either end.
kt_bytes kt_word_trim(kt_bytes word);

// `keyword` is in lower case; the word may be in any.
bool kt_word_is(kt_bytes word, const char *keyword);
bool kt_word_starts_with(kt_bytes word, const char *keyword);

// The list ends after `count` keywords, or at a NULL.
bool kt_word_is_among(kt_bytes word, const char *const *keywords, size_t count);

// Correctly rounded. "nan" and "inf" are numbers. Takes a decimal point or a decimal comma.
bool kt_word_to_number(double *number, kt_bytes word);
bool kt_word_to_integer(int64_t *integer, kt_bytes word);

// The same, with an error that says what `wanted` was and what stood there instead.
bool kt_text_number(double *number, kt_text *text, kt_bytes word, const char *wanted, kt_error *error);
bool kt_text_integer(int64_t *integer, const kt_text *text, kt_bytes word, const char *wanted,
                     kt_error *error);

// Sets "line N: expected WANTED, found ...".
void kt_text_unexpected(const kt_text *text, kt_bytes word, const char *wanted, kt_error *error);

// Puts "line N: " before the message, for the place that has been read up to.
void kt_text_locate(const kt_text *text, kt_error *error);

#define KT_TEXT_FAIL(text, error, ...)                                                                       \
    (kt_error_set((error), KT_ERROR_INPUT, __VA_ARGS__), kt_text_locate((text), (error)), false)

// Room for any number that kt_number_print writes.
enum {
    KT_NUMBER_SIZE = 32
};

// With a decimal point, and enough digits to be read back exactly. Returns `buffer`.
const char *kt_number_print(char buffer[KT_NUMBER_SIZE], double number);

#endif

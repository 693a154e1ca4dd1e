#include "common/formats/text.h"

#include <iconv.h>
#include <string.h>

#include "common/core/memory.h"

enum {
    SNIFFED_BYTES = 256,
    MOST_QUOTED = 40
};

static const char UTF8_MARK[] = "\xef\xbb\xbf";

static bool begins(kt_bytes bytes, const char *mark, size_t size) {
    return bytes.size >= size && memcmp(bytes.data, mark, size) == 0;
}

// NULL for an encoding in which ASCII is itself.
static const char *wide_encoding(kt_bytes bytes) {
    if (begins(bytes, "\xff\xfe\0\0", 4) || begins(bytes, "\0\0\xfe\xff", 4)) {
        return "UTF-32";
    }
    if (begins(bytes, "\xff\xfe", 2) || begins(bytes, "\xfe\xff", 2)) {
        return "UTF-16";
    }
    // Unmarked, it shows by its zero high bytes.
    const size_t size = bytes.size < SNIFFED_BYTES ? bytes.size : SNIFFED_BYTES;
    size_t narrow[2] = {0, 0};
    for (size_t i = 0; i + 1 < size; i += 2) {
        narrow[0] += bytes.data[i] != 0 && bytes.data[i + 1] == 0;
        narrow[1] += bytes.data[i] == 0 && bytes.data[i + 1] != 0;
    }
    return 3 * narrow[0] > size ? "UTF-16LE" : 3 * narrow[1] > size ? "UTF-16BE" : NULL;
}

static bool decode(kt_text *text, kt_bytes bytes, const char *encoding, kt_error *error) {
    size_t room = bytes.size / 2 * 3 + 1;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return KT_FAIL(error, KT_ERROR_RESOURCE, "this system cannot decode %s; save it as UTF-8", encoding);
    }
    char *decoded = KT_NEW(char, room);
    char *out = decoded;
    char *in = (char *)bytes.data;
    while (decoded && iconv(converter, &in, &bytes.size, &out, &room) == (size_t)-1 && bytes.size >= 2 &&
           room > 0) {
        // Half a surrogate pair does no harm in a name, and anywhere else its stand-in is refused.
        *out++ = '?';
        room--;
        in += 2;
        bytes.size -= 2;
    }
    iconv_close(converter);
    *text = (kt_text){.start = decoded, .end = out, .decoded = decoded};
    return decoded || KT_FAIL_MEMORY(error);
}

bool kt_text_open(kt_text *text, kt_bytes bytes, kt_error *error) {
    const char *data = bytes.size ? bytes.data : "";
    *text = (kt_text){.start = data, .end = data + bytes.size};
    const char *encoding = wide_encoding(bytes);
    if (encoding && !decode(text, bytes, encoding, error)) {
        return false;
    }
    while (begins((kt_bytes){text->start, (size_t)(text->end - text->start)}, UTF8_MARK, 3)) {
        text->start += 3;
    }
    // Old programs end a file with Ctrl-Z, or with their string's terminator.
    if (text->end > text->start && (text->end[-1] == '\x1a' || text->end[-1] == 0)) {
        text->end--;
    }
    text->at = text->start;
    return true;
}

void kt_text_close(kt_text *text) {
    free(text->decoded);
    *text = (kt_text){0};
}

static bool ends_line(char c) {
    return c == '\n' || c == '\r';
}

// Bytes in the blank at `at`, or 0. Pasted text brings no-break and ideographic spaces, and files joined end
// to end bring byte-order marks.
static size_t blank_size(const char *at, const char *end) {
    if ((unsigned char)*at < 0x80) {
        return *at == ' ' || *at == '\t' || *at == '\f' || *at == '\v';
    }
    const kt_bytes rest = {at, (size_t)(end - at)};
    if (begins(rest, "\xe3\x80\x80", 3) || begins(rest, UTF8_MARK, 3)) {
        return 3;
    }
    return begins(rest, "\xc2\xa0", 2) ? 2 : 0;
}

static const char *past_blanks(const char *at, const char *end) {
    for (size_t size = 0; at < end && (size = blank_size(at, end)) > 0;) {
        at += size;
    }
    return at;
}

kt_bytes kt_text_rest_of_line(kt_text *text) {
    const char *first = text->at;
    const char *at = first;
    while (at < text->end && !ends_line(*at)) {
        at++;
    }
    text->at = at;
    return (kt_bytes){first, (size_t)(at - first)};
}

void kt_text_skip_line(kt_text *text) {
    kt_text_rest_of_line(text);
    if (text->at < text->end) {
        text->at += text->at + 1 < text->end && text->at[0] == '\r' && text->at[1] == '\n' ? 2 : 1;
    }
}

static bool ends_words(const kt_text *text, char c) {
    return ends_line(c) || (c == text->comment && c != 0);
}

bool kt_text_next_content(kt_text *text) {
    while ((text->at = past_blanks(text->at, text->end)) < text->end && ends_words(text, *text->at)) {
        kt_text_skip_line(text);
    }
    return text->at < text->end;
}

kt_bytes kt_text_word(kt_text *text) {
    const char *first = past_blanks(text->at, text->end);
    const char *at = first;
    // Digits, letters, signs and marks all come after '#', the latest comment character.
    while (at < text->end &&
           ((signed char)*at > '#' || (!ends_words(text, *at) && blank_size(at, text->end) == 0))) {
        at++;
    }
    text->at = at;
    return (kt_bytes){first, (size_t)(at - first)};
}

kt_bytes kt_text_next_word(kt_text *text) {
    kt_text_next_content(text);
    return kt_text_word(text);
}

size_t kt_character_size(kt_bytes rest) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *c = (const unsigned char *)rest.data;
    if (rest.size == 0 || c[0] < 0x80) {
        return rest.size > 0;
    }
    const size_t size = c[0] < 0xc0 || c[0] >= 0xf8 ? 0 : c[0] < 0xe0 ? 2 : c[0] < 0xf0 ? 3 : 4;
    uint32_t code = c[0] & (0x7fU >> size);
    for (size_t i = 1; i < size; i++) {
        if (i == rest.size || (c[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (c[i] & 0x3fU);
    }
    return code >= least[size] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) ? size : 0;
}

bool kt_is_unicode(kt_bytes bytes) {
    for (size_t size = 0; (size = kt_character_size(bytes)) > 0;) {
        bytes = (kt_bytes){bytes.data + size, bytes.size - size};
    }
    return bytes.size == 0;
}

kt_bytes kt_word_trim(kt_bytes word) {
    const char *end = word.data + word.size;
    const char *first = past_blanks(word.data, end);
    const char *last = first;
    for (const char *at = first; at < end; at = past_blanks(at, end)) {
        last = ++at;
    }
    return (kt_bytes){first, (size_t)(last - first)};
}

bool kt_word_starts_with(kt_bytes word, const char *keyword) {
    for (size_t i = 0; keyword[i]; i++) {
        if (i == word.size) {
            return false;
        }
        const int c = (unsigned char)word.data[i];
        if ((c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c) != (unsigned char)keyword[i]) {
            return false;
        }
    }
    return true;
}

bool kt_word_is(kt_bytes word, const char *keyword) {
    return word.size == strlen(keyword) && kt_word_starts_with(word, keyword);
}

bool kt_word_is_among(kt_bytes word, const char *const *keywords, size_t count) {
    for (size_t i = 0; i < count && keywords[i]; i++) {
        if (kt_word_is(word, keywords[i])) {
            return true;
        }
    }
    return false;
}

bool kt_text_number(double *number, kt_text *text, kt_bytes word, const char *wanted, kt_error *error) {
    if (!kt_word_to_number(number, word)) {
        kt_text_unexpected(text, word, wanted, error);
        return false;
    }
    for (size_t i = 0; i < word.size; i++) {
        const char c = word.data[i];
        if (c == '.' || c == ',') {
            if (text->decimal_mark && text->decimal_mark != c) {
                return KT_TEXT_FAIL(text, error,
                                    "'%.*s' has a '%c' where earlier numbers have a '%c'; use one decimal "
                                    "mark, and no thousands separator",
                                    (int)word.size, word.data, c, text->decimal_mark);
            }
            text->decimal_mark = c;
            break;
        }
    }
    return true;
}

bool kt_text_integer(int64_t *integer, const kt_text *text, kt_bytes word, const char *wanted,
                     kt_error *error) {
    if (!kt_word_to_integer(integer, word)) {
        kt_text_unexpected(text, word, wanted, error);
        return false;
    }
    return true;
}

void kt_text_unexpected(const kt_text *text, kt_bytes word, const char *wanted, kt_error *error) {
    kt_text rest = *text;
    if (word.size > 0) {
        // Only ASCII is quoted, since the message must be UTF-8 and the code page is unknown.
        char quoted[MOST_QUOTED + 1] = {0};
        bool plain = true;
        for (size_t i = 0; i < word.size && i < MOST_QUOTED; i++) {
            const bool printable = word.data[i] >= ' ' && word.data[i] <= '~';
            quoted[i] = (char)(printable ? word.data[i] : '?');
            plain &= printable;
        }
        kt_error_set(error, KT_ERROR_INPUT, "expected %s, found '%s'%s", wanted, quoted,
                     plain ? "" : ", where ? stands for a byte that is not plain ASCII");
    } else if (kt_text_next_content(&rest)) {
        kt_error_set(error, KT_ERROR_INPUT, "expected %s, found nothing", wanted);
    } else {
        kt_error_set(error, KT_ERROR_INPUT, "expected %s, but the file ends; copy or export it again",
                     wanted);
    }
    kt_text_locate(text, error);
}

void kt_text_locate(const kt_text *text, kt_error *error) {
    size_t line = 1;
    for (const char *at = text->start; at < text->at; at++) {
        line += *at == '\n' || (*at == '\r' && (at + 1 == text->end || at[1] != '\n'));
    }
    kt_error_prefix(error, "line %zu", line);
}

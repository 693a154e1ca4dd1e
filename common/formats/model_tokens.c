// Splits a model's text into tokens, counting lines and characters.
#include "common/formats/model_reader.h"
#include "common/formats/text.h"

static const char *const SYMBOLS[] = {
    "(",  ")", "[", "]", "{", "}", ",", ";", ":", "<=", ">=", "==", "!=", "&&",
    "||", "=", "<", ">", "!", "?", "+", "-", "*", "/",  "%",  "^",  ".",  "#"};

// No-break and ideographic spaces, and a byte-order mark left by joining files.
static const char *const WIDE_SPACES[] = {"\xc2\xa0", "\xe3\x80\x80", "\xef\xbb\xbf"};

static char peek(const kt_reader *reader, size_t ahead) {
    return (char)(ahead < (size_t)(reader->end - reader->at) ? reader->at[ahead] : '\0');
}

static bool looking_at(const kt_reader *reader, const char *text) {
    return peek(reader, 0) == text[0] && strlen(text) <= (size_t)(reader->end - reader->at) &&
           memcmp(reader->at, text, strlen(text)) == 0;
}

static void skip(kt_reader *reader, size_t count) {
    for (; count > 0 && reader->at < reader->end; count--, reader->at++) {
        const char c = *reader->at;
        if (c == '\n' || (c == '\r' && peek(reader, 1) != '\n')) {
            reader->place = (kt_model_place){reader->place.line + 1, 1};
        } else {
            reader->place.column += (c & 0xc0) != 0x80;
        }
    }
}

static bool starts_name(char c) {
    return kt_is_letter(c) || c == '_' || c == '$';
}

static size_t space_length(const kt_reader *reader) {
    for (size_t i = 0; i < KT_COUNT_OF(WIDE_SPACES); i++) {
        if (looking_at(reader, WIDE_SPACES[i])) {
            return strlen(WIDE_SPACES[i]);
        }
    }
    const char c = peek(reader, 0);
    return c == ' ' || (c >= '\t' && c <= '\r') || c == '\x1a';
}

static void skip_blanks(kt_reader *reader) {
    while (true) {
        const kt_model_place start = reader->place;
        if (looking_at(reader, "//")) {
            while (reader->at < reader->end && reader->place.line == start.line) {
                skip(reader, 1);
            }
        } else if (looking_at(reader, "/*")) {
            for (skip(reader, 2); !looking_at(reader, "*/"); skip(reader, 1)) {
                if (reader->at == reader->end) {
                    kt_reader_stop(reader, start, "this comment does not end; close it with */");
                }
            }
            skip(reader, 2);
        } else if (space_length(reader) > 0) {
            skip(reader, space_length(reader));
        } else {
            return;
        }
    }
}

static size_t digits_from(const kt_reader *reader, size_t length) {
    while (kt_is_digit(peek(reader, length))) {
        length++;
    }
    return length;
}

static size_t number_length(const kt_reader *reader) {
    size_t length = digits_from(reader, 0);
    length = peek(reader, length) == '.' ? digits_from(reader, length + 1) : length;
    const size_t exponent = length + 1 + (peek(reader, length + 1) == '-' || peek(reader, length + 1) == '+');
    const bool scaled = (peek(reader, length) | 0x20) == 'e' && kt_is_digit(peek(reader, exponent));
    return scaled ? digits_from(reader, exponent) : length;
}

static const char *take_text(kt_reader *reader, size_t length) {
    char *text = memcpy(KT_READER_NEW(reader, char, length + 1), reader->at, length);
    skip(reader, length);
    return text;
}

// A backslash before anything but a quote or a backslash stays, as in a Windows path.
static bool is_escape(const kt_reader *reader, size_t ahead) {
    return peek(reader, ahead) == '\\' && (peek(reader, ahead + 1) == '"' || peek(reader, ahead + 1) == '\\');
}

// Of a character or an escape. In Shift JIS, GBK and Big5, a character's second byte may be a backslash's.
static size_t letter_length(const kt_reader *reader, size_t ahead) {
    const size_t size =
        kt_character_size((kt_bytes){reader->at + ahead, (size_t)(reader->end - reader->at) - ahead});
    return size ? size + is_escape(reader, ahead) : 1 + (size_t)(peek(reader, ahead + 1) == '\\');
}

static const char *take_string(kt_reader *reader) {
    size_t length = 1;
    for (; peek(reader, length) != '"'; length += letter_length(reader, length)) {
        if (peek(reader, length) == '\0') {
            kt_reader_stop(reader, reader->place, "this string does not end; close it with \"");
        }
    }
    char *text = KT_READER_NEW(reader, char, length);
    char *to = text;
    for (size_t from = 1; from < length; from += letter_length(reader, from)) {
        const bool escaped = is_escape(reader, from);
        to = mempcpy(to, reader->at + from + escaped, letter_length(reader, from) - escaped);
    }
    skip(reader, length + 1);
    return text;
}

static const char *take_symbol(kt_reader *reader) {
    for (size_t i = 0; i < KT_COUNT_OF(SYMBOLS); i++) {
        if (looking_at(reader, SYMBOLS[i])) {
            skip(reader, strlen(SYMBOLS[i]));
            return SYMBOLS[i];
        }
    }
    const char c = peek(reader, 0);
    if (c > ' ' && c <= '~') {
        kt_reader_stop(reader, reader->place, "'%c' has no meaning here", c);
    }
    kt_reader_stop(reader, reader->place,
                   "a character that begins with byte 0x%02x may stand only in a string or a comment; retype "
                   "it in ASCII",
                   (unsigned char)c);
}

void kt_reader_advance(kt_reader *reader) {
    skip_blanks(reader);
    kt_token token = {KT_TOKEN_SYMBOL, reader->place, "", 0};
    const char c = peek(reader, 0);
    if (reader->at == reader->end) {
        token.kind = KT_TOKEN_END;
    } else if (kt_is_digit(c) || (c == '.' && kt_is_digit(peek(reader, 1)))) {
        const size_t length = number_length(reader);
        if (!kt_word_to_number(&token.number, (kt_bytes){reader->at, length})) {
            kt_reader_stop(reader, token.place, "this number cannot be read");
        }
        token.kind = KT_TOKEN_NUMBER;
        token.text = take_text(reader, length);
    } else if (starts_name(c)) {
        size_t length = 1;
        while (starts_name(peek(reader, length)) || kt_is_digit(peek(reader, length))) {
            length++;
        }
        token.kind = KT_TOKEN_NAME;
        token.text = take_text(reader, length);
    } else if (c == '"') {
        token.kind = KT_TOKEN_STRING;
        token.text = take_string(reader);
    } else {
        token.text = take_symbol(reader);
    }
    reader->token = token;
}

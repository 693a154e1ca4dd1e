#include "common/formats/table.h"

#include <string.h>

static bool ends_field(const kt_text *text, char separator) {
    return text->at == text->end || *text->at == separator || *text->at == '\n' || *text->at == '\r';
}

// False, with nothing read, unless a quote opens here and closes later.
static bool read_quoted(kt_bytes *field, kt_text *text, char separator) {
    const char *first = text->at;
    while (first < text->end && (*first == ' ' || (*first == '\t' && separator == ' '))) {
        first++;
    }
    if (first == text->end || *first++ != '"') {
        return false;
    }
    for (const char *at = first; at < text->end; at++) {
        if (*at == '"' && (++at == text->end || *at != '"')) {
            *field = kt_word_trim((kt_bytes){first, (size_t)(at - 1 - first)});
            text->at = at;
            return true;
        }
    }
    return false;
}

static kt_bytes read_field(kt_text *text, char separator) {
    kt_bytes field = {0};
    const char *first = text->at;
    const bool quoted = read_quoted(&field, text, separator);
    if (separator == ' ') {
        return quoted ? field : kt_text_word(text);
    }
    const char *rest = text->at;
    while (!ends_field(text, separator)) {
        text->at++;
    }
    if (quoted && kt_word_trim((kt_bytes){rest, (size_t)(text->at - rest)}).size == 0) {
        return field;
    }
    return kt_word_trim((kt_bytes){first, (size_t)(text->at - first)});
}

void kt_row_read(kt_row *row, kt_text *text, char separator) {
    row->count = 0;
    for (size_t i = 0;; i++) {
        const kt_bytes field = read_field(text, separator);
        if (i < KT_MOST_FIELDS) {
            row->fields[i] = field;
            row->count = field.size > 0 ? i + 1 : row->count;
        }
        if (separator == ' ' ? field.size == 0 : text->at == text->end || *text->at != separator) {
            break;
        }
        text->at += separator != ' ';
    }
    kt_text_rest_of_line(text);
}

static bool begins_formula(char c) {
    return c != 0 && strchr("=+-@\t\r", c);
}

bool kt_field_text(char *text, size_t size, kt_bytes field) {
    const bool unicode = kt_is_unicode(field);
    size_t length = 0;
    for (size_t i = field.size > 1 && field.data[0] == '\'' && begins_formula(field.data[1]);
         i < field.size;) {
        const bool lost = !unicode && (unsigned char)field.data[i] >= 0x80;
        const size_t step = unicode ? kt_character_size((kt_bytes){field.data + i, field.size - i}) : 1;
        if (length + step >= size) {
            break;
        }
        memcpy(text + length, lost ? "?" : field.data + i, step);
        length += step;
        i += step + (field.data[i] == '"' && i + 1 < field.size && field.data[i + 1] == '"');
    }
    text[length] = 0;
    return unicode;
}

void kt_field_write(FILE *stream, const char *text) {
    const char *quote = strpbrk(text, ",;\t\"\r\n") ? "\"" : "";
    fprintf(stream, "%s%s", quote, begins_formula(text[strspn(text, " ")]) ? "'" : "");
    for (; *text; text++) {
        if (*text == '"') {
            fputc('"', stream);
        }
        fputc(*text, stream);
    }
    fputs(quote, stream);
}

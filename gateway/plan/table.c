#include "gateway/plan/table.h"

#include <math.h>
#include <stdarg.h>

#include "common/core/words.h"
#include "common/messaging/json.h"

enum {
    MOST_COLUMNS = 32,
    LONGEST_ROW = 8192,
    LONGEST_LISTED = 100 // characters of a list in kt_print_fields
};

void kt_table_row(kt_table *table, const char *format, ...) {
    char row[LONGEST_ROW];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(row, sizeof row, format, arguments);
    va_end(arguments);
    for (char *c = row; *c; c++) {
        if (((unsigned char)*c < ' ' && *c != '\t') || *c == '\x7f') {
            *c = '?';
        }
    }
    char *copy = kt_arena_print(&table->arena, "%s", row);
    table->arena.failed |= !KT_PUSH(&table->rows, copy);
}

// Columns on a terminal: one for each UTF-8 character, and two for kana, kanji and the like.
static int width_of(const char *cell, size_t length) {
    int width = 0;
    for (size_t i = 0; i < length; i++) {
        const unsigned char byte = (unsigned char)cell[i];
        width += (byte & 0xC0) == 0x80 ? 0 : byte >= 0xE3 && byte <= 0xED ? 2 : 1;
    }
    return width;
}

static void print_row(FILE *stream, const char *cell, const int *widths, const char *alignment) {
    int owed = 0; // spaces, written only if something follows
    for (size_t column = 0;; column++) {
        const size_t length = column + 1 < MOST_COLUMNS ? strcspn(cell, "\t") : strlen(cell);
        const int spare =
            widths[column] > width_of(cell, length) ? widths[column] - width_of(cell, length) : 0;
        const bool right = column < strlen(alignment) && alignment[column] == 'r';
        owed += right ? spare : 0;
        if (length > 0) {
            fprintf(stream, "%*s%.*s", owed, "", (int)length, cell);
            owed = 0;
        }
        owed += (right ? 0 : spare) + (widths[column] > 0 ? 2 : 0);
        if (!cell[length]) {
            fputc('\n', stream);
            return;
        }
        cell += length + 1;
    }
}

void kt_table_print(kt_table *table, FILE *stream, const char *alignment) {
    int widths[MOST_COLUMNS] = {0};
    for (size_t i = 0; i < table->rows.count; i++) {
        const char *cell = table->rows.items[i];
        for (size_t column = 0; column < MOST_COLUMNS && *cell; column++) {
            const size_t length = strcspn(cell, "\t");
            widths[column] =
                width_of(cell, length) > widths[column] ? width_of(cell, length) : widths[column];
            cell += length + (cell[length] == '\t');
        }
    }
    for (size_t i = 0; i < table->rows.count; i++) {
        print_row(stream, table->rows.items[i], widths, alignment);
    }
    if (table->arena.failed) {
        fputs("(out of memory: rows are missing)\n", stream);
    }
    KT_LIST_FREE(&table->rows);
    kt_arena_free(&table->arena);
}

kt_cell kt_cell_point(const double *numbers, size_t count, int decimals) {
    kt_cell cell = {""};
    if (count == 3) {
        double shown[3];
        for (int i = 0; i < 3; i++) {
            shown[i] = fabs(numbers[i]) < 0.5 * pow(10, -decimals) ? 0 : numbers[i];
        }
        snprintf(cell.text, sizeof cell.text, "(%.*f, %.*f, %.*f)", decimals, shown[0], decimals, shown[1],
                 decimals, shown[2]);
    }
    return cell;
}

int kt_decimals_for(double size) {
    return size > 0 && isfinite(size) ? (int)fmin(fmax(5 - floor(log10(size)), 0), 12) : 3;
}

void kt_print_fields(FILE *stream, const ProtobufCMessage *message) {
    kt_table table = {0};
    json_t *fields = kt_message_to_json(message);
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(fields, name, value) {
        char *text =
            json_is_string(value) ? NULL : json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(6));
        if (text && json_is_array(value) && strlen(text) > LONGEST_LISTED) {
            kt_table_row(&table, "%s\t%zu of them; --json lists them", name, json_array_size(value));
        } else {
            kt_table_row(&table, "%s\t%s", name,
                         json_is_string(value) ? json_string_value(value)
                         : text                ? text
                                               : "");
        }
        free(text);
    }
    json_decref(fields);
    kt_table_print(&table, stream, "");
}

// Point lists: XYZ, CSV, PTS and the like. A header row, if there is one, names the columns and their unit.
// Otherwise the coordinates are the first three numbers of a row, after a label or a running number.
#include <inttypes.h>
#include <string.h>

#include "common/core/words.h"
#include "common/formats/codecs.h"
#include "common/formats/heading.h"
#include "common/formats/table.h"

enum {
    MOST_TITLE_LINES = 100,
    X_AND_Z = 1 << 0 | 1 << 2
};

typedef struct {
    char separator;
    size_t columns[3];
    size_t field_count; // of the first row of points
    size_t heading_count;
    bool labelled; // there is no header, and the first row begins with a word
} layout;

static bool is_number(kt_bytes field) {
    double number = 0;
    return kt_word_to_number(&number, field);
}

static bool is_comment(const kt_text *text) {
    const kt_bytes rest = {text->at, (size_t)(text->end - text->at)};
    static const char *const failed_cells[] = {"#div/0!", "#n/a", "#value!", "#ref!", "#num!", "#name?"};
    for (size_t i = 0; i < KT_COUNT_OF(failed_cells); i++) {
        if (kt_word_starts_with(rest, failed_cells[i])) {
            return false;
        }
    }
    return kt_word_starts_with(rest, "#") || kt_word_starts_with(rest, "//") ||
           kt_word_starts_with(rest, "%");
}

// Goes to the next line that has any content, but not past an empty first field.
static bool next_line(kt_text *text, bool *comment) {
    for (; text->at < text->end; kt_text_skip_line(text)) {
        kt_text ahead = *text;
        const kt_bytes word = kt_text_word(&ahead);
        if (word.size > 0) {
            ahead.at = word.data;
            *comment = is_comment(&ahead);
            return true;
        }
    }
    return false;
}

// Whether the line holds three numbers, and no more words than that: a title may hold a date.
static bool find_separator(layout *found, kt_text line) {
    static const char separators[] = ";\t| ,";
    for (const char *separator = separators; *separator; separator++) {
        kt_text rest = line;
        kt_row row;
        kt_row_read(&row, &rest, *separator);
        size_t numbers = 0;
        size_t words = 0;
        for (size_t i = 0; i < row.count; i++) {
            if (!is_number(row.fields[i])) {
                words += row.fields[i].size > 0;
            } else if (numbers++ < 3) {
                found->columns[numbers - 1] = i;
            }
        }
        if (numbers >= 3 && (words <= numbers || *separator != ' ') &&
            (*separator != ' ' || found->columns[2] == found->columns[0] + 2)) {
            found->separator = *separator;
            found->field_count = row.count;
            return true;
        }
    }
    return false;
}

// Leaves the text at the first row of points. `header` is at the line before it, or at NULL.
static bool find_first_row(layout *found, kt_text *header, kt_text *text) {
    *found = (layout){0};
    *header = (kt_text){0};
    text->comment = 0;
    bool comment = false;
    for (int titles = 0; titles < MOST_TITLE_LINES && next_line(text, &comment); kt_text_skip_line(text)) {
        if (!comment && find_separator(found, *text)) {
            return true;
        }
        titles += !comment;
        kt_text line = *text;
        const bool names_axes = (kt_heading_read(kt_text_rest_of_line(&line)).axes & X_AND_Z) == X_AND_Z;
        *header = names_axes ? *text : *header;
    }
    return false;
}

bool kt_points_recognise(kt_text text) {
    layout found;
    kt_text header;
    return find_first_row(&found, &header, &text);
}

static bool is_unit_or_nothing(kt_heading heading) {
    return heading.axis < 0 && heading.sense == KT_HEADING_PLAIN;
}

// A header that does not name all three axes is only a title.
static bool apply_header(layout *found, double *unit, kt_text *header, kt_error *error) {
    kt_row row;
    kt_row_read(&row, header, found->separator);
    kt_heading axes[3] = {{.axis = -1}, {.axis = -1}, {.axis = -1}};
    size_t columns[3] = {0, 0, 0};
    bool tied[3] = {false, false, false};
    int candidates = 0;
    size_t column = 0;
    for (size_t i = 0, last = 0; i < row.count; i++) {
        const kt_heading next = kt_heading_read(row.fields[i]);
        // Between blanks, a comment mark or a unit is a field of its own without being a column.
        if (found->separator == ' ' && is_unit_or_nothing(next)) {
            axes[last].unit = next.unit > 0 ? next.unit : axes[last].unit;
            continue;
        }
        if (next.axis >= 0 && next.sense > axes[next.axis].sense) {
            last = (size_t)next.axis;
            axes[last] = next;
            columns[last] = column;
            tied[last] = false;
        } else if (next.axis >= 0 && next.sense == axes[next.axis].sense) {
            tied[next.axis] = true;
        }
        candidates += next.axis >= 0 && next.sense != KT_HEADING_NO_PLACE;
        column++;
    }
    if (axes[0].axis < 0 || axes[1].axis < 0 || axes[2].axis < 0) {
        return true;
    }
    if (axes[0].unit != axes[1].unit || axes[0].unit != axes[2].unit) {
        return KT_TEXT_FAIL(header, error, "x, y and z are not in one unit; convert them to one");
    }
    *unit = axes[0].unit;
    if (found->separator == ' ' && column != found->field_count) {
        return true;
    }
    memcpy(found->columns, columns, sizeof columns);
    found->heading_count = column;
    const bool mixed = candidates > 3 && (axes[0].sense != axes[1].sense || axes[0].sense != axes[2].sense);
    return !(mixed || tied[0] || tied[1] || tied[2]) ||
           KT_TEXT_FAIL(
               header, error,
               "several columns could be the points' x, y and z; delete the others, or head the right "
               "ones 'Measured X' and so on");
}

static bool next_row(kt_row *row, kt_text *text, char separator) {
    for (bool comment = false; next_line(text, &comment); kt_text_skip_line(text)) {
        if (!comment) {
            kt_row_read(row, text, separator);
            if (row->count > 0) {
                return true;
            }
        }
    }
    return false;
}

static bool has_digit(kt_bytes field) {
    for (size_t i = 0; i < field.size; i++) {
        const unsigned char *c = (const unsigned char *)field.data + i;
        const bool full_width =
            i + 2 < field.size && c[0] == 0xef && c[1] == 0xbc && c[2] >= 0x90 && c[2] <= 0x99;
        if (kt_is_digit(field.data[i]) || full_width) {
            return true;
        }
    }
    return false;
}

// A damaged first row must be refused, not passed over as a title. Goes back to the earliest line that is
// laid out like a row of points.
static void include_damaged_rows(kt_text *text, const layout *found) {
    kt_text line = *text;
    line.at = text->start;
    for (bool comment = false; next_line(&line, &comment) && line.at < text->at; kt_text_skip_line(&line)) {
        kt_text rest = line;
        kt_row row;
        kt_row_read(&row, &rest, found->separator);
        int numeric = 0;
        for (int i = 0; i < 3 && found->columns[i] < row.count; i++) {
            const kt_bytes field = row.fields[found->columns[i]];
            numeric += has_digit(field) && !kt_is_letter(field.data[0]);
        }
        if (!comment && numeric >= 2 && (found->separator != ' ' || row.count == found->field_count)) {
            text->at = line.at;
        }
    }
}

// Of a row of units under the header, or a title such as "Units: inch"; 0 if it is neither, NaN for a
// mixture.
static double unit_of_title(kt_text line, const layout *found) {
    kt_text whole = line;
    kt_row row;
    kt_row_read(&row, &line, found->separator);
    double units[3] = {0, 0, 0};
    for (int i = 0; i < 3 && found->columns[i] < row.count; i++) {
        const kt_heading cell = kt_heading_read(row.fields[found->columns[i]]);
        units[i] = is_unit_or_nothing(cell) ? cell.unit : 0;
    }
    if (units[0] > 0 && units[1] > 0 && units[2] > 0) {
        return units[0] == units[1] && units[0] == units[2] ? units[0] : NAN;
    }
    const kt_bytes text = kt_text_rest_of_line(&whole);
    const kt_heading title = kt_heading_read(text);
    return is_unit_or_nothing(title) && !has_digit(text) ? title.unit : 0;
}

// The number of points that a PTS file states before each scan, and where it does so.
typedef struct {
    int64_t stated, found;
    const char *place;
} scan_count;

static bool is_count(scan_count *count, const kt_row *row, const layout *found) {
    *count = (scan_count){0};
    if (row->count != 1 || found->separator != ' ' || !kt_word_to_integer(&count->stated, row->fields[0])) {
        return false;
    }
    count->place = row->fields[0].data;
    return true;
}

static bool check_count(scan_count count, kt_text text, kt_error *error) {
    text.at = count.place;
    return !count.place || count.found >= count.stated ||
           KT_TEXT_FAIL(&text, error,
                        "it counts %" PRId64 " points, but %" PRId64
                        " follow; copy the file again, or delete this line",
                        count.stated, count.found);
}

// Of the lines before `first_row`.
static bool read_titles(double *unit, scan_count *count, const layout *found, const kt_text *first_row,
                        kt_error *error) {
    kt_text line = *first_row;
    line.at = line.start;
    for (bool comment = false; next_line(&line, &comment) && line.at < first_row->at;
         kt_text_skip_line(&line)) {
        const double stated = unit_of_title(line, found);
        if (isnan(stated) || (stated > 0 && *unit > 0 && stated != *unit)) {
            return KT_TEXT_FAIL(&line, error, "x, y and z are not in one unit; convert them to one");
        }
        *unit = stated > 0 ? stated : *unit;
        kt_text rest = line;
        kt_row row;
        kt_row_read(&row, &rest, found->separator);
        is_count(count, &row, found);
    }
    return true;
}

// Without a header, the first of four or more numbers may name the point. No scan has a coordinate that goes
// up by exactly one from each point to the next; whole numbers that rise by other steps may be either.
static bool pass_running_number(layout *found, const kt_text *first_row, kt_error *error) {
    kt_text text = *first_row;
    int64_t last = 0;
    size_t rows = 0;
    bool consecutive = true;
    for (kt_row row; next_row(&row, &text, found->separator); rows++) {
        int64_t number = 0;
        if (row.count < found->columns[2] + 2 || !is_number(row.fields[found->columns[2] + 1]) ||
            !kt_word_to_integer(&number, row.fields[found->columns[0]]) || (rows > 0 && number <= last)) {
            return true;
        }
        consecutive &= rows == 0 || number == last + 1;
        last = number;
    }
    if (rows > 2 && consecutive) {
        found->columns[0] = found->columns[1];
        found->columns[1] = found->columns[2]++;
    }
    return consecutive || rows <= 2 ||
           KT_TEXT_FAIL(
               first_row, error,
               "the first column may be x or the points' numbers; add a header that names x, y and z");
}

static bool check_label(const layout *found, const kt_row *row, const kt_text *text, kt_error *error) {
    static const char *const summaries[] = {"total", "sum", "mean", "average", "合計", "平均"};
    for (size_t i = 0; i < KT_COUNT_OF(summaries); i++) {
        if (kt_word_is(row->fields[0], summaries[i])) {
            return KT_TEXT_FAIL(text, error, "the row '%s' is a summary, not a point; delete it",
                                summaries[i]);
        }
    }
    return !found->labelled || !is_number(row->fields[0]) ||
           KT_TEXT_FAIL(text, error,
                        "the row begins with a number but the first row does not; mend that, or add a header "
                        "that names x, y and z");
}

static bool read_point(kt_builder *builder, const layout *found, const kt_row *row, kt_text *text,
                       kt_error *error) {
    // Unquoted decimal commas between commas would otherwise be read as other columns.
    if (found->heading_count ? row->count > found->heading_count : row->count != found->field_count) {
        return KT_TEXT_FAIL(text, error,
                            "the row has %zu fields where %zu are expected; give every row the same columns, "
                            "and do not use commas both as separators and in numbers",
                            row->count, found->heading_count ? found->heading_count : found->field_count);
    }
    if (found->columns[0] > 0 && !check_label(found, row, text, error)) {
        return false;
    }
    static const char *const wanted[3] = {"the x coordinate", "the y coordinate", "the z coordinate"};
    double xyz[3];
    for (int i = 0; i < 3; i++) {
        const kt_bytes field =
            found->columns[i] < row->count ? row->fields[found->columns[i]] : (kt_bytes){"", 0};
        if (!kt_text_number(&xyz[i], text, field, wanted[i], error)) {
            return false;
        }
    }
    if (!kt_builder_add_vertex(builder, (kt_vec3){xyz[0], xyz[1], xyz[2]}, error)) {
        kt_text_locate(text, error);
        return false;
    }
    return true;
}

bool kt_points_read(kt_builder *builder, kt_text *text, kt_error *error) {
    layout found;
    kt_text header;
    if (!find_first_row(&found, &header, text)) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "no row of x, y and z comes in the first %d lines; save one point a line",
                       MOST_TITLE_LINES);
    }
    if (header.at && !apply_header(&found, &builder->unit, &header, error)) {
        return false;
    }
    found.labelled = found.heading_count == 0 && found.columns[0] > 0;
    include_damaged_rows(text, &found);
    scan_count count = {0};
    if ((found.heading_count == 0 && !pass_running_number(&found, text, error)) ||
        !read_titles(&builder->unit, &count, &found, text, error)) {
        return false;
    }
    for (kt_row row; next_row(&row, text, found.separator);) {
        scan_count next;
        const bool counts_points = is_count(&next, &row, &found) && count.place;
        if (counts_points ? !check_count(count, *text, error)
                          : !read_point(builder, &found, &row, text, error)) {
            return false;
        }
        count.found++;
        count = counts_points ? next : count;
    }
    return check_count(count, *text, error);
}

void kt_point_print(FILE *stream, const char *lead, kt_vec3 point, char separator) {
    char x[KT_NUMBER_SIZE];
    char y[KT_NUMBER_SIZE];
    char z[KT_NUMBER_SIZE];
    fprintf(stream, "%s%s%c%s%c%s\n", lead, kt_number_print(x, point.x), separator,
            kt_number_print(y, point.y), separator, kt_number_print(z, point.z));
}

void kt_points_write(FILE *stream, const kt_mesh *mesh, char separator) {
    if (separator != ' ') {
        fprintf(stream, "x%cy%cz\n", separator, separator);
    }
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        kt_point_print(stream, "", mesh->vertices[v], separator);
    }
}

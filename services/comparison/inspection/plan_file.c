#include "services/comparison/inspection/plan_file.h"

#include <string.h>

#include "common/core/words.h"
#include "common/formats/table.h"

enum {
    VERSION = 1,
    MOST_TITLE_ROWS = 50,
    LONGEST_NAME = 200
};

typedef enum {
    NAME,
    KIND,
    FACE,
    REFERENCE,
    NOMINAL,
    LOWER,
    UPPER,
    X,
    Y,
    Z,
    COLUMNS
} column;

static const char *const HEADINGS[COLUMNS] = {"name",        "kind",        "face", "reference", "nominal",
                                              "lower limit", "upper limit", "x",    "y",         "z"};
static const char TITLE[] = "katachi inspection plan";
// Of the part's size. A face that is farther than this from where the plan has it is another face.
static const double SAME_PLACE = 0.01;
// A plan is written to six decimals, which must neither overflow nor make its limits equal.
static const double LARGEST_NUMBER = 1e9;
static const double NARROWEST = 2e-6;
// To a millimetre, of a face's place as it is written.
static const double PLACE_STEPS = 1e3;

static void write_row(FILE *stream, const char *name, const char *kind, const kt_face *face,
                      const kt_face *reference, const double *values) {
    kt_field_write(stream, name);
    fprintf(stream, ",%s,%s,%s", kind, face ? face->name : "", reference ? reference->name : "");
    const double place[3] = {face ? face->centre.x : 0, face ? face->centre.y : 0, face ? face->centre.z : 0};
    for (int i = 0; i < 6; i++) {
        char number[KT_NUMBER_SIZE] = "";
        if (i < 3 ? values && isfinite(values[i]) : face != NULL) {
            kt_number_print(number, (i < 3 ? round(values[i] * 1e6) / 1e6
                                           : round(place[i - 3] * PLACE_STEPS) / PLACE_STEPS) +
                                        0.0);
        }
        fprintf(stream, ",%s", number);
    }
    fputs("\r\n", stream);
}

void kt_plan_write(FILE *stream, const kt_inspection_plan *plan, const kt_nominal *nominal) {
    fprintf(stream, "%s,%d\r\n", TITLE, VERSION);
    for (column c = NAME; c < COLUMNS; c++) {
        fprintf(stream, "%s%s", HEADINGS[c], c == Z ? "\r\n" : ",");
    }
    write_row(stream, plan->align_by_datums ? "datums" : "best fit", "alignment", NULL, NULL, NULL);
    for (uint32_t i = 0; i < plan->datums.count; i++) {
        write_row(stream, (char[]){(char)('A' + i), 0}, "datum", &nominal->faces[plan->datums.faces[i]], NULL,
                  NULL);
    }
    write_row(stream, "whole surface", "profile", NULL, NULL,
              (double[]){0, plan->general.lower, plan->general.upper});
    for (uint32_t f = 0; f < nominal->face_count; f++) {
        const kt_limits own = plan->of_faces[f];
        if (plan->has_own[f]) {
            write_row(stream, "", "profile", &nominal->faces[f], NULL, (double[]){0, own.lower, own.upper});
        }
    }
    for (const kt_check *check = plan->checks.items; check && check < plan->checks.items + plan->checks.count;
         check++) {
        write_row(stream, check->name, kt_check_name(check->kind), &nominal->faces[check->face],
                  check->reference == KT_NONE ? NULL : &nominal->faces[check->reference],
                  (double[]){check->nominal, check->limits.lower, check->limits.upper});
    }
}

typedef struct {
    kt_inspection_plan *plan;
    const kt_nominal *nominal;
    kt_text text;
    char separator;
    size_t places[COLUMNS]; // of each column among the fields
    size_t heading_count;
    kt_row row;
    uint32_t datums[KT_MOST_DATUMS]; // by letter
    kt_error *error;
} plan_reader;

#define REFUSE(reader, ...) KT_TEXT_FAIL(&(reader)->text, (reader)->error, __VA_ARGS__)

static kt_bytes cell(const plan_reader *reader, column c) {
    return reader->places[c] < reader->row.count ? reader->row.fields[reader->places[c]] : (kt_bytes){"", 0};
}

static const char *cell_text(plan_reader *reader, column c) {
    char text[LONGEST_NAME];
    reader->plan->lost_letters |= !kt_field_text(text, sizeof text, cell(reader, c));
    return kt_arena_print(&reader->plan->arena, "%s", text);
}

// "Lower_Limit" and "lower" both name "lower limit".
static bool names_column(kt_bytes field, column c) {
    char first_word[sizeof "reference"] = "";
    const size_t size = strcspn(HEADINGS[c], " ");
    memcpy(first_word, HEADINGS[c], size);
    return kt_word_is(field, first_word) ||
           (HEADINGS[c][size] && field.size == strlen(HEADINGS[c]) && kt_word_starts_with(field, first_word));
}

static bool find_columns(plan_reader *reader) {
    for (column c = NAME; c < COLUMNS; c++) {
        reader->places[c] = KT_MOST_FIELDS;
        for (size_t i = reader->row.count; i-- > 0;) {
            reader->places[c] = names_column(reader->row.fields[i], c) ? i : reader->places[c];
        }
    }
    return reader->places[KIND] < KT_MOST_FIELDS && reader->places[FACE] < KT_MOST_FIELDS;
}

static bool read_header(plan_reader *reader) {
    for (int i = 0; i < MOST_TITLE_ROWS && reader->text.at < reader->text.end;
         i++, kt_text_skip_line(&reader->text)) {
        for (const char *separator = ",;\t|"; *separator; separator++) {
            kt_text line = reader->text;
            kt_row_read(&reader->row, &line, *separator);
            double version = 0;
            if (reader->row.count > 1 && kt_word_is(reader->row.fields[0], TITLE) &&
                kt_word_to_number(&version, reader->row.fields[1]) && version != VERSION) {
                return REFUSE(reader, "the plan's version is %g, not %d; upgrade Katachi", version, VERSION);
            }
            if (find_columns(reader)) {
                reader->separator = *separator;
                reader->heading_count = reader->row.count;
                reader->text = line;
                return (reader->places[LOWER] < KT_MOST_FIELDS && reader->places[UPPER] < KT_MOST_FIELDS) ||
                       REFUSE(reader, "the header lacks 'lower limit' or 'upper limit'; put the column back");
            }
        }
    }
    return KT_FAIL(
        reader->error, KT_ERROR_INPUT,
        "it has no header with 'kind' and 'face'; save the plan that `katachi plan` writes as CSV");
}

// An empty cell leaves `number` as it is.
static bool read_number(double *number, plan_reader *reader, column c) {
    const kt_bytes field = cell(reader, c);
    char wanted[40];
    snprintf(wanted, sizeof wanted, "a number for '%s'", HEADINGS[c]);
    return field.size == 0 ||
           (kt_text_number(number, &reader->text, field, wanted, reader->error) &&
            (fabs(*number) <= LARGEST_NUMBER ||
             REFUSE(reader, "'%s' is not a finite number up to %g", HEADINGS[c], LARGEST_NUMBER)));
}

// An empty cell gives KT_NONE.
static bool read_face(uint32_t *face, plan_reader *reader, column c) {
    const char *name = cell_text(reader, c);
    const int letter = (name[0] | ' ') - 'a';
    const bool datum = c == REFERENCE && letter >= 0 && letter < KT_MOST_DATUMS && !name[1];
    *face = datum ? reader->datums[letter] : kt_nominal_find_face(reader->nominal, name);
    return !*name || *face != KT_NONE ||
           REFUSE(reader, "the nominal has no %s '%s'; mend the name, or write the plan again for this part",
                  datum ? "datum" : "face", name);
}

// Names are by rank, so in another revision of the part a name may belong to another face.
static bool read_placed_face(uint32_t *face, plan_reader *reader) {
    if (!read_face(face, reader, FACE)) {
        return false;
    }
    if (*face == KT_NONE) {
        return true;
    }
    const kt_face *found = &reader->nominal->faces[*face];
    kt_vec3 place = found->centre;
    return read_number(&place.x, reader, X) && read_number(&place.y, reader, Y) &&
           read_number(&place.z, reader, Z) &&
           (kt_distance(place, found->centre) <= SAME_PLACE * reader->nominal->size + 1 / PLACE_STEPS ||
            REFUSE(reader,
                   "%s is at (%.3f, %.3f, %.3f) on this nominal, not at the row's x, y and z; write the plan "
                   "again for this "
                   "revision, or clear those cells",
                   found->name, found->centre.x, found->centre.y, found->centre.z));
}

static bool read_limits(kt_limits *limits, plan_reader *reader) {
    return read_number(&limits->lower, reader, LOWER) && read_number(&limits->upper, reader, UPPER) &&
           (limits->lower + NARROWEST < limits->upper ||
            REFUSE(reader, "a limit is missing, or the lower is not below the upper"));
}

static bool read_datum(plan_reader *reader) {
    const char *name = cell_text(reader, NAME);
    const int letter = (name[0] | ' ') - 'a';
    if (letter < 0 || letter >= KT_MOST_DATUMS || name[1] || reader->datums[letter] != KT_NONE ||
        cell(reader, FACE).size == 0) {
        return REFUSE(reader, "a datum needs a face, and the name A, B or C, once each");
    }
    return read_placed_face(&reader->datums[letter], reader);
}

static bool read_alignment(plan_reader *reader) {
    const kt_bytes name = cell(reader, NAME);
    reader->plan->align_by_datums = kt_word_starts_with(name, "datum");
    return reader->plan->align_by_datums || kt_word_starts_with(name, "best") ||
           REFUSE(reader, "the alignment's name is neither 'best fit' nor 'datums'");
}

static bool read_profile(plan_reader *reader) {
    uint32_t face = KT_NONE;
    kt_limits limits = {NAN, NAN};
    if (!read_placed_face(&face, reader) || !read_limits(&limits, reader)) {
        return false;
    }
    if (face == KT_NONE) {
        kt_plan_set_profile(reader->plan, reader->nominal, limits);
    } else {
        reader->plan->of_faces[face] = limits;
        reader->plan->has_own[face] = true;
    }
    return true;
}

static bool read_zone(kt_check *check, plan_reader *reader) {
    kt_limits limits = {0, NAN};
    if (!read_limits(&limits, reader)) {
        return false;
    }
    check->limits = (kt_limits){-INFINITY, limits.upper};
    return limits.lower == 0 ||
           REFUSE(reader, "%s has no lower limit; clear it, and give the zone's whole width as the upper",
                  kt_check_name(check->kind));
}

// One limit may be left out.
static bool read_size(kt_check *check, plan_reader *reader) {
    const double drawn = check->nominal;
    const bool has_limit = cell(reader, LOWER).size + cell(reader, UPPER).size > 0;
    check->limits = (kt_limits){has_limit ? -INFINITY : NAN, INFINITY};
    if (!read_number(&check->nominal, reader, NOMINAL) || !read_limits(&check->limits, reader)) {
        return false;
    }
    return (isfinite(check->limits.upper) ? check->limits.upper >= drawn / 2
                                          : check->limits.lower > NARROWEST) ||
           REFUSE(reader,
                  "the limits are far below the size of %g; write the limits themselves, not their "
                  "differences from it",
                  drawn);
}

static bool read_check(plan_reader *reader, kt_check_kind kind) {
    kt_check check = {.kind = kind, .name = cell_text(reader, NAME)};
    if (!read_placed_face(&check.face, reader) || !read_face(&check.reference, reader, REFERENCE)) {
        return false;
    }
    if (check.face == KT_NONE || !kt_check_applies(reader->nominal, kind, check.face, check.reference)) {
        return REFUSE(reader,
                      "%s cannot be measured on the face '%s' with the reference '%s'; docs/inspection.md "
                      "lists what can",
                      kt_check_name(kind), cell_text(reader, FACE), cell_text(reader, REFERENCE));
    }
    check.nominal = kt_check_nominal(reader->nominal, kind, check.face, check.reference);
    if (!(kt_check_is_size(kind) ? read_size : read_zone)(&check, reader)) {
        return false;
    }
    check.name =
        *check.name ? check.name : kt_check_usual_name(&reader->plan->arena, reader->nominal, &check);
    return KT_PUSH(&reader->plan->checks, check) || KT_FAIL_MEMORY(reader->error);
}

static bool read_row(plan_reader *reader) {
    const kt_bytes kind = cell(reader, KIND);
    const kt_bytes first = reader->row.fields[0];
    if (kt_word_is(kind, "datum") || kt_word_is(kind, "kind") || kt_word_is(first, TITLE) ||
        (kind.size == 0 && kt_word_starts_with(first, "#"))) {
        return true;
    }
    if (reader->row.count > reader->heading_count) {
        return REFUSE(reader, "the row has more fields than the header; quote a field that holds the "
                              "separator, and give each column a heading");
    }
    if (kt_word_is(kind, "alignment")) {
        return read_alignment(reader);
    }
    if (kt_word_is(kind, "profile")) {
        return read_profile(reader);
    }
    kt_hint hint = {.typed = cell_text(reader, KIND)};
    for (kt_check_kind known = 0; known < KT_CHECK_KINDS; known++) {
        if (kt_word_is(kind, kt_check_name(known))) {
            return read_check(reader, known);
        }
        kt_hint_offer(&hint, kt_check_name(known));
    }
    return REFUSE(reader, "'%s' is not a kind of characteristic; %s", hint.typed, kt_hint_text(&hint));
}

// The datums come first, as a spreadsheet may have sorted them anywhere.
static bool read_rows(plan_reader *reader) {
    const char *first = reader->text.at;
    for (int pass = 0; pass < 2; pass++) {
        for (reader->text.at = first; kt_text_skip_line(&reader->text), reader->text.at < reader->text.end;) {
            kt_row_read(&reader->row, &reader->text, reader->separator);
            if (reader->row.count > 0 &&
                !(pass ? read_row(reader) : !kt_word_is(cell(reader, KIND), "datum") || read_datum(reader))) {
                return false;
            }
        }
    }
    kt_inspection_plan *plan = reader->plan;
    for (uint32_t i = 0; i < KT_MOST_DATUMS; i++) {
        if (reader->datums[i] != KT_NONE && plan->datums.count < i) {
            return KT_FAIL(reader->error, KT_ERROR_INPUT,
                           "it has datum %c but no datum %c; add that, or rename this", 'A' + i,
                           'A' + plan->datums.count);
        }
        if (reader->datums[i] != KT_NONE) {
            plan->datums.faces[plan->datums.count++] = reader->datums[i];
        }
    }
    if (plan->checks.count == 0 && plan->general.lower == plan->general.upper) {
        return KT_FAIL(reader->error, KT_ERROR_INPUT,
                       "it has nothing to check; write it again with `katachi plan`");
    }
    if (plan->align_by_datums && plan->datums.count == 0) {
        return KT_FAIL(reader->error, KT_ERROR_INPUT,
                       "it aligns by datums but names none; add a row of the kind 'datum'");
    }
    return !plan->align_by_datums || kt_datums_check(&plan->datums, reader->nominal, reader->error);
}

bool kt_plan_read(kt_inspection_plan *plan, kt_bytes content, const kt_nominal *nominal, kt_error *error) {
    plan_reader reader = {
        .plan = plan, .nominal = nominal, .datums = {KT_NONE, KT_NONE, KT_NONE}, .error = error};
    const bool done = (kt_plan_begin(plan, nominal) || KT_FAIL_MEMORY(error)) &&
                      kt_text_open(&reader.text, content, error) && read_header(&reader) &&
                      read_rows(&reader) && (!plan->arena.failed || KT_FAIL_MEMORY(error));
    kt_text_close(&reader.text);
    return done;
}

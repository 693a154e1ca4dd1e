#include "common/formats/dxf_tables.h"

#include <iconv.h>
#include <string.h>

enum {
    LONGEST_NAME = 1024, // DXF allows 255 characters
    NAME_CODE = 2,
    LAYER_CODE = 8,
    ESCAPE_SIZE = 7 // \U+XXXX
};

static int fold(char letter) {
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : (unsigned char)letter;
}

static int by_name(const void *a, const void *b) {
    const kt_bytes first = ((const kt_dxf_entry *)a)->name;
    const kt_bytes second = ((const kt_dxf_entry *)b)->name;
    for (size_t i = 0; i < first.size && i < second.size; i++) {
        if (fold(first.data[i]) != fold(second.data[i])) {
            return fold(first.data[i]) - fold(second.data[i]);
        }
    }
    return (first.size > second.size) - (first.size < second.size);
}

kt_dxf_entry *kt_dxf_lookup(const kt_dxf_table *table, kt_bytes name) {
    const kt_dxf_entry key = {.name = name};
    return table->count ? bsearch(&key, table->items, table->count, sizeof key, by_name) : NULL;
}

static void read_header(kt_dxf_tables *tables, kt_dxf_record header) {
    // By $INSUNITS: none, inches, feet, miles, mm, cm, m, km, microinches, mils, yards, angstroms, nm,
    // microns, dm.
    static const double units[] = {0,       25.4,   304.8, 1609344, 1,    10,   1000, 1e6,
                                   25.4e-6, 0.0254, 914.4, 1e-7,    1e-6, 1e-3, 100};
    const size_t unit_count = KT_COUNT_OF(units);
    for (const kt_dxf_tag *tag = header.first; tag + 1 < header.end; tag++) {
        if (tag->code == 9 && kt_word_is(tag->text, "$dwgcodepage")) {
            tables->code_page = tag[1].text;
        } else if (tag->code == 9 && kt_word_is(tag->text, "$dimlfac")) {
            tables->dimension_factor = kt_dxf_value(header.tags, tag + 1);
        } else if (tag->code == 9 && kt_word_is(tag->text, "$insunits")) {
            const double index = kt_dxf_value(header.tags, tag + 1);
            tables->unit = index >= 0 && index < (double)unit_count ? units[(int)index] : 0;
        }
    }
}

static void sort(kt_dxf_table *table) {
    if (table->count) {
        qsort(table->items, table->count, sizeof(kt_dxf_entry), by_name);
    }
}

// Many programs write no table of layers, and a block may be missing. Each name that is used under `code`, in
// records of this kind or in any (NULL), and that the table lacks, gets an entry with an empty record.
static bool add_undeclared(kt_dxf_table *table, kt_dxf_tags *tags, const char *kind, int code,
                           kt_bytes usual) {
    kt_dxf_entry entry = {.name = usual,
                          .record = kt_dxf_record_at(tags, tags->list.items + tags->list.count)};
    kt_dxf_table used = {0};
    bool done = KT_PUSH(&used, entry);
    for (kt_dxf_record record = kt_dxf_record_at(tags, tags->list.items); done && record.first < record.end;
         record = kt_dxf_next(record)) {
        entry.name = kind && !kt_dxf_is(record, kind) ? usual : kt_dxf_text(record, code);
        done = by_name(&entry, &used.items[used.count - 1]) == 0 || kt_dxf_lookup(table, entry.name) ||
               KT_PUSH(&used, entry);
    }
    sort(&used);
    const size_t declared = table->count;
    for (size_t i = 0; done && i < used.count; i++) {
        done = (i > 0 && by_name(&used.items[i], &used.items[i - 1]) == 0) ||
               kt_dxf_lookup(&(kt_dxf_table){table->items, declared, declared}, used.items[i].name) ||
               KT_PUSH(table, used.items[i]);
    }
    KT_LIST_FREE(&used);
    sort(table);
    return done;
}

bool kt_dxf_tables_read(kt_dxf_tables *tables, kt_dxf_tags *tags, kt_error *error) {
    *tables = (kt_dxf_tables){.entities = kt_dxf_record_at(tags, tags->list.items + tags->list.count)};
    const struct {
        const char *kind;
        kt_dxf_table *table;
    } kinds[] = {{"ltype", &tables->line_types}, {"layer", &tables->layers}, {"block", &tables->blocks}};
    for (kt_dxf_record record = kt_dxf_record_at(tags, tags->list.items); record.first < record.end;
         record = kt_dxf_next(record)) {
        const kt_dxf_entry entry = {.name = kt_dxf_text(record, NAME_CODE), .record = record};
        if (kt_dxf_is(record, "section") && kt_word_is(entry.name, "header")) {
            read_header(tables, record);
        } else if (kt_dxf_is(record, "section") && kt_word_is(entry.name, "entities")) {
            tables->entities = record;
        }
        for (size_t i = 0; i < KT_COUNT_OF(kinds); i++) {
            if (kt_dxf_is(record, kinds[i].kind) && !KT_PUSH(kinds[i].table, entry)) {
                return KT_FAIL_MEMORY(error);
            }
        }
    }
    for (size_t i = 0; i < KT_COUNT_OF(kinds); i++) {
        sort(kinds[i].table);
    }
    return (add_undeclared(&tables->layers, tags, NULL, LAYER_CODE, (kt_bytes){"0", 1}) &&
            add_undeclared(&tables->blocks, tags, "insert", NAME_CODE, (kt_bytes){"", 0})) ||
           KT_FAIL_MEMORY(error);
}

void kt_dxf_tables_free(kt_dxf_tables *tables) {
    KT_LIST_FREE(&tables->line_types);
    KT_LIST_FREE(&tables->layers);
    KT_LIST_FREE(&tables->blocks);
}

static kt_line_pattern pattern_of_dashes(kt_dxf_record line_type) {
    double shortest = INFINITY;
    double longest = 0;
    double gap = 0;
    line_type.tags->effort += (size_t)(line_type.end - line_type.first);
    for (const kt_dxf_tag *tag = line_type.first; tag < line_type.end; tag++) {
        const double length = tag->code == 49 ? kt_dxf_value(line_type.tags, tag) : NAN;
        if (length >= 0) {
            shortest = fmin(shortest, length);
            longest = fmax(longest, length);
        } else if (length < 0) {
            gap = fmax(gap, -length);
        }
    }
    if (gap == 0) {
        return KT_PATTERN_CONTINUOUS;
    }
    if (longest < gap / 4) {
        return KT_PATTERN_DOTTED;
    }
    return shortest < longest / 2 ? KT_PATTERN_CHAIN : KT_PATTERN_DASHED;
}

kt_line_pattern kt_dxf_pattern(const kt_dxf_tables *tables, kt_bytes line_type) {
    static const struct {
        const char *start;
        kt_line_pattern pattern;
    } usual[] = {{"hidden", KT_PATTERN_DASHED},     {"dashed", KT_PATTERN_DASHED},
                 {"acad_iso02", KT_PATTERN_DASHED}, {"acad_iso03", KT_PATTERN_DASHED},
                 {"center", KT_PATTERN_CHAIN},      {"centre", KT_PATTERN_CHAIN},
                 {"dashdot", KT_PATTERN_CHAIN},     {"phantom", KT_PATTERN_CHAIN},
                 {"divide", KT_PATTERN_CHAIN},      {"border", KT_PATTERN_CHAIN},
                 {"acad_iso04", KT_PATTERN_CHAIN},  {"acad_iso08", KT_PATTERN_CHAIN},
                 {"dot", KT_PATTERN_DOTTED}};
    for (size_t i = 0; i < KT_COUNT_OF(usual); i++) {
        if (kt_word_starts_with(line_type, usual[i].start)) {
            return usual[i].pattern;
        }
    }
    const kt_dxf_entry *entry = kt_dxf_lookup(&tables->line_types, line_type);
    return entry ? pattern_of_dashes(entry->record) : KT_PATTERN_CONTINUOUS;
}

// `out` has room for four bytes for each of the text's, and a terminator.
static bool convert(char *out, kt_bytes text, const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        return false;
    }
    char *in = (char *)text.data;
    size_t room = 4 * text.size;
    const bool whole = iconv(converter, &in, &text.size, &out, &room) != (size_t)-1;
    *out = 0;
    iconv_close(converter);
    return whole;
}

// Old files spell what their code page lacks as \U+XXXX.
static void expand_escapes(char *text) {
    for (char *at = strstr(text, "\\U+"); at; at = strstr(at + 1, "\\U+")) {
        if (strspn(at + 3, "0123456789abcdefABCDEF") < 4) {
            continue;
        }
        const long point = strtol((const char[]){at[3], at[4], at[5], at[6], 0}, NULL, 16);
        char letter[9];
        if (point &&
            convert(letter, (kt_bytes){(const char[]){(char)(point >> 8), (char)point}, 2}, "UCS-2BE")) {
            const size_t size = strlen(letter);
            memmove(mempcpy(at, letter, size), at + ESCAPE_SIZE, strlen(at + ESCAPE_SIZE) + 1);
        }
    }
}

char *kt_dxf_decode(const kt_dxf_tables *tables, kt_bytes name) {
    name.size = name.size < LONGEST_NAME ? name.size : LONGEST_NAME;
    char *text = KT_NEW(char, 4 * name.size + 1);
    if (!text) {
        return NULL;
    }
    char declared[8] = "CP"; // ANSI_932 and DOS932 are both CP932
    for (size_t i = 0, size = 2; i < tables->code_page.size && size + 1 < sizeof declared; i++) {
        if (tables->code_page.data[i] >= '0' && tables->code_page.data[i] <= '9') {
            declared[size++] = tables->code_page.data[i];
        }
    }
    // Files since 2007 are UTF-8 whatever they declare, and legacy text is next to never valid as UTF-8.
    if (!convert(text, name, "UTF-8") && !convert(text, name, declared) && !convert(text, name, "CP932") &&
        !convert(text, name, "CP936")) {
        for (size_t i = 0; i < name.size; i++) {
            text[i] = (char)((unsigned char)name.data[i] < 0x80 ? name.data[i] : '?');
        }
        text[name.size] = 0;
    }
    expand_escapes(text);
    return text;
}

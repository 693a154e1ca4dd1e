#include "common/formats/format.h"

#include <string.h>

#include "common/formats/codecs.h"
#include "common/formats/regions_file.h"

enum {
    SNIFFED_BYTES = 65536,
    SNIFFED_STATEMENTS = 200,
    IGES_SECTION_COLUMN = 72
};

static const struct {
    const char *name;
    const char *extensions[6];
} formats[] = {
    [KT_FORMAT_UNKNOWN] = {"unknown", {0}},
    [KT_FORMAT_STL] = {"STL", {"stl"}},
    [KT_FORMAT_PLY] = {"PLY", {"ply"}},
    [KT_FORMAT_OBJ] = {"OBJ", {"obj"}},
    [KT_FORMAT_OFF] = {"OFF", {"off"}},
    [KT_FORMAT_3MF] = {"3MF", {"3mf"}},
    [KT_FORMAT_POINTS] = {"point list", {"xyz", "csv", "tsv", "pts", "asc", "txt"}},
    [KT_FORMAT_REGIONS] = {"Katachi regions", {"ktr"}},
    [KT_FORMAT_STEP] = {"STEP", {"step", "stp"}},
    [KT_FORMAT_IGES] = {"IGES", {"iges", "igs"}},
    [KT_FORMAT_DXF] = {"DXF", {"dxf"}},
    [KT_FORMAT_DWG] = {"DWG", {"dwg"}},
    [KT_FORMAT_SCAD] = {"OpenSCAD", {"scad", "csg"}},
    [KT_FORMAT_PNG] = {"PNG", {"png"}},
};

const char *kt_format_name(kt_format format) {
    return formats[format].name;
}

const char *kt_format_extension(kt_format format) {
    return format == KT_FORMAT_UNKNOWN ? "" : formats[format].extensions[0];
}

kt_format kt_format_of_name(const char *name) {
    const char *extension = kt_path_extension(name);
    for (size_t f = 0; f < KT_COUNT_OF(formats); f++) {
        if (kt_word_is_among((kt_bytes){extension, strlen(extension)}, formats[f].extensions,
                             KT_COUNT_OF(formats[f].extensions))) {
            return (kt_format)f;
        }
    }
    return KT_FORMAT_UNKNOWN;
}

static bool open_head(kt_text *head, kt_bytes content) {
    kt_error unused;
    content.size = content.size < SNIFFED_BYTES ? content.size : SNIFFED_BYTES;
    return kt_text_open(head, content, &unused);
}

static bool is_printable(const kt_text *head) {
    const char *end = head->end;
    while (end > head->start && end[-1] == 0 && memchr(head->start, '\n', (size_t)(end - head->start))) {
        end--; // padding
    }
    for (const char *at = head->start; at < end; at++) {
        if ((unsigned char)*at < '\t') {
            return false;
        }
    }
    return true;
}

bool kt_content_is_text(kt_bytes content) {
    kt_text head;
    const bool printable = open_head(&head, content) && is_printable(&head);
    kt_text_close(&head);
    return printable;
}

static bool holds(const kt_text *head, const char *phrase) {
    return memmem(head->start, (size_t)(head->end - head->start), phrase, strlen(phrase));
}

static bool is_dxf(kt_text head) {
    while (kt_word_is(kt_text_next_word(&head), "999")) { // a comment on the next line
        kt_text_skip_line(&head);
        kt_text_skip_line(&head);
    }
    return head.at > head.start && head.at[-1] == '0' && kt_word_is(kt_text_next_word(&head), "section");
}

static bool is_iges(kt_text head) {
    const kt_bytes line = kt_text_rest_of_line(&head);
    return line.size == IGES_SECTION_COLUMN + 8 && line.data[IGES_SECTION_COLUMN] == 'S' &&
           line.data[line.size - 1] == '1';
}

static bool is_obj(kt_text head) {
    static const char *const statements[] = {"vt", "vn", "vp", "f", "g", "o", "s", "l", "mtllib", "usemtl"};
    for (int i = 0; i < SNIFFED_STATEMENTS; i++) {
        const kt_bytes word = kt_text_next_word(&head);
        double number = 0;
        if (kt_word_is(word, "v") || kt_word_is(word, "vn") || kt_word_is(word, "vt")) {
            return kt_word_to_number(&number, kt_text_word(&head));
        }
        if (!kt_word_is_among(word, statements, KT_COUNT_OF(statements))) {
            return false;
        }
        kt_text_skip_line(&head);
    }
    return false;
}

static bool is_scad(const kt_text *head) {
    static const char *const shapes[] = {"cube(",       "sphere(", "cylinder(",
                                         "polyhedron(", "import(", "_extrude("};
    for (size_t i = 0; i < KT_COUNT_OF(shapes); i++) {
        if (holds(head, shapes[i])) {
            return holds(head, ";");
        }
    }
    return false;
}

static kt_format format_of_text(kt_text head, kt_format by_name) {
    if (is_dxf(head)) {
        return KT_FORMAT_DXF;
    }
    if (is_iges(head)) {
        return KT_FORMAT_IGES;
    }
    head.comment = '#';
    kt_text rest = head;
    const kt_bytes first = kt_text_next_word(&rest);
    if (kt_word_starts_with(first, "iso-10303-21") ||
        (holds(&head, "ISO-10303-21;") && holds(&head, "HEADER;"))) {
        return KT_FORMAT_STEP;
    }
    if ((kt_word_starts_with(first, "solid") || kt_word_is(first, "facet")) &&
        (holds(&head, "facet") || holds(&head, "FACET") || holds(&head, "Facet"))) {
        return KT_FORMAT_STL;
    }
    if (kt_off_recognise(first)) {
        return KT_FORMAT_OFF;
    }
    if (is_obj(head)) {
        return KT_FORMAT_OBJ;
    }
    // The last two have no mark of their own, so a damaged file of another format could pass for them.
    if (by_name != KT_FORMAT_UNKNOWN && by_name != KT_FORMAT_POINTS) {
        return by_name;
    }
    return is_scad(&head) ? KT_FORMAT_SCAD : kt_points_recognise(head) ? KT_FORMAT_POINTS : by_name;
}

static kt_format format_of_signature(kt_bytes content) {
    static const struct {
        const char *signature;
        kt_format format;
    } signatures[] = {{KT_REGIONS_SIGNATURE, KT_FORMAT_REGIONS},
                      {"PK\3\4", KT_FORMAT_3MF},
                      {"\x89PNG", KT_FORMAT_PNG},
                      {"AutoCAD Binary DXF", KT_FORMAT_DXF},
                      {"AC10", KT_FORMAT_DWG}};
    for (size_t i = 0; i < KT_COUNT_OF(signatures); i++) {
        const size_t size = strlen(signatures[i].signature);
        if (content.size >= size && memcmp(content.data, signatures[i].signature, size) == 0) {
            return signatures[i].format;
        }
    }
    return KT_FORMAT_UNKNOWN;
}

kt_format kt_format_of_content(kt_bytes content, const char *name) {
    const kt_format by_name = name ? kt_format_of_name(name) : KT_FORMAT_UNKNOWN;
    kt_format format = format_of_signature(content);
    // A binary STL's header may say anything, so its size is the better sign.
    if (format != KT_FORMAT_REGIONS && kt_stl_size_fits(content, 0)) {
        return KT_FORMAT_STL;
    }
    kt_text head = {0};
    if ((format == KT_FORMAT_UNKNOWN || format == KT_FORMAT_DWG) && open_head(&head, content)) {
        kt_text rest = head;
        if (kt_word_is(kt_text_next_word(&rest), "ply")) {
            format = KT_FORMAT_PLY;
        } else if (is_printable(&head)) {
            format = format_of_text(head, by_name);
        } else if (format == KT_FORMAT_UNKNOWN) {
            format = kt_stl_size_fits(content, KT_STL_RECORD_SIZE) ? KT_FORMAT_STL : by_name;
        }
    }
    kt_text_close(&head);
    return format;
}

bool kt_format_of_file(kt_format *format, const char *path, const char *name, kt_error *error) {
    kt_input input;
    name = name ? name : path;
    if (!kt_input_open(&input, path, error)) {
        kt_error_prefix(error, "%s", name);
        return false;
    }
    *format = kt_format_of_content(input.bytes, name);
    kt_input_close(&input);
    return true;
}

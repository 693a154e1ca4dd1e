// PLY, as text or in either byte order, with any elements and properties in any order.
#include <inttypes.h>
#include <string.h>

#include "common/formats/codecs.h"

typedef enum {
    INT8,
    UINT8,
    INT16,
    UINT16,
    INT32,
    UINT32,
    INT64,
    UINT64,
    FLOAT32,
    FLOAT64,
    NO_TYPE
} value_type;

static const struct {
    const char *name, *other_name;
    size_t size;
} types[NO_TYPE] = {{"char", "int8", 1},     {"uchar", "uint8", 1},  {"short", "int16", 2},
                    {"ushort", "uint16", 2}, {"int", "int32", 4},    {"uint", "uint32", 4},
                    {"long", "int64", 8},    {"ulong", "uint64", 8}, {"float", "float32", 4},
                    {"double", "float64", 8}};

typedef enum {
    ROLE_X,
    ROLE_Y,
    ROLE_Z,
    ROLE_POLYGON,
    ROLE_STRIPS,
    ROLE_NONE
} property_role;

typedef struct {
    value_type type, count_type; // NO_TYPE for the count of what is not a list
    property_role role;
} property;

typedef struct {
    kt_bytes name;
    int64_t count;
    size_t first_property, property_count;
    size_t least_size; // of one row
    unsigned roles;    // a bit for each
} element;

typedef enum {
    ENCODING_UNSTATED,
    ENCODING_TEXT,
    ENCODING_LITTLE_ENDIAN,
    ENCODING_BIG_ENDIAN
} ply_encoding;

typedef struct {
    kt_text text; // also the place in a binary body
    ply_encoding encoding;
    KT_LIST(element) elements;
    KT_LIST(property) properties;
    int64_t vertex_count;
    kt_builder *builder;
    kt_error *error;
} ply_reader;

static const unsigned COORDINATES = 1U << ROLE_X | 1U << ROLE_Y | 1U << ROLE_Z;

static bool refuse(ply_reader *reader, kt_bytes word, const char *wanted) {
    kt_text_unexpected(&reader->text, word, wanted, reader->error);
    return false;
}

static bool find_type(value_type *type, ply_reader *reader, kt_bytes word) {
    for (*type = INT8; *type < NO_TYPE; ++*type) {
        if (kt_word_is(word, types[*type].name) || kt_word_is(word, types[*type].other_name)) {
            return true;
        }
    }
    return refuse(reader, word, "a type such as 'float' or 'uchar'");
}

static property_role role_of(kt_bytes owner, kt_bytes name, bool list) {
    if (!list && kt_word_is(owner, "vertex")) {
        return kt_word_is(name, "x")   ? ROLE_X
               : kt_word_is(name, "y") ? ROLE_Y
               : kt_word_is(name, "z") ? ROLE_Z
                                       : ROLE_NONE;
    }
    if (list && (kt_word_is(name, "vertex_indices") || kt_word_is(name, "vertex_index"))) {
        return kt_word_is(owner, "face")        ? ROLE_POLYGON
               : kt_word_is(owner, "tristrips") ? ROLE_STRIPS
                                                : ROLE_NONE;
    }
    return ROLE_NONE;
}

static bool read_property(ply_reader *reader) {
    if (reader->elements.count == 0) {
        return KT_TEXT_FAIL(&reader->text, reader->error,
                            "a property comes before any element; export it again");
    }
    element *owner = &reader->elements.items[reader->elements.count - 1];
    property made = {.count_type = NO_TYPE};
    kt_bytes word = kt_text_word(&reader->text);
    const bool list = kt_word_is(word, "list");
    if (list) {
        if (!find_type(&made.count_type, reader, kt_text_word(&reader->text))) {
            return false;
        }
        word = kt_text_word(&reader->text);
    }
    if (!find_type(&made.type, reader, word)) {
        return false;
    }
    made.role = role_of(owner->name, kt_text_word(&reader->text), list);
    made.role = owner->roles & 1U << made.role ? ROLE_NONE : made.role;
    owner->roles |= 1U << made.role;
    owner->property_count++;
    owner->least_size +=
        reader->encoding == ENCODING_TEXT ? 2 : types[list ? made.count_type : made.type].size;
    return KT_PUSH(&reader->properties, made) || KT_FAIL_MEMORY(reader->error);
}

static bool read_element(ply_reader *reader) {
    element made = {.name = kt_text_word(&reader->text), .first_property = reader->properties.count};
    const kt_bytes count = kt_text_word(&reader->text);
    if (!kt_word_to_integer(&made.count, count) || made.count < 0) {
        return refuse(reader, count, "the element's count");
    }
    return KT_PUSH(&reader->elements, made) || KT_FAIL_MEMORY(reader->error);
}

static bool read_encoding(ply_reader *reader) {
    const kt_bytes word = kt_text_word(&reader->text);
    reader->encoding = kt_word_is(word, "ascii")                  ? ENCODING_TEXT
                       : kt_word_is(word, "binary_little_endian") ? ENCODING_LITTLE_ENDIAN
                       : kt_word_is(word, "binary_big_endian")    ? ENCODING_BIG_ENDIAN
                                                                  : ENCODING_UNSTATED;
    return reader->encoding != ENCODING_UNSTATED ||
           refuse(reader, word, "'ascii', 'binary_little_endian' or 'binary_big_endian'");
}

static bool read_header(ply_reader *reader) {
    kt_text *text = &reader->text;
    kt_bytes word = kt_text_next_word(text);
    if (!kt_word_is(word, "ply")) {
        return refuse(reader, word, "'ply'");
    }
    const bool bare_returns = text->end - text->at > 1 && text->at[0] == '\r' && text->at[1] != '\n';
    // Lines of any other kind are comments, whether or not they say so.
    for (; !kt_word_is(word, "end_header"); word = kt_text_next_word(text)) {
        if (word.size == 0) {
            return refuse(reader, word, "'end_header'");
        }
        if ((kt_word_is(word, "format") && !read_encoding(reader)) ||
            (kt_word_is(word, "element") && !read_element(reader)) ||
            (kt_word_is(word, "property") && !read_property(reader))) {
            return false;
        }
        kt_text_skip_line(text);
    }
    if (reader->encoding == ENCODING_UNSTATED) {
        return KT_TEXT_FAIL(text, reader->error, "the header has no 'format' line; export the file again");
    }
    if (bare_returns && text->at < text->end && *text->at == '\r') {
        text->at++; // a line feed after it is data
    } else {
        kt_text_skip_line(text);
    }
    return true;
}

static bool check_elements(ply_reader *reader) {
    size_t room = (size_t)(reader->text.end - reader->text.at) + (reader->encoding == ENCODING_TEXT);
    for (size_t e = 0; e < reader->elements.count; e++) {
        const element *own = &reader->elements.items[e];
        const bool vertices = kt_word_is(own->name, "vertex");
        const bool faces = kt_word_is(own->name, "face");
        kt_text place = reader->text;
        place.at = own->name.data;
        if (own->least_size > 0 && (uint64_t)own->count > room / own->least_size) {
            return KT_TEXT_FAIL(&place, reader->error,
                                "the header counts %" PRId64
                                " of this element, but the file has room for %zu; "
                                "copy or export it again",
                                own->count, room / own->least_size);
        }
        if (own->count > 0 && ((vertices && (own->roles & COORDINATES) != COORDINATES) ||
                               (faces && !(own->roles & 1U << ROLE_POLYGON)))) {
            return KT_TEXT_FAIL(&place, reader->error, "the element lacks %s; export the file again",
                                vertices ? "one of the properties x, y and z" : "the list vertex_indices");
        }
        room -= (size_t)own->count * own->least_size;
        reader->vertex_count += vertices ? own->count : 0;
    }
    return kt_builder_reserve(reader->builder, (uint64_t)reader->vertex_count, 0, reader->error);
}

static bool locate(const ply_reader *reader) {
    if (reader->encoding == ENCODING_TEXT) {
        kt_text_locate(&reader->text, reader->error);
    } else {
        kt_error_prefix(reader->error, "byte %td", reader->text.at - reader->text.start);
    }
    return false;
}

static inline double decode(const char *bytes, value_type type, bool reversed) {
    union {
        int8_t int8;
        int16_t int16;
        int32_t int32;
        int64_t int64;
        uint64_t uint64;
        float float32;
        double float64;
    } value = {.uint64 = 0};
    const size_t size = types[type].size;
    uint64_t bits = 0;
    for (size_t i = 0; i < size; i++) {
        bits = bits << 8 | (unsigned char)bytes[reversed ? i : size - 1 - i];
    }
    value.uint64 = bits;
    switch (type) {
    case INT8:
        return value.int8;
    case INT16:
        return value.int16;
    case INT32:
        return value.int32;
    case INT64:
        return (double)value.int64;
    case FLOAT32:
        return value.float32;
    case FLOAT64:
        return value.float64;
    default:
        return (double)value.uint64;
    }
}

// `value` is NULL for one that is only passed over.
static bool read_value(double *value, ply_reader *reader, value_type type) {
    kt_text *text = &reader->text;
    if (reader->encoding == ENCODING_TEXT) {
        const kt_bytes word = kt_text_next_word(text);
        return value ? kt_text_number(value, text, word, "a number", reader->error)
                     : word.size > 0 || refuse(reader, word, "a number");
    }
    if ((size_t)(text->end - text->at) < types[type].size) {
        kt_error_set(reader->error, KT_ERROR_INPUT, "the file ends before its last element; copy it again");
        return locate(reader);
    }
    if (value) {
        *value = decode(text->at, type, reader->encoding == ENCODING_BIG_ENDIAN);
    }
    text->at += types[type].size;
    return true;
}

static bool check_whole(const ply_reader *reader, double value, int64_t limit, const char *what) {
    if (value >= 0 && value < (double)limit && value == (double)(int64_t)value) {
        return true;
    }
    kt_error_set(reader->error, KT_ERROR_INPUT,
                 "%s is %.15g, not one of 0 to %" PRId64 "; export the file again", what, value, limit - 1);
    return locate(reader);
}

// Every other triangle of a strip is listed backwards.
static bool add_strip_triangle(ply_reader *reader, const uint32_t last[3], int64_t length) {
    const bool backwards = length % 2 == 0;
    return kt_builder_add_corner(reader->builder, last[backwards], reader->error) &&
           kt_builder_add_corner(reader->builder, last[!backwards], reader->error) &&
           kt_builder_add_corner(reader->builder, last[2], reader->error) &&
           kt_builder_end_face(reader->builder, reader->error);
}

static bool read_list(ply_reader *reader, property list) {
    double count = 0;
    if (!read_value(&count, reader, list.count_type) ||
        !check_whole(reader, count, INT32_MAX, "a list's length")) {
        return false;
    }
    uint32_t last[3] = {0, 0, 0};
    for (int64_t i = 0, length = 0; i < (int64_t)count; i++) {
        double vertex = 0;
        if (!read_value(list.role == ROLE_NONE ? NULL : &vertex, reader, list.type)) {
            return false;
        }
        if (list.role == ROLE_NONE || (list.role == ROLE_STRIPS && vertex == -1)) {
            length = 0;
            continue;
        }
        if (!check_whole(reader, vertex, reader->vertex_count, "a face's vertex number")) {
            return false;
        }
        last[0] = last[1];
        last[1] = last[2];
        last[2] = (uint32_t)vertex;
        if (list.role == ROLE_POLYGON ? !kt_builder_add_corner(reader->builder, last[2], reader->error)
                                      : ++length >= 3 && !add_strip_triangle(reader, last, length)) {
            return false;
        }
    }
    return kt_builder_end_face(reader->builder, reader->error);
}

static bool read_row(ply_reader *reader, const element *own) {
    double xyz[3] = {0, 0, 0};
    for (size_t p = 0; p < own->property_count; p++) {
        const property next = reader->properties.items[own->first_property + p];
        if (next.count_type != NO_TYPE
                ? !read_list(reader, next)
                : !read_value(next.role <= ROLE_Z ? &xyz[next.role] : NULL, reader, next.type)) {
            return false;
        }
    }
    // A row that ends in mid-line does not match the header, and would shift every later value.
    if (reader->encoding == ENCODING_TEXT) {
        const kt_bytes extra = kt_text_word(&reader->text);
        if (extra.size > 0) {
            return refuse(reader, extra, "the end of the row that the header describes");
        }
    }
    return !(own->roles & COORDINATES) ||
           kt_builder_add_vertex(reader->builder, (kt_vec3){xyz[0], xyz[1], xyz[2]}, reader->error) ||
           locate(reader);
}

static bool read_body(ply_reader *reader) {
    for (size_t e = 0; e < reader->elements.count; e++) {
        const element *own = &reader->elements.items[e];
        for (int64_t row = 0; own->property_count > 0 && row < own->count; row++) {
            if (!read_row(reader, own)) {
                return false;
            }
        }
    }
    double number = 0;
    return reader->encoding != ENCODING_TEXT ||
           !kt_word_to_number(&number, kt_text_next_word(&reader->text)) ||
           KT_TEXT_FAIL(&reader->text, reader->error,
                        "there are more rows than the header counts; export it again");
}

bool kt_ply_read(kt_builder *builder, const kt_input *input, kt_error *error) {
    ply_reader reader = {.builder = builder, .error = error};
    bool done = kt_text_open(&reader.text, input->bytes, error) && read_header(&reader);
    if (done && reader.encoding == ENCODING_TEXT) {
        reader.text.comment = '#';
    } else if (done && !reader.text.decoded) {
        reader.text.end = input->bytes.data + input->bytes.size; // a last byte of 0 is data
    }
    done = done && check_elements(&reader) && read_body(&reader);
    KT_LIST_FREE(&reader.elements);
    KT_LIST_FREE(&reader.properties);
    kt_text_close(&reader.text);
    return done;
}

void kt_ply_write(FILE *stream, const kt_mesh *mesh, kt_mesh_colours colours) {
    static const char colour_properties[] = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
    fprintf(stream,
            "ply\nformat binary_little_endian 1.0\ncomment Katachi, millimetres\n"
            "element vertex %u\nproperty double x\nproperty double y\nproperty double z\n%s"
            "element face %u\nproperty list uchar int vertex_indices\n%send_header\n",
            mesh->vertex_count, colours.of_vertices ? colour_properties : "", mesh->triangle_count,
            colours.of_triangles ? colour_properties : "");
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        fwrite_unlocked(&mesh->vertices[v], sizeof(kt_vec3), 1, stream);
        if (colours.of_vertices) {
            fwrite_unlocked(&colours.of_vertices[v], sizeof(kt_colour), 1, stream);
        }
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        fputc_unlocked(3, stream);
        fwrite_unlocked(&mesh->triangles[t], sizeof(kt_triangle), 1, stream);
        if (colours.of_triangles) {
            fwrite_unlocked(&colours.of_triangles[t], sizeof(kt_colour), 1, stream);
        }
    }
}

// Wavefront OBJ: its vertices and faces. Textures, normals, groups and materials are passed over.
#include <inttypes.h>
#include <string.h>

#include "common/core/words.h"
#include "common/formats/codecs.h"

// A backslash at the end of a line continues the statement. It is honoured only among numbers, as in a name
// it may be the second byte of a Shift JIS character.
static kt_bytes next_argument(kt_text *text) {
    for (;;) {
        kt_bytes word = kt_text_word(text);
        if (word.size == 0 || word.data[word.size - 1] != '\\') {
            return word;
        }
        if (--word.size > 0) {
            text->at--;
            return word;
        }
        kt_text_skip_line(text);
    }
}

static bool read_vertex(kt_builder *builder, kt_text *text, kt_error *error) {
    double xyz[3];
    for (int i = 0; i < 3; i++) {
        if (!kt_text_number(&xyz[i], text, next_argument(text), "a coordinate", error)) {
            return false;
        }
    }
    // A weight or a colour may follow; anything else is a line run into this one.
    double extra = 0;
    for (kt_bytes word; (word = next_argument(text)).size > 0;) {
        if (!kt_word_to_number(&extra, word)) {
            kt_text_unexpected(text, word, "the end of the vertex", error);
            return false;
        }
    }
    if (!kt_builder_add_vertex(builder, (kt_vec3){xyz[0], xyz[1], xyz[2]}, error)) {
        kt_text_locate(text, error);
        return false;
    }
    return true;
}

// A face may use vertices that come later, so the highest use is judged at the end.
typedef struct {
    int64_t number;
    const char *place;
} highest_use;

static bool read_face(kt_builder *builder, highest_use *highest, kt_text *text, kt_error *error) {
    for (kt_bytes word; (word = next_argument(text)).size > 0;) {
        const char *slash = memchr(word.data, '/', word.size);
        word.size = slash && slash > word.data ? (size_t)(slash - word.data) : word.size;
        int64_t stated = 0;
        if (!kt_text_integer(&stated, text, word, "a vertex number", error)) {
            return false;
        }
        const int64_t number = stated < 0 ? (int64_t)builder->vertices.count + 1 + stated : stated;
        if (number < 1 || number > KT_MAX_TRIANGLES) {
            return KT_TEXT_FAIL(text, error, "there is no vertex %" PRId64 "; vertices count from 1", stated);
        }
        *highest = number > highest->number ? (highest_use){number, text->at} : *highest;
        if (!kt_builder_add_corner(builder, (uint32_t)(number - 1), error)) {
            return false;
        }
    }
    if (builder->corner_count < 3) {
        kt_text_unexpected(text, (kt_bytes){0}, "a face of three or more vertices", error);
        return false;
    }
    return kt_builder_end_face(builder, error);
}

// Unknown statements are passed over, but not one that looks like a mangled vertex or face.
static bool is_mangled(kt_bytes keyword) {
    const bool geometry = kt_word_starts_with(keyword, "v") || kt_word_starts_with(keyword, "f");
    return memchr(keyword.data, 0, keyword.size) ||
           (geometry && keyword.size > 1 && !kt_is_letter(keyword.data[1]));
}

bool kt_obj_read(kt_builder *builder, kt_text *text, kt_error *error) {
    highest_use highest = {0};
    text->comment = '#';
    for (kt_bytes keyword; (keyword = kt_text_next_word(text)).size > 0; kt_text_skip_line(text)) {
        bool done = true;
        if (kt_word_is(keyword, "v")) {
            done = read_vertex(builder, text, error);
        } else if (kt_word_is(keyword, "f") || kt_word_is(keyword, "fo")) {
            done = read_face(builder, &highest, text, error);
        } else if (kt_word_is(keyword, "surf")) {
            done = KT_TEXT_FAIL(text, error, "free-form surfaces are not read; export polygons, or STEP");
        } else if (is_mangled(keyword)) {
            kt_text_unexpected(text, keyword, "a statement such as 'v' or 'f'", error);
            done = false;
        }
        if (!done) {
            return false;
        }
    }
    if (highest.number > (int64_t)builder->vertices.count) {
        text->at = highest.place;
        return KT_TEXT_FAIL(text, error,
                            "a face uses vertex %" PRId64 ", but there are only %zu; export it again",
                            highest.number, builder->vertices.count);
    }
    return true;
}

void kt_obj_write(FILE *stream, const kt_mesh *mesh) {
    fputs("# Katachi, millimetres\n", stream);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        kt_point_print(stream, "v ", mesh->vertices[v], ' ');
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *c = mesh->triangles[t].corners;
        fprintf(stream, "f %u %u %u\n", c[0] + 1, c[1] + 1, c[2] + 1);
    }
}

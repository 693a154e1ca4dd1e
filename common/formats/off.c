// The Object File Format, as text. Normals, colours and texture coordinates are passed over.
#include <inttypes.h>

#include "common/core/words.h"
#include "common/formats/codecs.h"

enum {
    SHORTEST_VERTEX = sizeof "0 0 0",
    SHORTEST_FACE = sizeof "0"
};

// Bytes of the keyword, to which the first count may be glued; 0 if it is none.
static size_t keyword_size(kt_bytes word) {
    static const char *const prefixes[] = {"st", "c", "n"};
    size_t size = 0;
    for (size_t i = 0; i < KT_COUNT_OF(prefixes); i++) {
        if (kt_word_starts_with((kt_bytes){word.data + size, word.size - size}, prefixes[i])) {
            size += i == 0 ? 2 : 1;
        }
    }
    if (!kt_word_starts_with((kt_bytes){word.data + size, word.size - size}, "off")) {
        return 0;
    }
    size += 3;
    return size == word.size || kt_is_digit(word.data[size]) ? size : 0;
}

bool kt_off_recognise(kt_bytes word) {
    return keyword_size(word) > 0;
}

static bool read_counts(int64_t counts[2], kt_text *text, kt_error *error) {
    const kt_bytes first = kt_text_next_word(text);
    text->at = first.data + keyword_size(first); // the keyword is optional
    if (!kt_text_integer(&counts[0], text, kt_text_next_word(text), "the number of vertices", error) ||
        !kt_text_integer(&counts[1], text, kt_text_next_word(text), "the number of faces", error)) {
        return false;
    }
    const int64_t room = text->end - text->at + 1;
    if (counts[0] < 0 || counts[1] < 0 || counts[0] > room / SHORTEST_VERTEX ||
        counts[1] > room / SHORTEST_FACE) {
        return KT_TEXT_FAIL(
            text, error, "%" PRId64 " vertices and %" PRId64 " faces cannot fit in the file; copy it again",
            counts[0], counts[1]);
    }
    kt_text_skip_line(text);
    return true;
}

static bool read_face(kt_builder *builder, kt_text *text, kt_error *error) {
    int64_t count = 0;
    if (!kt_text_integer(&count, text, kt_text_next_word(text), "a face's number of corners", error)) {
        return false;
    }
    if (count < 0) {
        return KT_TEXT_FAIL(text, error, "a face has %" PRId64 " corners; export the file again", count);
    }
    for (int64_t i = 0; i < count; i++) {
        int64_t vertex = 0;
        if (!kt_text_integer(&vertex, text, kt_text_next_word(text), "a vertex number", error)) {
            return false;
        }
        if (vertex < 0 || vertex >= (int64_t)builder->vertices.count) {
            return KT_TEXT_FAIL(text, error, "there is no vertex %" PRId64 " among %zu, which count from 0",
                                vertex, builder->vertices.count);
        }
        if (!kt_builder_add_corner(builder, (uint32_t)vertex, error)) {
            return false;
        }
    }
    kt_text_skip_line(text);
    return kt_builder_end_face(builder, error);
}

bool kt_off_read(kt_builder *builder, kt_text *text, kt_error *error) {
    int64_t counts[2];
    text->comment = '#';
    if (!read_counts(counts, text, error) || !kt_builder_reserve(builder, (uint64_t)counts[0], 0, error)) {
        return false;
    }
    for (int64_t v = 0; v < counts[0]; v++) {
        double xyz[3];
        kt_text_next_content(text);
        for (int i = 0; i < 3; i++) {
            if (!kt_text_number(&xyz[i], text, kt_text_word(text), "a coordinate", error)) {
                return false;
            }
        }
        if (!kt_builder_add_vertex(builder, (kt_vec3){xyz[0], xyz[1], xyz[2]}, error)) {
            kt_text_locate(text, error);
            return false;
        }
        kt_text_skip_line(text);
    }
    for (int64_t f = 0; f < counts[1]; f++) {
        if (!read_face(builder, text, error)) {
            return false;
        }
    }
    // Some programs list the edges next; a further face means that the count is wrong.
    int64_t corners = 0;
    int words = 0;
    if (kt_word_to_integer(&corners, kt_text_next_word(text))) {
        while (kt_text_word(text).size > 0) {
            words++;
        }
    }
    return corners < 3 || words < corners ||
           KT_TEXT_FAIL(text, error,
                        "there are more faces than the %" PRId64 " counted; export the file again",
                        counts[1]);
}

void kt_off_write(FILE *stream, const kt_mesh *mesh) {
    fprintf(stream, "OFF\n%u %u 0\n", mesh->vertex_count, mesh->triangle_count);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        kt_point_print(stream, "", mesh->vertices[v], ' ');
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *c = mesh->triangles[t].corners;
        fprintf(stream, "3 %u %u %u\n", c[0], c[1], c[2]);
    }
}

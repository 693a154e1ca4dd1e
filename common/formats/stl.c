// STL, binary and text. It repeats each vertex for every triangle, so equal ones are merged while reading:
// the repeats would be the largest array of the whole job.
#include <inttypes.h>
#include <string.h>

#include "common/core/sort.h"
#include "common/formats/codecs.h"

enum {
    HEADER_SIZE = 84,
    COUNT_OFFSET = 80,
    RECORD_SIZE = 50,
    NORMAL_SIZE = 12,
    BATCH = 32,           // triangles whose table slots are fetched ahead together
    EVICTED_EVERY = 65536 // triangles
};

// Open addressing. A slot is a hash keyed to a vertex's number plus 1, or 0.
typedef struct {
    uint64_t *slots;
    size_t size;
} vertex_table;

static uint32_t hash_of(kt_vec3 point) {
    uint64_t bits[3];
    memcpy(bits, &point, sizeof bits);
    const uint64_t mixed = (bits[0] ^ bits[0] >> 29) * 0x9e3779b97f4a7c15U +
                           (bits[1] ^ bits[1] >> 29) * 0xbf58476d1ce4e5b9U +
                           (bits[2] ^ bits[2] >> 29) * 0x94d049bb133111ebU;
    return kt_keyed_key((mixed ^ mixed >> 32) * 0x9e3779b97f4a7c15U);
}

static size_t home_of(const vertex_table *table, uint32_t hash) {
    return hash * table->size >> 32;
}

static size_t slot_after(const vertex_table *table, size_t slot) {
    return slot + 1 == table->size ? 0 : slot + 1;
}

// Keeps the table under two thirds full with `count` vertices in it.
static bool make_room(vertex_table *table, kt_builder *builder, size_t count, kt_error *error) {
    if (!kt_builder_reserve(builder, count, 0, error)) {
        return false;
    }
    if (table->slots && 3 * count <= 2 * table->size) {
        return true;
    }
    const vertex_table larger = {KT_NEW(uint64_t, 3 * count + 1), 3 * count + 1};
    if (!larger.slots) {
        return KT_FAIL_MEMORY(error);
    }
    for (size_t i = 0; table->slots && i < table->size; i++) {
        if (table->slots[i]) {
            size_t slot = home_of(&larger, kt_keyed_key(table->slots[i]));
            while (larger.slots[slot]) {
                slot = slot_after(&larger, slot);
            }
            larger.slots[slot] = table->slots[i];
        }
    }
    free(table->slots);
    *table = larger;
    return true;
}

// KT_NONE for a point that is not sound.
static uint32_t vertex_at(vertex_table *table, kt_builder *builder, kt_vec3 point, uint32_t hash) {
    size_t slot = home_of(table, hash);
    for (; table->slots[slot]; slot = slot_after(table, slot)) {
        if (kt_keyed_key(table->slots[slot]) == hash) {
            const uint32_t number = kt_keyed_number(table->slots[slot]) - 1;
            const kt_vec3 known = builder->vertices.items[number];
            if (known.x == point.x && known.y == point.y && known.z == point.z) {
                return number;
            }
        }
    }
    if (!kt_point_is_sound(point)) {
        return KT_NONE;
    }
    const uint32_t number = (uint32_t)builder->vertices.count++;
    builder->vertices.items[number] = point;
    table->slots[slot] = kt_keyed(hash, number + 1);
    return number;
}

static bool read_batch(kt_builder *builder, vertex_table *table, const char *data, size_t first, size_t count,
                       kt_error *error) {
    kt_vec3 points[BATCH][3];
    uint32_t hashes[BATCH][3];
    if (!make_room(table, builder, builder->vertices.count + 3 * count, error)) {
        return false;
    }
    for (size_t t = 0; t < count; t++) {
        float corners[3][3];
        memcpy(corners, data + HEADER_SIZE + (first + t) * RECORD_SIZE + NORMAL_SIZE, sizeof corners);
        for (int k = 0; k < 3; k++) {
            // Adding 0 turns -0 into 0.
            points[t][k] = (kt_vec3){corners[k][0] + 0.0, corners[k][1] + 0.0, corners[k][2] + 0.0};
            hashes[t][k] = hash_of(points[t][k]);
            __builtin_prefetch(&table->slots[home_of(table, hashes[t][k])]);
        }
    }
    for (size_t t = 0; t < count; t++) {
        for (int k = 0; k < 3; k++) {
            const uint32_t vertex = vertex_at(table, builder, points[t][k], hashes[t][k]);
            if (vertex == KT_NONE) {
                kt_point_check(points[t][k], error);
                kt_error_prefix(error, "triangle %zu, at byte %zu", first + t + 1,
                                HEADER_SIZE + (first + t) * RECORD_SIZE);
                return false;
            }
            builder->triangles.items[first + t].corners[k] = vertex;
        }
    }
    builder->triangles.count = first + count;
    return true;
}

static size_t stated_count(kt_bytes content) {
    uint32_t count = 0;
    memcpy(&count, content.data + COUNT_OFFSET, sizeof count);
    return count;
}

bool kt_stl_size_fits(kt_bytes content, size_t slack) {
    if (content.size < HEADER_SIZE) {
        return false;
    }
    const size_t needed = HEADER_SIZE + RECORD_SIZE * stated_count(content);
    return content.size >= needed && content.size - needed <= slack;
}

static bool find_count(size_t *count, kt_bytes content, kt_error *error) {
    if (content.size < HEADER_SIZE) {
        return KT_FAIL(error, KT_ERROR_INPUT, "byte %zu: the file ends inside its header; copy it again",
                       content.size);
    }
    const size_t stated = stated_count(content);
    const size_t room = (content.size - HEADER_SIZE) / RECORD_SIZE;
    const bool whole_records = (content.size - HEADER_SIZE) % RECORD_SIZE == 0;
    // A program that streams its output leaves the count at 0; some pad the file, or append their own data.
    *count = stated == 0 && whole_records ? room : stated;
    bool only_padding_follows = true;
    for (size_t i = HEADER_SIZE + RECORD_SIZE * *count; whole_records && i < content.size; i++) {
        only_padding_follows &= content.data[i] == content.data[content.size - 1];
    }
    return (*count <= room && only_padding_follows) ||
           KT_FAIL(
               error, KT_ERROR_INPUT,
               "byte %d: the header counts %zu triangles, but the file holds %zu; copy or export it again",
               COUNT_OFFSET, stated, room);
}

static bool read_binary(kt_builder *builder, vertex_table *table, const kt_input *input, kt_error *error) {
    size_t count = 0;
    // A closed mesh has half as many vertices as triangles.
    if (!find_count(&count, input->bytes, error) ||
        !kt_builder_reserve(builder, count / 2 + count / 8 + 3 * BATCH, count, error) ||
        !make_room(table, builder, count / 2, error)) {
        return false;
    }
    for (size_t first = 0; first < count; first += BATCH) {
        if (!read_batch(builder, table, input->bytes.data, first,
                        count - first < BATCH ? count - first : BATCH, error)) {
            return false;
        }
        if (first % EVICTED_EVERY == 0) {
            kt_input_evict(input, 0, first * RECORD_SIZE);
        }
    }
    return true;
}

static bool read_vertex(kt_builder *builder, vertex_table *table, kt_text *text, kt_error *error) {
    double xyz[3];
    for (int i = 0; i < 3; i++) {
        if (!kt_text_number(&xyz[i], text, kt_text_next_word(text), "a coordinate", error)) {
            return false;
        }
    }
    const kt_vec3 point = {xyz[0] + 0.0, xyz[1] + 0.0, xyz[2] + 0.0};
    if (!kt_point_check(point, error) || !make_room(table, builder, builder->vertices.count + 1, error) ||
        !kt_builder_add_corner(builder, vertex_at(table, builder, point, hash_of(point)), error)) {
        kt_text_locate(text, error);
        return false;
    }
    return true;
}

// From after "facet" to after "endfacet", which some programs write as two words.
static bool read_facet(kt_builder *builder, vertex_table *table, kt_text *text, kt_error *error) {
    for (;;) {
        const kt_bytes word = kt_text_next_word(text);
        if (kt_word_is(word, "vertex")) {
            if (!read_vertex(builder, table, text, error)) {
                return false;
            }
        } else if (kt_word_is(word, "normal") && builder->corner_count == 0) {
            // Often wrong or not a number; the order of the corners says the same.
            for (int i = 0; i < 3; i++) {
                const char *before = text->at;
                text->at = kt_word_starts_with(kt_text_word(text), "outer") ? before : text->at;
            }
        } else if (kt_word_is(word, "endfacet") || (kt_word_is(word, "facet") && builder->corner_count > 0)) {
            return builder->corner_count >= 3
                       ? kt_builder_end_face(builder, error)
                       : KT_TEXT_FAIL(text, error, "a facet has %u vertices, not 3; export the file again",
                                      builder->corner_count);
        } else if (!kt_word_is(word, "outer") && !kt_word_is(word, "loop") && !kt_word_is(word, "endloop") &&
                   !kt_word_is(word, "end") && !kt_word_is(word, "outerloop")) {
            kt_text_unexpected(text, word, builder->corner_count < 3 ? "'vertex'" : "'endfacet'", error);
            return false;
        }
    }
}

// A name may have several words, and a file may be all on one line.
static void skip_name(kt_text *text) {
    for (;;) {
        const char *before = text->at;
        const kt_bytes word = kt_text_word(text);
        kt_text ahead = *text;
        if (word.size == 0 || (kt_word_is(word, "facet") && kt_word_is(kt_text_word(&ahead), "normal"))) {
            text->at = before;
            return;
        }
    }
}

static bool read_text(kt_builder *builder, vertex_table *table, kt_text *text, kt_error *error) {
    bool ended = false;
    text->comment = '#';
    for (kt_bytes word; (word = kt_text_next_word(text)).size > 0;) {
        if (kt_word_is(word, "facet")) {
            ended = false;
            if (!read_facet(builder, table, text, error)) {
                return false;
            }
        } else if (kt_word_starts_with(word, "solid") || kt_word_starts_with(word, "endsolid") ||
                   kt_word_is(word, "end")) {
            ended = !kt_word_starts_with(word, "solid");
            skip_name(text);
        } else if (kt_word_is(word, "color") || (ended && word.data[0] == 0)) {
            kt_text_skip_line(text);
        } else {
            kt_text_unexpected(text, word, "'facet' or 'endsolid'", error);
            return false;
        }
    }
    if (!ended) {
        kt_text_unexpected(text, (kt_bytes){0}, "'endsolid'", error);
    }
    return ended;
}

bool kt_stl_read(kt_builder *builder, const kt_input *input, kt_error *error) {
    vertex_table table = {0};
    bool done = false;
    if (!kt_stl_size_fits(input->bytes, 0) && kt_content_is_text(input->bytes)) {
        kt_text text;
        done = kt_text_open(&text, input->bytes, error) && read_text(builder, &table, &text, error);
        kt_text_close(&text);
    } else {
        done = read_binary(builder, &table, input, error);
    }
    free(table.slots);
    return done;
}

void kt_stl_write(FILE *stream, const kt_mesh *mesh) {
    char header[HEADER_SIZE] = "Katachi binary STL, millimetres";
    memcpy(header + COUNT_OFFSET, &mesh->triangle_count, sizeof mesh->triangle_count);
    fwrite(header, 1, sizeof header, stream);
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        float record[13] = {0}; // the last holds the two bytes of attributes
        for (int k = 0; k < 4; k++) {
            const kt_vec3 p = k ? kt_triangle_corner(mesh, t, k - 1) : kt_unit(kt_triangle_cross(mesh, t));
            record[3 * k] = (float)p.x;
            record[3 * k + 1] = (float)p.y;
            record[3 * k + 2] = (float)p.z;
        }
        fwrite_unlocked(record, 1, RECORD_SIZE, stream);
    }
}

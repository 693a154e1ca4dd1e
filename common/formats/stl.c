// STL, binary and text. It repeats each vertex for every triangle, so equal ones are merged while reading:
// the repeats would be the largest array of the whole job.
#include <omp.h>
#include <string.h>

#include "common/core/sort.h"
#include "common/formats/codecs.h"

enum {
    HEADER_SIZE = 84,
    COUNT_OFFSET = 80,
    RECORD_SIZE = KT_STL_RECORD_SIZE,
    BATCH = 8192, // triangles, as are the next two
    EVICTED_EVERY = 32 * BATCH,
    FEWEST_FOR_THREADS = 32 * BATCH,
    FETCHED_AHEAD = 24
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
static inline uint32_t vertex_at(vertex_table *table, kt_builder *builder, kt_vec3 point, uint32_t hash) {
    size_t slot = home_of(table, hash);
    for (; table->slots[slot]; slot = slot_after(table, slot)) {
        if (kt_keyed_key(table->slots[slot]) == hash) {
            const uint32_t number = kt_keyed_number(table->slots[slot]) - 1;
            if (kt_same_point(builder->vertices.items[number], point)) {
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

// One thread's room for merging a batch among itself. That is done in the cache, and leaves a third as much
// for the table of the whole file, which is not.
typedef struct {
    uint64_t slots[4 * BATCH];
    kt_vec3 points[3 * BATCH];
    uint32_t hashes[3 * BATCH];
    uint32_t numbers[3 * BATCH]; // in the whole file
    kt_builder builder;          // borrows `points`
    size_t unsound;              // 1 + the first triangle that is
} batch_room;

static kt_vec3 corner_at(const char *data, size_t triangle, size_t corner) {
    float xyz[3];
    memcpy(xyz, data + HEADER_SIZE + triangle * RECORD_SIZE + (corner + 1) * sizeof xyz, sizeof xyz);
    return (kt_vec3){xyz[0] + 0.0, xyz[1] + 0.0, xyz[2] + 0.0}; // adding 0 turns -0 into 0
}

static void merge_batch(batch_room *room, kt_triangle *triangles, const char *data, size_t first,
                        size_t end) {
    vertex_table table = {room->slots, KT_COUNT_OF(room->slots)};
    memset(room->slots, 0, sizeof room->slots);
    room->builder = (kt_builder){.vertices.items = room->points};
    room->unsound = 0;
    for (size_t t = first; t < end; t++) {
        for (size_t k = 0; k < 3; k++) {
            const kt_vec3 point = corner_at(data, t, k);
            const uint32_t hash = hash_of(point);
            const uint32_t vertex = vertex_at(&table, &room->builder, point, hash);
            if (vertex == KT_NONE) {
                room->unsound = t + 1;
                return;
            }
            room->hashes[vertex] = hash;
            triangles[t].corners[k] = vertex;
        }
    }
}

static bool join_batch(kt_builder *builder, vertex_table *table, batch_room *room, const char *data,
                       kt_error *error) {
    if (room->unsound) {
        const size_t t = room->unsound - 1;
        for (size_t k = 0; k < 3 && kt_point_check(corner_at(data, t, k), error);) {
            k++;
        }
        kt_error_prefix(error, "triangle %zu, at byte %zu", t + 1, HEADER_SIZE + t * RECORD_SIZE);
        return false;
    }
    const size_t count = room->builder.vertices.count;
    if (!make_room(table, builder, builder->vertices.count + count, error)) {
        return false;
    }
    for (size_t v = 0; v < count; v++) {
        if (v + FETCHED_AHEAD < count) {
            __builtin_prefetch(&table->slots[home_of(table, room->hashes[v + FETCHED_AHEAD])]);
        }
        room->numbers[v] = vertex_at(table, builder, room->points[v], room->hashes[v]);
    }
    return true;
}

static bool read_batches(kt_builder *builder, vertex_table *table, const kt_input *input, kt_error *error) {
    const size_t count = builder->triangles.count;
    kt_triangle *triangles = builder->triangles.items;
    bool done = true;
    // One thread merges while the other joins; a third would only wait.
#pragma omp parallel if (count > FEWEST_FOR_THREADS) num_threads(omp_get_max_threads() > 1 ? 2 : 1)
    {
        batch_room *room = KT_NEW(batch_room, 1);
#pragma omp for ordered schedule(dynamic)
        for (size_t first = 0; first < count; first += BATCH) {
            const size_t end = count - first < BATCH ? count : first + BATCH;
            if (room) {
                merge_batch(room, triangles, input->bytes.data, first, end);
            }
            bool joined = false;
#pragma omp ordered
            done = joined = done && (room ? join_batch(builder, table, room, input->bytes.data, error)
                                          : KT_FAIL_MEMORY(error));
            for (size_t t = first; joined && t < end; t++) {
                for (int k = 0; k < 3; k++) {
                    triangles[t].corners[k] = room->numbers[triangles[t].corners[k]];
                }
            }
            if (first % EVICTED_EVERY == 0) {
                kt_input_evict(input, 0, first * RECORD_SIZE);
            }
        }
        free(room);
    }
    return done;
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
        !kt_builder_reserve(builder, count / 2 + count / 8, count, error) ||
        !make_room(table, builder, count / 2, error)) {
        return false;
    }
    builder->triangles.count = count;
    return read_batches(builder, table, input, error);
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

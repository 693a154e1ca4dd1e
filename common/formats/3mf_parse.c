// Unpacks and parses a 3MF package's XML as a stream.
#include <expat.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <zip.h>

#include "common/core/sort.h"
#include "common/core/words.h"
#include "common/formats/3mf_model.h"
#include "common/formats/text.h"
#include "common/formats/units.h"

#define PRODUCTION "http://schemas.microsoft.com/3dmanufacturing/production/2015/06"

enum {
    BLOCK = 1 << 18,
    // A mesh packs about 5 to 1. A large part that packs far better is made to exhaust the memory.
    MOST_PACKING = 100,
    ALWAYS_UNPACKED = 64 << 20,
    MOST_NESTING = 256,
    LONGEST_TAG = 16 << 20 // the parser holds one whole, and may read it again for each block
};

typedef struct {
    kt_3mf_model *model;
    zip_t *archive;
    uint64_t allowance;      // bytes that may still be unpacked
    KT_LIST(uint32_t) parts; // to read; the first is the start part
    bool *listed;            // per entry of the archive
    XML_Parser parser;
    uint32_t part;
    double unit;
    int depth, blocks_in_tag;
    bool in_object, failed;
    kt_error *error;
} package;

// `name` is "NAMESPACE LOCAL", or a local name alone. NULL if it is in some other namespace.
static const char *local_name(const char *name, const char *space) {
    const size_t size = strlen(space);
    if (strncmp(name, space, size) == 0 && name[size] == ' ') {
        return name + size + 1;
    }
    return strchr(name, ' ') ? NULL : name;
}

static const char *attribute(const char **attributes, const char *name) {
    for (; *attributes; attributes += 2) {
        if (kt_same(*attributes, name)) {
            return attributes[1];
        }
    }
    return NULL;
}

static kt_bytes attribute_word(const char **attributes, const char *name) {
    const char *value = attribute(attributes, name);
    return kt_word_trim((kt_bytes){value ? value : "", value ? strlen(value) : 0});
}

static bool read_index(uint32_t *index, package *state, const char **attributes, const char *name) {
    int64_t value = 0;
    if (!kt_word_to_integer(&value, attribute_word(attributes, name)) || value < 0 || value > INT32_MAX) {
        return KT_FAIL(state->error, KT_ERROR_INPUT, "'%s' is missing or not a whole number; export it again",
                       name);
    }
    *index = (uint32_t)value;
    return true;
}

static bool list_part(uint32_t *part, package *state, const char *path) {
    const zip_int64_t index = zip_name_locate(state->archive, path + (*path == '/'), ZIP_FL_NOCASE);
    if (index < 0) {
        return KT_FAIL(state->error, KT_ERROR_INPUT, "the package has no part '%s'; export it again", path);
    }
    *part = (uint32_t)index;
    const bool known = state->listed[index];
    state->listed[index] = true;
    return known || KT_PUSH(&state->parts, *part) || KT_FAIL_MEMORY(state->error);
}

static bool read_transform(kt_transform *transform, const package *state, const char *value) {
    kt_text text = {.start = value, .at = value, .end = value + strlen(value)};
    double m[12];
    for (int i = 0; i < 12; i++) {
        if (!kt_word_to_number(&m[i], kt_text_next_word(&text)) || !isfinite(m[i])) {
            return KT_FAIL(state->error, KT_ERROR_INPUT,
                           "a transform is not twelve numbers; export it again");
        }
    }
    *transform = (kt_transform){{{m[0], m[3], m[6]}, {m[1], m[4], m[7]}, {m[2], m[5], m[8]}},
                                kt_scale((kt_vec3){m[9], m[10], m[11]}, state->unit)};
    return true;
}

static bool read_use(kt_3mf_use *use, package *state, const char **attributes) {
    const char *path = attribute(attributes, PRODUCTION " path");
    const char *transform = attribute(attributes, "transform");
    uint32_t part = state->part;
    uint32_t id = 0;
    use->transform = kt_transform_identity();
    if (!read_index(&id, state, attributes, "objectid") || (path && !list_part(&part, state, path)) ||
        (transform && !read_transform(&use->transform, state, transform))) {
        return false;
    }
    use->object = kt_keyed(part, id);
    return true;
}

static bool read_vertex(package *state, const char **attributes) {
    kt_vec3 point;
    if (!kt_word_to_number(&point.x, attribute_word(attributes, "x")) ||
        !kt_word_to_number(&point.y, attribute_word(attributes, "y")) ||
        !kt_word_to_number(&point.z, attribute_word(attributes, "z"))) {
        return KT_FAIL(state->error, KT_ERROR_INPUT,
                       "a vertex lacks a number for x, y or z; export it again");
    }
    return kt_point_check(point, state->error) &&
           kt_builder_add_vertex(&state->model->meshes, kt_scale(point, state->unit), state->error);
}

static bool read_triangle(package *state, const kt_3mf_object *object, const char **attributes) {
    static const char *const names[3] = {"v1", "v2", "v3"};
    for (int k = 0; k < 3; k++) {
        uint32_t corner = 0;
        if (!read_index(&corner, state, attributes, names[k])) {
            return false;
        }
        if (corner >= object->vertices.count) {
            return KT_FAIL(state->error, KT_ERROR_INPUT, "there is no vertex %u among %zu; export it again",
                           corner, object->vertices.count);
        }
        if (!kt_builder_add_corner(&state->model->meshes, corner, state->error)) {
            return false;
        }
    }
    return kt_builder_end_face(&state->model->meshes, state->error);
}

static bool begin_object(package *state, const char **attributes) {
    kt_3mf_model *model = state->model;
    const kt_bytes type = attribute_word(attributes, "type");
    uint32_t id = 0;
    state->in_object = read_index(&id, state, attributes, "id") &&
                       (KT_PUSH(&model->objects, (kt_3mf_object){kt_keyed(state->part, id),
                                                                 {model->meshes.vertices.count, 0},
                                                                 {model->meshes.triangles.count, 0},
                                                                 {model->components.count, 0},
                                                                 kt_word_is(type, "support") ||
                                                                     kt_word_is(type, "solidsupport")}) ||
                        KT_FAIL_MEMORY(state->error));
    return state->in_object;
}

static bool read_in_object(package *state, const char *name, const char **attributes) {
    kt_3mf_model *model = state->model;
    kt_3mf_object *object = &model->objects.items[model->objects.count - 1];
    kt_3mf_use use;
    if (kt_same(name, "triangle")) {
        object->triangles.count++;
        return read_triangle(state, object, attributes);
    }
    if (kt_same(name, "vertex")) {
        object->vertices.count++;
        return read_vertex(state, attributes);
    }
    if (kt_same(name, "component")) {
        object->components.count++;
        return read_use(&use, state, attributes) &&
               (KT_PUSH(&model->components, use) || KT_FAIL_MEMORY(state->error));
    }
    return true;
}

// These extensions add or remove material that no triangle shows.
static bool changes_shape(const char *name) {
    const char *local = strrchr(name, ' ');
    return local && kt_starts_with(name, "http://schemas.") &&
           (kt_same(local, " beamlattice") || kt_same(local, " booleanshape") ||
            kt_same(local, " displacementmesh") || kt_same(local, " levelset"));
}

static bool read_model_element(package *state, const char *full_name, const char **attributes) {
    const char *name = local_name(full_name, KT_3MF_CORE);
    kt_3mf_use use;
    if (!name) {
        return !changes_shape(full_name) ||
               KT_FAIL(state->error, KT_ERROR_INPUT, "the extension%s is not read; export a plain mesh",
                       strrchr(full_name, ' '));
    }
    if (state->in_object) {
        return read_in_object(state, name, attributes);
    }
    if (kt_same(name, "model")) {
        return kt_unit_parse(&state->unit, attribute(attributes, "unit"), state->error);
    }
    if (kt_same(name, "object")) {
        return begin_object(state, attributes);
    }
    if (kt_same(name, "item") && state->part == state->parts.items[0]) {
        return read_use(&use, state, attributes) &&
               (KT_PUSH(&state->model->items, use) || KT_FAIL_MEMORY(state->error));
    }
    return true;
}

static bool read_relationship(package *state, const char **attributes) {
    const char *type = attribute(attributes, "Type");
    const char *target = attribute(attributes, "Target");
    uint32_t part = 0;
    return state->parts.count > 0 || !type || !target || strcasecmp(type, KT_3MF_START_PART) != 0 ||
           list_part(&part, state, target);
}

static void stop(package *state) {
    kt_error_prefix(state->error, "line %lu", (unsigned long)XML_GetCurrentLineNumber(state->parser));
    state->failed = true;
    XML_StopParser(state->parser, false);
}

static void on_start(void *context, const char *name, const char **attributes) {
    package *state = context;
    state->blocks_in_tag = 0;
    bool done = ++state->depth <= MOST_NESTING ||
                KT_FAIL(state->error, KT_ERROR_INPUT, "elements nest more than %d deep", MOST_NESTING);
    if (done) {
        done = state->part == KT_NONE ? read_relationship(state, attributes)
                                      : read_model_element(state, name, attributes);
    }
    if (!done) {
        stop(state);
    }
}

static void on_end(void *context, const char *full_name) {
    package *state = context;
    const char *name = local_name(full_name, KT_3MF_CORE);
    state->depth--;
    state->in_object &= !name || !kt_same(name, "object");
}

// The standard forbids these, whose entities can expand without bound.
static void on_doctype(void *context, const char *name, const char *system, const char *public, int subset) {
    (void)name, (void)system, (void)public, (void)subset;
    package *state = context;
    kt_error_set(state->error, KT_ERROR_INPUT, "3MF allows no DOCTYPE; export the file again");
    stop(state);
}

static bool feed(package *state, zip_file_t *file, uint64_t size) {
    for (zip_int64_t got = 1; got > 0; size -= (uint64_t)got) {
        if (++state->blocks_in_tag > LONGEST_TAG / BLOCK) {
            return KT_FAIL(state->error, KT_ERROR_INPUT,
                           "a tag or comment is over the limit of %d MB; export it again", LONGEST_TAG >> 20);
        }
        void *block = XML_GetBuffer(state->parser, BLOCK);
        if (!block) {
            return KT_FAIL_MEMORY(state->error);
        }
        got = zip_fread(file, block, BLOCK);
        if (got < 0 || (uint64_t)got > size) {
            return KT_FAIL(state->error, KT_ERROR_INPUT, "cannot be unpacked (%s); copy the file again",
                           got < 0 ? zip_file_strerror(file) : "longer than its stated size");
        }
        if (XML_ParseBuffer(state->parser, (int)got, got == 0) != XML_STATUS_OK) {
            if (!state->failed) {
                kt_error_set(state->error, KT_ERROR_INPUT, "the XML is damaged (%s); export the file again",
                             XML_ErrorString(XML_GetErrorCode(state->parser)));
                stop(state);
            }
            return false;
        }
    }
    return true;
}

static bool parse_entry(package *state, zip_uint64_t index) {
    zip_stat_t entry;
    zip_file_t *file =
        zip_stat_index(state->archive, index, 0, &entry) ? NULL : zip_fopen_index(state->archive, index, 0);
    if (!file) {
        return KT_FAIL(state->error, KT_ERROR_INPUT, "the archive cannot be unpacked (%s); export it again",
                       zip_strerror(state->archive));
    }
    state->parser = XML_ParserCreateNS(NULL, ' ');
    state->unit = 1;
    bool done = state->parser || KT_FAIL_MEMORY(state->error);
    if (done && entry.size > state->allowance) {
        done = KT_FAIL(state->error, KT_ERROR_INPUT,
                       "it unpacks to %" PRIu64
                       " bytes, over the limit of %d times the file's size; export it as STL",
                       entry.size, MOST_PACKING);
    }
    if (done) {
        state->allowance -= entry.size;
        XML_SetUserData(state->parser, state);
        XML_SetElementHandler(state->parser, on_start, on_end);
        XML_SetStartDoctypeDeclHandler(state->parser, on_doctype);
        done = feed(state, file, entry.size);
    }
    if (!done) {
        kt_error_prefix(state->error, "%s", entry.name);
    }
    XML_ParserFree(state->parser);
    zip_fclose(file);
    return done;
}

static bool parse_parts(package *state) {
    const zip_int64_t relationships = zip_name_locate(state->archive, "_rels/.rels", ZIP_FL_NOCASE);
    state->part = KT_NONE;
    if (relationships >= 0 && !parse_entry(state, (zip_uint64_t)relationships)) {
        return false;
    }
    if (state->parts.count == 0 && !list_part(&state->part, state, "3D/3dmodel.model")) {
        return KT_FAIL(state->error, KT_ERROR_INPUT,
                       "it is a ZIP archive with no 3MF model in it; unpack it first");
    }
    for (size_t i = 0; i < state->parts.count; i++) {
        state->part = state->parts.items[i];
        if (!parse_entry(state, state->part)) {
            return false;
        }
    }
    return true;
}

bool kt_3mf_parse(kt_3mf_model *model, kt_bytes archive, kt_error *error) {
    *model = (kt_3mf_model){0};
    package state = {
        .model = model, .allowance = ALWAYS_UNPACKED + MOST_PACKING * archive.size, .error = error};
    zip_error_t problem;
    zip_error_init(&problem);
    zip_source_t *source = zip_source_buffer_create(archive.data, archive.size, 0, &problem);
    state.archive = source ? zip_open_from_source(source, ZIP_RDONLY, &problem) : NULL;
    bool done = false;
    if (state.archive) {
        state.listed = KT_NEW(bool, (size_t)zip_get_num_entries(state.archive, 0));
        done = state.listed ? parse_parts(&state) : KT_FAIL_MEMORY(error);
        zip_discard(state.archive);
    } else {
        kt_error_set(error, KT_ERROR_INPUT,
                     "the archive's directory is damaged or cut off (%s); copy it again",
                     zip_error_strerror(&problem));
        zip_source_free(source);
    }
    zip_error_fini(&problem);
    free(state.listed);
    KT_LIST_FREE(&state.parts);
    return done;
}

void kt_3mf_model_free(kt_3mf_model *model) {
    kt_builder_free(&model->meshes);
    KT_LIST_FREE(&model->objects);
    KT_LIST_FREE(&model->components);
    KT_LIST_FREE(&model->items);
}

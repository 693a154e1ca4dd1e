#include <stdalign.h>
#include <stdarg.h>

#include "common/formats/model_reader.h"
#include "common/formats/text.h"

enum {
    BLOCK_SIZE = 64 << 10
};

void kt_model_locate(kt_error *error, kt_model_place place) {
    if (place.line > 0) {
        kt_error_prefix(error, "line %u, column %u", place.line, place.column);
    }
}

void kt_reader_stop(kt_reader *reader, kt_model_place place, const char *format, ...) {
    char *message = NULL;
    va_list arguments;
    va_start(arguments, format);
    const bool printed = vasprintf(&message, format, arguments) >= 0;
    va_end(arguments);
    (void)KT_MODEL_FAIL(reader->error, place, "%s", printed ? message : format);
    if (printed) {
        free(message);
    }
    longjmp(reader->stop, 1);
}

void *kt_reader_take(kt_reader *reader, size_t count, size_t size) {
    const size_t limit = (size_t)KT_MODEL_MOST_MEGABYTES << 20;
    const size_t bytes = count < limit ? (count * size / alignof(double) + 1) * alignof(double) : limit;
    if (reader->bytes + bytes >= limit) {
        kt_reader_stop(
            reader, reader->place,
            "the model needs more than the limit of %d MB; save large shapes as meshes, and import them",
            KT_MODEL_MOST_MEGABYTES);
    }
    if (bytes > reader->spare_size) {
        reader->spare_size = bytes > BLOCK_SIZE ? bytes : BLOCK_SIZE;
        reader->spare = KT_TAKE(&reader->model->arena, char, reader->spare_size);
    }
    if (!reader->spare) {
        (void)KT_FAIL_MEMORY(reader->error);
        longjmp(reader->stop, 1);
    }
    reader->bytes += bytes;
    reader->spare_size -= bytes;
    reader->spare += bytes;
    return reader->spare - bytes;
}

void kt_reader_enter(kt_reader *reader, kt_model_place place) {
    if (++reader->depth > KT_MODEL_MOST_NESTING) {
        kt_reader_stop(reader, place,
                       "nested more than the limit of %d deep; look for a recursion that does not end",
                       KT_MODEL_MOST_NESTING);
    }
    if (++reader->steps > KT_MODEL_MOST_STEPS) {
        kt_reader_stop(reader, place, "the model takes more than the limit of %d steps; shorten its loops",
                       KT_MODEL_MOST_STEPS);
    }
    if (reader->token.kind == KT_TOKEN_END) {
        reader->place = place;
    }
}

static void evaluate(kt_reader *reader) {
    kt_reader_advance(reader);
    const kt_syntax *statements = kt_parse_statements(reader);
    kt_scope given = {0};
    kt_scope_bind(reader, &given, "true", kt_boolean_value(true));
    kt_scope_bind(reader, &given, "false", kt_boolean_value(false));
    kt_scope_bind(reader, &given, "undef", (kt_value){0});
    kt_scope_bind(reader, &given, "PI", kt_number_value(M_PI));
    kt_scope_bind(reader, &given, "$fn", kt_number_value(0));
    kt_scope_bind(reader, &given, "$fa", kt_number_value(12));
    kt_scope_bind(reader, &given, "$fs", kt_number_value(2));
    kt_scope_bind(reader, &given, "$t", kt_number_value(0));
    kt_scope_bind(reader, &given, "$preview", kt_boolean_value(false));
    reader->steps = 0;
    kt_model_node *shapes = kt_run_statements(reader, &given, &given, statements);
    kt_model_node *root =
        reader->only ? reader->only : kt_model_group(reader, (kt_model_place){1, 1}, shapes);
    if (root->flat) {
        kt_reader_stop(reader, root->place,
                       "the model is flat; put it in linear_extrude() or rotate_extrude()");
    }
    reader->model->root = root;
}

static bool run(kt_reader *reader) {
    if (setjmp(reader->stop)) {
        return false;
    }
    evaluate(reader);
    return true;
}

bool kt_model_parse(kt_model *model, kt_bytes text, kt_error *error) {
    *model = (kt_model){0};
    if (text.size > KT_MODEL_MOST_BYTES) {
        return KT_FAIL(
            error, KT_ERROR_INPUT,
            "the model is larger than the limit of %d MB; save large shapes as meshes, and import them",
            KT_MODEL_MOST_BYTES >> 20);
    }
    kt_text decoded;
    if (!kt_text_open(&decoded, text, error)) {
        return false;
    }
    kt_reader reader = {
        .model = model, .error = error, .at = decoded.at, .end = decoded.end, .place = {1, 1}};
    const bool ok = run(&reader);
    kt_text_close(&decoded);
    if (!ok) {
        kt_model_free(model);
    }
    return ok;
}

bool kt_model_read(kt_model *model, const char *path, const char *name, kt_error *error) {
    *model = (kt_model){0};
    kt_input input = {0};
    const bool ok = kt_input_open(&input, path, error) && kt_model_parse(model, input.bytes, error);
    kt_input_close(&input);
    if (!ok) {
        kt_error_prefix(error, "%s", name ? name : path);
    }
    return ok;
}

void kt_model_free(kt_model *model) {
    KT_LIST_FREE(&model->imports);
    kt_arena_free(&model->arena);
    model->root = NULL;
}

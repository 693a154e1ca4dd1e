#include "common/messaging/message.h"

#include <ctype.h>

#include "common/core/file.h"
#include "common/core/words.h"

// Unpacking may take this much, and so many times the bytes: results full of small messages take about 12.
enum {
    UNPACK_ALLOWANCE = 1 << 20,
    UNPACK_GROWTH = 48
};

typedef struct {
    kt_arena *arena;
    size_t left;
} budget;

ProtobufCMessage *kt_message_new(kt_arena *arena, const ProtobufCMessageDescriptor *type) {
    ProtobufCMessage *message = kt_arena_allocate(arena, 1, type->sizeof_message);
    if (message) {
        protobuf_c_message_init(type, message);
    }
    return message;
}

ProtobufCMessage *kt_message_append(kt_arena *arena, void *items, size_t *count,
                                    const ProtobufCMessageDescriptor *type) {
    ProtobufCMessage **list = NULL;
    memcpy(&list, items, sizeof list);
    if ((*count & (*count - 1)) == 0) { // the capacity is the next power of two
        ProtobufCMessage **larger = KT_TAKE(arena, ProtobufCMessage *, *count ? 2 * *count : 1);
        if (!larger) {
            return NULL;
        }
        for (size_t i = 0; i < *count; i++) {
            larger[i] = list[i];
        }
        list = larger;
        memcpy(items, &list, sizeof list);
    }
    ProtobufCMessage *message = kt_message_new(arena, type);
    if (message) {
        list[(*count)++] = message;
    }
    return message;
}

ProtobufCBinaryData kt_message_pack(kt_arena *arena, const ProtobufCMessage *message) {
    uint8_t *data = KT_TAKE(arena, uint8_t, protobuf_c_message_get_packed_size(message));
    return (ProtobufCBinaryData){data ? protobuf_c_message_pack(message, data) : 0, data};
}

static void *take(void *context, size_t size) {
    budget *from = context;
    if (size > from->left) {
        return NULL;
    }
    from->left -= size;
    return kt_arena_allocate(from->arena, size, 1);
}

static void keep(void *context, void *memory) {
    (void)context, (void)memory;
}

ProtobufCMessage *kt_message_unpack(kt_arena *arena, const ProtobufCMessageDescriptor *type,
                                    ProtobufCBinaryData bytes) {
    budget from = {arena, UNPACK_ALLOWANCE + UNPACK_GROWTH * bytes.len};
    ProtobufCAllocator allocator = {take, keep, &from};
    return protobuf_c_message_unpack(type, &allocator, bytes.len, bytes.data);
}

bool kt_message_write(const char *path, const char *kind, const ProtobufCMessage *message, kt_error *error) {
    kt_arena arena = {0};
    kt_output output = {0};
    const ProtobufCBinaryData bytes = kt_message_pack(&arena, message);
    bool ok = (bytes.data || KT_FAIL_MEMORY(error)) && kt_output_open(&output, path, error);
    if (ok) {
        fprintf(output.stream, "katachi %s 1\n", kind);
        fwrite(bytes.data, 1, bytes.len, output.stream);
        ok = kt_output_commit(&output, error);
    }
    kt_arena_free(&arena);
    return ok;
}

ProtobufCMessage *kt_message_read(kt_arena *arena, const ProtobufCMessageDescriptor *type, const char *path,
                                  const char *kind, kt_error *error) {
    kt_input input = {0};
    if (!kt_input_open(&input, path, error)) {
        kt_error_prefix(error, "%s", path);
        return NULL;
    }
    const char *heading = kt_arena_print(arena, "katachi %s 1\n", kind);
    const size_t length = strlen(heading);
    ProtobufCMessage *message = NULL;
    if (input.bytes.size >= length && memcmp(input.bytes.data, heading, length) == 0) {
        message = kt_message_unpack(
            arena, type,
            (ProtobufCBinaryData){input.bytes.size - length, (uint8_t *)input.bytes.data + length});
    }
    if (!message) {
        kt_error_set(error, KT_ERROR_INPUT, "%s: not a %s file that this version can read; make it again",
                     path, kind);
    }
    kt_input_close(&input);
    return message;
}

kt_enum_word kt_enum_word_of(const ProtobufCEnumDescriptor *type, int value) {
    const ProtobufCEnumValue *found = protobuf_c_enum_descriptor_get_value(type, value);
    const char *name = found ? found->name : "unknown";
    // Skips the type's name, which the value spells with underscores.
    const char *rest = name;
    const char *prefix = type->short_name;
    for (; *prefix && (*rest == '_' || *rest == toupper((unsigned char)*prefix)); rest++) {
        prefix += *rest != '_';
    }
    kt_enum_word word;
    snprintf(word.text, sizeof word.text, "%s", !*prefix && *rest == '_' ? rest + 1 : name);
    for (char *c = word.text; *c; c++) {
        *c = (char)(*c == '_' ? ' ' : tolower((unsigned char)*c));
    }
    return word;
}

Katachi__V1__Fault kt_fault_of(kt_error_code code) {
    switch (code) {
    case KT_ERROR_INPUT:
        return KT_FAULT(INPUT);
    case KT_ERROR_RESOURCE:
        return KT_FAULT(RESOURCE);
    case KT_ERROR_CANCELLED:
        return KT_FAULT(CANCELLED);
    default:
        return KT_FAULT(INTERNAL);
    }
}

bool kt_fail_with(kt_error *error, const Katachi__V1__Failure *failure) {
    kt_error_code code = KT_ERROR_INPUT;
    if (failure->fault == KT_FAULT(RESOURCE) || failure->fault == KT_FAULT(UNAVAILABLE)) {
        code = KT_ERROR_RESOURCE;
    } else if (failure->fault == KT_FAULT(CANCELLED)) {
        code = KT_ERROR_CANCELLED;
    } else if (failure->fault == KT_FAULT(INTERNAL)) {
        code = KT_ERROR_INTERNAL;
    }
    return KT_FAIL(error, code, "%s", failure->message);
}

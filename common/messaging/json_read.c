#include "common/messaging/json.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <sodium.h>
#include <strings.h>

#include "common/core/words.h"

bool kt_json_same_name(const char *a, const char *b) {
    for (;; a++, b++) {
        a += strspn(a, "_- ");
        b += strspn(b, "_- ");
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b)) {
            return *a == *b;
        }
    }
}

static bool refuse(json_t *json, const char *wanted, kt_error *error) {
    char *shown = json_dumps(json, KT_JSON_STYLE);
    kt_error_set(error, KT_ERROR_INPUT, "%.60s is not %s", shown ? shown : "the value", wanted);
    free(shown);
    return false;
}

// Long double holds every 64-bit integer.
static bool read_number(long double *number, json_t *json, kt_error *error) {
    const char *text = json_string_value(json);
    char *end = NULL;
    if (text) {
        *number = strtold(text, &end);
        if (*number != floorl(*number)) { // rounded once, as a number without quotes is
            *number = strtod(text, &end);
        }
        if (*end == ',') {
            return refuse(json, "a number; write decimals with a point, as in 0.5", error);
        }
    } else {
        *number = json_is_integer(json) ? (long double)json_integer_value(json) : json_number_value(json);
    }
    const bool parsed = text ? end != text && !*end : json_is_number(json);
    return (parsed && isfinite((double)*number)) || refuse(json, "a number", error);
}

static bool read_whole(long double *number, json_t *json, long double least, long double most,
                       kt_error *error) {
    if (!read_number(number, json, error)) {
        return false;
    }
    char wanted[80];
    snprintf(wanted, sizeof wanted, "a whole number from %.0Lf to %.0Lf", least, most);
    return (*number == floorl(*number) && *number >= least && *number <= most) || refuse(json, wanted, error);
}

static bool read_boolean(protobuf_c_boolean *value, json_t *json, kt_error *error) {
    const char *text = json_is_string(json) ? json_string_value(json) : "";
    *value = json_is_true(json) || strcasecmp(text, "true") == 0;
    return *value || json_is_false(json) || strcasecmp(text, "false") == 0 ||
           refuse(json, "true or false", error);
}

static bool read_enum(int *value, const ProtobufCEnumDescriptor *type, json_t *json, kt_error *error) {
    kt_hint hint = {.typed = json_is_string(json) ? json_string_value(json) : ""};
    for (unsigned i = 0; i < type->n_values; i++) {
        *value = type->values[i].value;
        const kt_enum_word word = kt_enum_word_of(type, *value);
        if ((json_is_integer(json) && json_integer_value(json) == *value) ||
            kt_json_same_name(hint.typed, type->values[i].name) || kt_json_same_name(hint.typed, word.text)) {
            return true;
        }
        if (!kt_same(word.text, "unspecified")) {
            kt_hint_offer(&hint, word.text);
        }
    }
    char wanted[KT_HINT_SIZE + 10];
    snprintf(wanted, sizeof wanted, "known; %s", kt_hint_text(&hint));
    return refuse(json, wanted, error);
}

static bool read_bytes(ProtobufCBinaryData *bytes, kt_arena *arena, json_t *json, kt_error *error) {
    const size_t length = json_string_length(json);
    bytes->data = KT_TAKE(arena, uint8_t, length);
    if (!bytes->data) {
        return KT_FAIL_MEMORY(error);
    }
    return (json_is_string(json) &&
            sodium_base642bin(bytes->data, length, json_string_value(json), length, NULL, &bytes->len, NULL,
                              sodium_base64_VARIANT_ORIGINAL) == 0) ||
           refuse(json, "base64", error);
}

static bool read_value(void *value, kt_arena *arena, const ProtobufCFieldDescriptor *field, json_t *json,
                       kt_error *error) {
    long double number = 0;
    switch (field->type) {
    case PROTOBUF_C_TYPE_UINT32:
    case PROTOBUF_C_TYPE_FIXED32:
        return read_whole(&number, json, 0, UINT32_MAX, error) &&
               (*(uint32_t *)value = (uint32_t)number, true);
    case PROTOBUF_C_TYPE_INT64:
    case PROTOBUF_C_TYPE_SINT64:
    case PROTOBUF_C_TYPE_SFIXED64:
        return read_whole(&number, json, INT64_MIN, INT64_MAX, error) &&
               (*(int64_t *)value = (int64_t)number, true);
    case PROTOBUF_C_TYPE_UINT64:
    case PROTOBUF_C_TYPE_FIXED64:
        return read_whole(&number, json, 0, UINT64_MAX, error) &&
               (*(uint64_t *)value = (uint64_t)number, true);
    case PROTOBUF_C_TYPE_FLOAT:
        return read_number(&number, json, error) && (*(float *)value = (float)number, true);
    case PROTOBUF_C_TYPE_DOUBLE:
        return read_number(&number, json, error) && (*(double *)value = (double)number, true);
    case PROTOBUF_C_TYPE_BOOL:
        return read_boolean(value, json, error);
    case PROTOBUF_C_TYPE_ENUM:
        return read_enum(value, field->descriptor, json, error);
    case PROTOBUF_C_TYPE_STRING:
        if (!json_is_string(json)) {
            return refuse(json, "a string", error);
        }
        *(char **)value = kt_arena_print(arena, "%s", json_string_value(json));
        return !arena->failed || KT_FAIL_MEMORY(error);
    case PROTOBUF_C_TYPE_BYTES:
        return read_bytes(value, arena, json, error);
    case PROTOBUF_C_TYPE_MESSAGE:
        *(ProtobufCMessage **)value = kt_message_from_json(arena, field->descriptor, json, error);
        return *(ProtobufCMessage **)value != NULL;
    default:
        return read_whole(&number, json, INT32_MIN, INT32_MAX, error) &&
               (*(int32_t *)value = (int32_t)number, true);
    }
}

static bool read_field(ProtobufCMessage *message, kt_arena *arena, const ProtobufCFieldDescriptor *field,
                       json_t *json, kt_error *error) {
    void *value = (char *)message + field->offset;
    void *quantifier = (char *)message + field->quantifier_offset;
    if (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) {
        if (*(uint32_t *)quantifier) {
            return KT_FAIL(error, KT_ERROR_INPUT, "it excludes another field that is given; keep one");
        }
        *(uint32_t *)quantifier = field->id;
    }
    if (field->label != PROTOBUF_C_LABEL_REPEATED) {
        return read_value(value, arena, field, json, error);
    }
    const size_t count = json_is_array(json) ? json_array_size(json) : 1;
    char *items = kt_arena_allocate(arena, count, kt_field_size(field));
    if (!items) {
        return KT_FAIL_MEMORY(error);
    }
    *(char **)value = items;
    *(size_t *)quantifier = count;
    for (size_t i = 0; i < count; i++) {
        json_t *item = json_is_array(json) ? json_array_get(json, i) : json;
        if (!read_value(items + i * kt_field_size(field), arena, field, item, error)) {
            return false;
        }
    }
    return true;
}

static const ProtobufCFieldDescriptor *find_field(const ProtobufCMessageDescriptor *type, const char *name,
                                                  kt_error *error) {
    kt_hint hint = {.typed = name};
    for (unsigned i = 0; i < type->n_fields; i++) {
        if (kt_json_same_name(type->fields[i].name, name)) {
            return &type->fields[i];
        }
        kt_hint_offer(&hint, type->fields[i].name);
    }
    kt_error_set(error, KT_ERROR_INPUT, "unknown name '%s'; %s", name, kt_hint_text(&hint));
    return NULL;
}

ProtobufCMessage *kt_message_from_json(kt_arena *arena, const ProtobufCMessageDescriptor *type, json_t *json,
                                       kt_error *error) {
    if (json && !json_is_object(json)) {
        refuse(json, "an object", error);
        return NULL;
    }
    ProtobufCMessage *message = kt_message_new(arena, type);
    bool *given = KT_TAKE(arena, bool, type->n_fields);
    if (!message || !given) {
        (void)KT_FAIL_MEMORY(error);
        return NULL;
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(json, name, value) {
        const ProtobufCFieldDescriptor *field = find_field(type, name, error);
        if (!field) {
            return NULL;
        }
        if (given[field - type->fields]) {
            kt_error_set(error, KT_ERROR_INPUT, "'%s' is given twice, in two spellings; keep one",
                         field->name);
            return NULL;
        }
        given[field - type->fields] = true;
        if (!json_is_null(value) && !read_field(message, arena, field, value, error)) {
            kt_error_prefix(error, "%s", name);
            return NULL;
        }
    }
    return message;
}

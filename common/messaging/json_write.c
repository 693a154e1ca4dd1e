#include "common/messaging/json.h"

#include <inttypes.h>
#include <math.h>
#include <sodium.h>
#include <string.h>

size_t kt_field_size(const ProtobufCFieldDescriptor *field) {
    switch (field->type) {
    case PROTOBUF_C_TYPE_INT64:
    case PROTOBUF_C_TYPE_SINT64:
    case PROTOBUF_C_TYPE_SFIXED64:
    case PROTOBUF_C_TYPE_UINT64:
    case PROTOBUF_C_TYPE_FIXED64:
    case PROTOBUF_C_TYPE_DOUBLE:
        return sizeof(uint64_t);
    case PROTOBUF_C_TYPE_STRING:
    case PROTOBUF_C_TYPE_MESSAGE:
        return sizeof(char *);
    case PROTOBUF_C_TYPE_BYTES:
        return sizeof(ProtobufCBinaryData);
    default:
        return sizeof(uint32_t);
    }
}

json_t *kt_json_text(const char *text) {
    json_t *string = json_string(text);
    const size_t length = strlen(text);
    char *mended = string ? NULL : KT_NEW(char, 3 * length + 1);
    if (!mended) {
        return string;
    }
    char *end = mended;
    for (size_t i = 0; i < length;) {
        const unsigned char first = (unsigned char)text[i];
        const size_t size = first < 0xC0 ? 1 : first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
        json_t *character = size <= length - i ? json_stringn(text + i, size) : NULL;
        end = character ? mempcpy(end, text + i, size) : stpcpy(end, "\xEF\xBF\xBD");
        i += character ? size : 1;
        json_decref(character);
    }
    string = json_stringn(mended, (size_t)(end - mended));
    free(mended);
    return string;
}

static json_t *real_to_json(double value) {
    if (isfinite(value)) {
        return json_real(value == 0 ? 0 : value); // no "-0.0"
    }
    return json_string(isnan(value) ? "NaN" : value > 0 ? "Infinity" : "-Infinity");
}

static json_t *bytes_to_json(const ProtobufCBinaryData *bytes) {
    const size_t size = sodium_base64_encoded_len(bytes->len, sodium_base64_VARIANT_ORIGINAL);
    char *text = KT_NEW(char, size);
    json_t *string = text ? json_string(sodium_bin2base64(text, size, bytes->data, bytes->len,
                                                          sodium_base64_VARIANT_ORIGINAL))
                          : NULL;
    free(text);
    return string;
}

static json_t *value_to_json(const ProtobufCFieldDescriptor *field, const void *value) {
    switch (field->type) {
    case PROTOBUF_C_TYPE_UINT32:
    case PROTOBUF_C_TYPE_FIXED32:
        return json_integer(*(const uint32_t *)value);
    case PROTOBUF_C_TYPE_INT64:
    case PROTOBUF_C_TYPE_SINT64:
    case PROTOBUF_C_TYPE_SFIXED64:
        return json_sprintf("%" PRId64, *(const int64_t *)value);
    case PROTOBUF_C_TYPE_UINT64:
    case PROTOBUF_C_TYPE_FIXED64:
        return json_sprintf("%" PRIu64, *(const uint64_t *)value);
    case PROTOBUF_C_TYPE_FLOAT:
        return real_to_json(*(const float *)value);
    case PROTOBUF_C_TYPE_DOUBLE:
        return real_to_json(*(const double *)value);
    case PROTOBUF_C_TYPE_BOOL:
        return json_boolean(*(const protobuf_c_boolean *)value);
    case PROTOBUF_C_TYPE_ENUM: {
        const int number = *(const int *)value;
        const ProtobufCEnumValue *known = protobuf_c_enum_descriptor_get_value(field->descriptor, number);
        return known ? json_string(known->name) : json_integer(number);
    }
    case PROTOBUF_C_TYPE_STRING:
        return kt_json_text(*(char *const *)value ? *(char *const *)value : "");
    case PROTOBUF_C_TYPE_BYTES:
        return bytes_to_json(value);
    case PROTOBUF_C_TYPE_MESSAGE:
        return kt_message_to_json(*(ProtobufCMessage *const *)value);
    default:
        return json_integer(*(const int32_t *)value);
    }
}

static json_t *list_to_json(const ProtobufCFieldDescriptor *field, const char *items, size_t count) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        if (json_array_append_new(array, value_to_json(field, items + i * kt_field_size(field))) != 0) {
            json_decref(array);
            return NULL;
        }
    }
    return array;
}

json_t *kt_message_to_json(const ProtobufCMessage *message) {
    json_t *object = json_object();
    for (unsigned i = 0; i < message->descriptor->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &message->descriptor->fields[i];
        const void *value = (const char *)message + field->offset;
        const void *quantifier = (const char *)message + field->quantifier_offset;
        json_t *json = NULL;
        if (field->label == PROTOBUF_C_LABEL_REPEATED) {
            json = list_to_json(field, *(char *const *)value, *(const size_t *)quantifier);
        } else if (((field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) &&
                    *(const uint32_t *)quantifier != field->id) ||
                   (field->type == PROTOBUF_C_TYPE_MESSAGE && !*(ProtobufCMessage *const *)value)) {
            continue;
        } else {
            json = value_to_json(field, value);
        }
        if (json_object_set_new_nocheck(object, field->name, json) != 0) {
            json_decref(object);
            return NULL;
        }
    }
    return object;
}

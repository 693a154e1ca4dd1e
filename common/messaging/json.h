// Any message to and from proto3's JSON, by its descriptor.
#ifndef KATACHI_MESSAGING_JSON_H
#define KATACHI_MESSAGING_JSON_H

#include <jansson.h>

#include "common/messaging/message.h"

// Fifteen digits print 0.1 as 0.1, and are a million times finer than any scanner.
#define KT_JSON_STYLE (JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15))

// With the .proto's own names and every zero value; only absent messages are left out.
// NULL when memory runs out.
json_t *kt_message_to_json(const ProtobufCMessage *message);

// A string in which bytes that are not UTF-8, as a file's name may have, become U+FFFD.
json_t *kt_json_text(const char *text);

// Lenient in spelling, strict in meaning: names in any case, with '_', '-' or neither; numbers and booleans
// as strings; enum values without their prefix; one value for a list. Unknown and repeated
// fields are refused.
// `json` may be NULL, for all defaults. The result is NULL on failure.
ProtobufCMessage *kt_message_from_json(kt_arena *arena, const ProtobufCMessageDescriptor *type, json_t *json,
                                       kt_error *error);

// Whether two names differ only in letter case, '_', '-' and ' '.
bool kt_json_same_name(const char *a, const char *b);

// The bytes that one value of this field takes in its message.
size_t kt_field_size(const ProtobufCFieldDescriptor *field);

#endif

// protobuf-c messages that live in arenas. A message type is named as in its functions: segment_result
// for Katachi__V1__SegmentResult. No string in a message is ever NULL.
#ifndef KATACHI_MESSAGING_MESSAGE_H
#define KATACHI_MESSAGING_MESSAGE_H

#include <assert.h>

#include "common/core/error.h"
#include "common/core/memory.h"
#include "katachi/v1/job.pb-c.h"

#define KT_DESCRIPTOR(type) (&katachi__v1__##type##__descriptor)
#define KT_MESSAGE_TYPE(type) __typeof__(*katachi__v1__##type##__unpack(NULL, 0, NULL))

// A checked cast from a ProtobufCMessage.
#define KT_AS(type, message) ((KT_MESSAGE_TYPE(type) *)kt_message_cast((message), KT_DESCRIPTOR(type)))

static inline ProtobufCMessage *kt_message_cast(const ProtobufCMessage *message,
                                                const ProtobufCMessageDescriptor *type) {
    (void)type;
    assert(!message || message->descriptor == type);
    return (ProtobufCMessage *)message;
}

// With every field at its default; NULL when memory runs out.
ProtobufCMessage *kt_message_new(kt_arena *arena, const ProtobufCMessageDescriptor *type);
#define KT_MESSAGE(arena, type) KT_AS(type, kt_message_new((arena), KT_DESCRIPTOR(type)))

// Adds a new message to a repeated field that was empty or has grown only in this way. `items` is the
// field's address. NULL when memory runs out.
ProtobufCMessage *kt_message_append(kt_arena *arena, void *items, size_t *count,
                                    const ProtobufCMessageDescriptor *type);
#define KT_APPEND(arena, owner, field, type)                                                                 \
    KT_AS(type, kt_message_append((arena), &(owner)->field, &(owner)->n_##field, KT_DESCRIPTOR(type)))

// When memory runs out the result is empty, and arena->failed is set.
ProtobufCBinaryData kt_message_pack(kt_arena *arena, const ProtobufCMessage *message);

// NULL if the bytes are malformed, or would unpack to far more memory than any honest message.
ProtobufCMessage *kt_message_unpack(kt_arena *arena, const ProtobufCMessageDescriptor *type,
                                    ProtobufCBinaryData bytes);
#define KT_UNPACK(arena, type, bytes) KT_AS(type, kt_message_unpack((arena), KT_DESCRIPTOR(type), (bytes)))

// A message as a file: the line "katachi KIND 1", then its bytes. KIND is the extension by which
// operations name such files, as in "features"; 1 is the version of this wrapping.
bool kt_message_write(const char *path, const char *kind, const ProtobufCMessage *message, kt_error *error);
ProtobufCMessage *kt_message_read(kt_arena *arena, const ProtobufCMessageDescriptor *type, const char *path,
                                  const char *kind, kt_error *error);

// The last part of an enum value's name in lower case, as in "plane cylinder"; "unknown" if it has none.
typedef struct {
    char text[64];
} kt_enum_word;
kt_enum_word kt_enum_word_of(const ProtobufCEnumDescriptor *type, int value);

Katachi__V1__Fault kt_fault_of(kt_error_code code);

// Both borrow what they are given.
static inline Katachi__V1__Failure kt_failure_of(Katachi__V1__Fault fault, const char *message) {
    Katachi__V1__Failure failure = KATACHI__V1__FAILURE__INIT;
    failure.fault = fault;
    failure.message = (char *)message;
    return failure;
}

static inline Katachi__V1__Outcome kt_outcome_of_failure(Katachi__V1__Failure *failure) {
    Katachi__V1__Outcome outcome = KATACHI__V1__OUTCOME__INIT;
    outcome.failure = failure;
    return outcome;
}

// Fills `error`, and is false.
bool kt_fail_with(kt_error *error, const Katachi__V1__Failure *failure);

// For a message's string field, which may be neither NULL nor const.
static inline char *kt_text_or_empty(const char *text) {
    return (char *)(text ? text : "");
}

// Whether a job or step in this state will do no more.
static inline bool kt_state_ended(Katachi__V1__State state) {
    return state >= KATACHI__V1__STATE__STATE_SUCCEEDED;
}

#define KT_STATE(name) KATACHI__V1__STATE__STATE_##name
#define KT_FAULT(name) KATACHI__V1__FAULT__FAULT_##name

#endif

// What the broker and its clients both do with ZeroMQ's sockets and contexts.
#ifndef KATACHI_MESSAGING_SOCKET_H
#define KATACHI_MESSAGING_SOCKET_H

#include <zmq.h>

#include "common/messaging/message.h"
#include "katachi/v1/envelope.pb-c.h"

static inline bool kt_socket_set(void *socket, int option, int value) {
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

// Accepts NULL. Its sockets must have been closed.
static inline void kt_context_end(void *context) {
    while (context && zmq_ctx_term(context) != 0 && zmq_errno() == EINTR) {
    }
}

// NULL if it is malformed.
static inline Katachi__V1__Envelope *kt_envelope_of_frame(kt_arena *arena, zmq_msg_t *frame) {
    return KT_UNPACK(arena, envelope, ((ProtobufCBinaryData){zmq_msg_size(frame), zmq_msg_data(frame)}));
}

#endif

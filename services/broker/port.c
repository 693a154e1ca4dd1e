#include "services/broker/port.h"

#include <unistd.h>

#include "common/core/folder.h"
#include "common/core/signals.h"
#include "common/core/words.h"
#include "common/messaging/log.h"
#include "common/messaging/socket.h"

enum {
    // Messages for each peer. Chunks are a megabyte, so this bounds the memory that one can tie up.
    MOST_INCOMING = 32,
    MOST_OUTGOING = 256,
    BACKLOG = 1024,
    FLUSH_MS = 200,
    ZAP_FRAMES = 7, // version, request, domain, address, routing id, mechanism, key: RFC 27
    KEY_BYTES = 32
};

// The doorman must be there before the socket is bound, or ZeroMQ admits any key.
static bool demand_keys(kt_port *port, const char *key_file, kt_error *error) {
    kt_key secret;
    if (!port->allowed_file) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--key needs --allow FILE, the public keys that may connect");
    }
    if (!kt_key_read(&secret, key_file, "secret", error) ||
        !kt_key_read(&port->own, key_file, "public", error) ||
        !(access(port->allowed_file, R_OK) == 0 || KT_FAIL_SYSTEM(error, port->allowed_file, "read it"))) {
        return false;
    }
    port->doorman = zmq_socket(port->context, ZMQ_REP);
    return (port->doorman && kt_socket_set(port->doorman, ZMQ_LINGER, 0) &&
            zmq_bind(port->doorman, "inproc://zeromq.zap.01") == 0 &&
            kt_socket_set(port->socket, ZMQ_CURVE_SERVER, 1) &&
            zmq_setsockopt(port->socket, ZMQ_CURVE_SECRETKEY, secret.text, sizeof secret.text) == 0) ||
           KT_FAIL(error, KT_ERROR_INPUT, "%s: cannot use the key: %s", key_file, zmq_strerror(zmq_errno()));
}

bool kt_port_open(kt_port *port, const kt_word_list *endpoints, const char *key_file,
                  const char *allowed_file, kt_error *error) {
    *port = (kt_port){.context = zmq_ctx_new(), .allowed_file = allowed_file};
    port->socket = port->context ? zmq_socket(port->context, ZMQ_ROUTER) : NULL;
    if (!port->socket) {
        return KT_FAIL(error, KT_ERROR_RESOURCE, "cannot make a socket: %s", zmq_strerror(zmq_errno()));
    }
    const int64_t most_bytes = KT_MOST_FRAME_BYTES;
    zmq_setsockopt(port->socket, ZMQ_MAXMSGSIZE, &most_bytes, sizeof most_bytes);
    kt_socket_set(port->socket, ZMQ_ROUTER_MANDATORY, 1);
    kt_socket_set(port->socket, ZMQ_LINGER, FLUSH_MS);
    kt_socket_set(port->socket, ZMQ_RCVHWM, MOST_INCOMING);
    kt_socket_set(port->socket, ZMQ_SNDHWM, MOST_OUTGOING);
    kt_socket_set(port->socket, ZMQ_BACKLOG, BACKLOG);
    kt_socket_set(port->socket, ZMQ_TCP_KEEPALIVE, 1);
    if (key_file && !demand_keys(port, key_file, error)) {
        return false;
    }
    for (size_t i = 0; i < endpoints->count; i++) {
        const char *endpoint = endpoints->items[i];
        if (!key_file && !kt_endpoint_is_local(endpoint)) {
            return KT_FAIL(
                error, KT_ERROR_INPUT,
                "%s: other machines can reach it, so give --key and --allow; 'katachi keygen' makes keys",
                endpoint);
        }
        kt_socket_set(port->socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL);
        if (zmq_bind(port->socket, endpoint) != 0) {
            return KT_FAIL(error, KT_ERROR_INPUT, "%s: cannot listen: %s", endpoint,
                           zmq_strerror(zmq_errno()));
        }
    }
    return true;
}

void kt_port_close(kt_port *port) {
    if (port->socket) {
        zmq_close(port->socket);
    }
    if (port->doorman) {
        zmq_close(port->doorman);
    }
    kt_context_end(port->context);
    KT_LIST_FREE(&port->held);
    kt_arena_free(&port->held_bytes);
    *port = (kt_port){0};
}

static void answer_the_door(const kt_port *port) {
    char frames[ZAP_FRAMES][256] = {0};
    int size = 0;
    for (int i = 0; i < ZAP_FRAMES; i++) { // a CURVE request always has them all
        size = zmq_recv(port->doorman, frames[i], sizeof frames[i] - 1, ZMQ_DONTWAIT);
        if (size < 0) {
            return;
        }
    }
    kt_key key = {""};
    const bool allowed = size == KEY_BYTES &&
                         zmq_z85_encode(key.text, (uint8_t *)frames[ZAP_FRAMES - 1], KEY_BYTES) &&
                         (kt_same(key.text, port->own.text) || kt_key_listed(&key, port->allowed_file));
    if (!allowed) {
        kt_log("key_refused", NULL, "%s from %s is not in %s", key.text, frames[3], port->allowed_file);
    }
    const char *const answer[] = {"1.0", frames[1], allowed ? "200" : "400", "", key.text, ""};
    for (size_t i = 0; i < KT_COUNT_OF(answer); i++) {
        zmq_send(port->doorman, answer[i], strlen(answer[i]), i + 1 < KT_COUNT_OF(answer) ? ZMQ_SNDMORE : 0);
    }
}

void kt_port_wait(kt_port *port, int64_t most_ms) {
    zmq_pollitem_t items[] = {
        {port->doorman, -1, ZMQ_POLLIN, 0},
        {port->socket, -1, ZMQ_POLLIN, 0},
        {NULL, kt_signals_descriptor(), ZMQ_POLLIN, 0},
    };
    if (zmq_poll(items, KT_COUNT_OF(items), most_ms) > 0 && items[0].revents) {
        answer_the_door(port);
    }
}

bool kt_port_receive(kt_envelope **envelope, kt_peer *peer, kt_port *port, kt_arena *arena) {
    const int route_size = zmq_recv(port->socket, peer->route, sizeof peer->route, ZMQ_DONTWAIT);
    if (route_size < 0) {
        return false;
    }
    const bool answerable = (size_t)route_size <= sizeof peer->route;
    peer->route_size = answerable ? (size_t)route_size : 0;
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    int frames = 0;
    while (zmq_msg_recv(&frame, port->socket, ZMQ_DONTWAIT) >= 0 && ++frames && zmq_msg_more(&frame)) {
    }
    *envelope = answerable && frames == 1 ? kt_envelope_of_frame(arena, &frame) : NULL;
    peer->request = *envelope ? (*envelope)->request : 0;
    zmq_msg_close(&frame);
    return true;
}

static bool send_bytes(const kt_port *port, const kt_peer *peer, ProtobufCBinaryData bytes) {
    return bytes.data &&
           zmq_send(port->socket, peer->route, peer->route_size, ZMQ_SNDMORE | ZMQ_DONTWAIT) >= 0 &&
           zmq_send(port->socket, bytes.data, bytes.len, ZMQ_DONTWAIT) >= 0;
}

bool kt_port_send(kt_port *port, const kt_peer *peer, kt_envelope envelope) {
    kt_arena arena = {0};
    envelope.request = peer->request;
    const bool sent = send_bytes(port, peer, kt_message_pack(&arena, &envelope.base));
    kt_arena_free(&arena);
    return sent;
}

// Without memory the answer is dropped, and the peer asks again.
void kt_port_hold(kt_port *port, const kt_peer *peer, kt_envelope envelope, bool to_a_write) {
    envelope.request = peer->request;
    (void)KT_PUSH(&port->held,
                  (kt_held_answer){*peer, kt_message_pack(&port->held_bytes, &envelope.base), to_a_write});
}

void kt_port_release(kt_port *port, const kt_error *failure) {
    for (size_t i = 0; i < port->held.count; i++) {
        const kt_held_answer *answer = &port->held.items[i];
        if (failure) {
            Katachi__V1__Failure message = kt_failure_of(
                answer->to_a_write ? KT_FAULT(RESOURCE) : KT_FAULT(UNAVAILABLE), failure->message);
            kt_port_send(port, &answer->peer, KT_ENVELOPE(FAILURE, failure, &message));
        } else {
            send_bytes(port, &answer->peer, answer->bytes);
        }
    }
    port->held.count = 0;
    kt_arena_free(&port->held_bytes);
}

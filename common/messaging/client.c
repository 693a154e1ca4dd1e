#include "common/messaging/client.h"

#include <string.h>

#include "common/core/clock.h"
#include "common/core/signals.h"
#include "common/core/words.h"
#include "common/messaging/socket.h"

enum {
    FIRST_RECONNECT_MS = 1, // a local broker starts together with its workers
    LAST_RECONNECT_MS = 250,
    RESEND_MS = 1500, // a request is lost only if the broker dies with it
    LONGEST_RESEND_MS = 12000,
    MOST_QUEUED = 16,
    CHECK_MS = 5000
};

static bool connect_socket(kt_client *client) {
    void *socket = client->socket = zmq_socket(client->context, ZMQ_DEALER);
    if (!socket) {
        return false;
    }
    kt_socket_set(socket, ZMQ_LINGER, 0);
    kt_socket_set(socket, ZMQ_IMMEDIATE, 1); // so that nothing is delivered long after it was given up
    kt_socket_set(socket, ZMQ_SNDHWM, MOST_QUEUED);
    kt_socket_set(socket, ZMQ_RECONNECT_IVL, FIRST_RECONNECT_MS);
    kt_socket_set(socket, ZMQ_RECONNECT_IVL_MAX, LAST_RECONNECT_MS);
    kt_socket_set(socket, ZMQ_IPV6, strchr(client->endpoint, '[') != NULL);
    if (*client->secret.text &&
        (zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, client->broker.text, sizeof client->broker.text) != 0 ||
         zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, client->public.text, sizeof client->public.text) != 0 ||
         zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, client->secret.text, sizeof client->secret.text) != 0)) {
        return false;
    }
    return zmq_connect(socket, client->endpoint) == 0;
}

static bool read_keys(kt_client *client, const kt_address *address, kt_error *error) {
    if (address->key_file && address->broker_key_file) {
        return kt_key_read(&client->public, address->key_file, "public", error) &&
               kt_key_read(&client->secret, address->key_file, "secret", error) &&
               kt_key_read(&client->broker, address->broker_key_file, "public", error);
    }
    return (!address->key_file && !address->broker_key_file && kt_endpoint_is_local(address->endpoint)) ||
           KT_FAIL(error, KT_ERROR_INPUT,
                   "%s: give both --key and --broker-key, which a broker on another machine requires; "
                   "'katachi keygen' makes keys",
                   address->endpoint);
}

bool kt_client_open(kt_client *client, const kt_address *address, kt_error *error) {
    *client = (kt_client){.endpoint = address->endpoint};
    if (!address->endpoint) {
        return KT_FAIL(error, KT_ERROR_INPUT, "no broker is named; give --broker ENDPOINT");
    }
    if (!read_keys(client, address, error)) {
        return false;
    }
    client->context = zmq_ctx_new();
    if (!client->context || !connect_socket(client)) {
        kt_error_set(error, KT_ERROR_INPUT, "%s: cannot connect: %s", address->endpoint,
                     zmq_strerror(zmq_errno()));
        kt_client_close(client);
        return false;
    }
    return true;
}

void kt_client_close(kt_client *client) {
    if (client->socket) {
        zmq_close(client->socket);
    }
    kt_context_end(client->context);
    *client = (kt_client){0};
}

void kt_client_reconnect(kt_client *client) {
    zmq_close(client->socket);
    connect_socket(client); // if this fails, so do the calls, and they come here again
}

bool kt_client_send(kt_client *client, const kt_envelope *envelope) {
    zmq_msg_t frame;
    if (zmq_msg_init_size(&frame, protobuf_c_message_get_packed_size(&envelope->base)) != 0) {
        return false;
    }
    protobuf_c_message_pack(&envelope->base, zmq_msg_data(&frame));
    const bool sent = zmq_msg_send(&frame, client->socket, ZMQ_DONTWAIT) >= 0;
    zmq_msg_close(&frame);
    return sent;
}

bool kt_client_wait(kt_client *client, int also, bool until_connected, int64_t most_ms) {
    zmq_pollitem_t items[] = {
        {client->socket, -1, until_connected ? ZMQ_POLLIN | ZMQ_POLLOUT : ZMQ_POLLIN, 0},
        {NULL, also, ZMQ_POLLIN, 0},
        {NULL, kt_signals_descriptor(), ZMQ_POLLIN, 0},
    };
    return zmq_poll(items, KT_COUNT_OF(items), most_ms > 0 ? most_ms : 0) > 0 && items[1].revents;
}

kt_envelope *kt_client_receive(kt_client *client, kt_arena *arena) {
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    kt_envelope *envelope = NULL;
    if (zmq_msg_recv(&frame, client->socket, ZMQ_DONTWAIT) >= 0) {
        envelope = kt_envelope_of_frame(arena, &frame);
    }
    zmq_msg_close(&frame);
    return envelope;
}

static kt_envelope *await_answer(kt_client *client, kt_arena *arena, const kt_envelope *request,
                                 int64_t patience_ms) {
    const int64_t held_ms = request->body_case == KT_BODY(GET_JOB) ? request->get_job->wait_ms : 0;
    const int64_t started = kt_steady_ms();
    const int64_t deadline = started + held_ms + patience_ms;
    // Copies of a chunk that is only slow would choke the link, so its pause follows the link's speed.
    const bool is_chunk = request->body_case == KT_BODY(PUT_CHUNK) ||
                          (request->body_case == KT_BODY(GET_CHUNK) && request->get_chunk->length > 0);
    int64_t pause_ms = RESEND_MS + (is_chunk ? 2 * client->chunk_ms : 0);
    int64_t send_at = 0;
    for (int64_t now; (now = kt_steady_ms()) < deadline && kt_signals_stop() != KT_STOP_NOW;) {
        if (now >= send_at && kt_client_send(client, request)) {
            send_at = now + held_ms + (pause_ms < LONGEST_RESEND_MS ? pause_ms : LONGEST_RESEND_MS);
            pause_ms *= is_chunk ? 4 : 1;
        }
        const bool unsent = now >= send_at;
        kt_client_wait(client, -1, unsent, (unsent || deadline < send_at ? deadline : send_at) - now);
        for (kt_envelope *answer; (answer = kt_client_receive(client, arena));) {
            if (answer->request == request->request) {
                client->chunk_ms = is_chunk ? kt_steady_ms() - started : client->chunk_ms;
                return answer;
            }
        }
    }
    return NULL;
}

kt_envelope *kt_client_call(kt_client *client, kt_arena *arena, kt_envelope request,
                            Katachi__V1__Envelope__BodyCase expected, int64_t patience_ms, kt_error *error) {
    request.request = ++client->requests;
    if (protobuf_c_message_get_packed_size(&request.base) > KT_MOST_FRAME_BYTES) {
        client->fault = KT_FAULT(INPUT);
        kt_error_set(error, KT_ERROR_INPUT, "the request is over %d MB; split the job",
                     KT_MOST_FRAME_BYTES >> 20);
        return NULL;
    }
    kt_envelope *answer = await_answer(client, arena, &request, patience_ms);
    if (answer && answer->body_case == expected) {
        return answer;
    }
    if (answer && answer->body_case == KT_BODY(FAILURE)) {
        client->fault = answer->failure->fault;
        kt_fail_with(error, answer->failure);
    } else if (answer) {
        client->fault = KT_FAULT(INTERNAL);
        kt_error_set(error, KT_ERROR_INTERNAL, "the broker gave an answer that this version does not know");
    } else if (kt_signals_stop() == KT_STOP_NOW) {
        client->fault = KT_FAULT(UNAVAILABLE);
        kt_error_set(error, KT_ERROR_CANCELLED, "interrupted");
    } else {
        client->fault = KT_FAULT(UNAVAILABLE);
        kt_error_set(error, KT_ERROR_RESOURCE,
                     "the broker does not answer; check that it runs and allows this key");
        kt_client_reconnect(client);
    }
    return NULL;
}

bool kt_broker_check(const kt_address *address, const char *service, const char *id_start, kt_error *error) {
    kt_client client;
    if (!kt_client_open(&client, address, error)) {
        return false;
    }
    kt_arena arena = {0};
    const kt_envelope *answer = kt_client_call(&client, &arena, KT_BARE_ENVELOPE(GET_OVERVIEW, get_overview),
                                               KT_BODY(OVERVIEW), CHECK_MS, error);
    bool listed = !service;
    for (size_t i = 0; answer && !listed && i < answer->overview->n_workers; i++) {
        const Katachi__V1__Worker *worker = answer->overview->workers[i];
        listed = kt_same(worker->service, service) && kt_starts_with(worker->id, id_start);
    }
    const bool healthy = answer && (listed || KT_FAIL(error, KT_ERROR_RESOURCE,
                                                      "the broker knows no such worker on this machine"));
    kt_client_close(&client);
    kt_arena_free(&arena);
    return healthy;
}

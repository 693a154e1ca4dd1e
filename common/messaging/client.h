// A link to the broker, for gateways and workers alike. One thread at a time may use a client.
#ifndef KATACHI_MESSAGING_CLIENT_H
#define KATACHI_MESSAGING_CLIENT_H

#include "common/core/flags.h"
#include "common/messaging/keys.h"
#include "common/messaging/message.h"
#include "katachi/v1/envelope.pb-c.h"

enum {
    KT_PROTOCOL_VERSION = 1,
    KT_MOST_FRAME_BYTES = 64 << 20,
    KT_MOST_RESULT_BYTES = 48 << 20, // leaves room in a frame for what surrounds a result
    KT_CHUNK_BYTES = 1 << 20,
    KT_HEARTBEAT_MS = 1000,
    KT_LONGEST_PAGE = 1000, // of a list of jobs
};

typedef Katachi__V1__Envelope kt_envelope;

// An envelope with one body, as in KT_ENVELOPE(GET_JOB, get_job, &query).
#define KT_BODY(name) KATACHI__V1__ENVELOPE__BODY_##name
#define KT_ENVELOPE(name, field, body)                                                                       \
    ((kt_envelope){.base = PROTOBUF_C_MESSAGE_INIT(KT_DESCRIPTOR(envelope)),                                 \
                   .version = KT_PROTOCOL_VERSION,                                                           \
                   .body_case = KT_BODY(name),                                                               \
                   .field = (body)})
#define KT_BARE_ENVELOPE(name, field) KT_ENVELOPE(name, field, &(Katachi__V1__Empty)KATACHI__V1__EMPTY__INIT)

typedef struct {
    const char *endpoint;
    const char *key_file, *broker_key_file; // both or neither; needed off this machine
} kt_address;

#define KT_ADDRESS_FLAGS(address)                                                                            \
    {"--broker", "ENDPOINT", "the broker, as in tcp://HOST:5555", .text = &(address)->endpoint},             \
        {"--key", "FILE.key", "this process's own key", .text = &(address)->key_file}, {                     \
        "--broker-key", "FILE.pub", "the broker's public key", .text = &(address)->broker_key_file           \
    }

typedef struct {
    void *context, *socket; // ZeroMQ's
    const char *endpoint;
    kt_key public, secret, broker;
    uint64_t requests;
    int64_t chunk_ms;         // that the latest chunk of a file took to be answered
    Katachi__V1__Fault fault; // of the latest call that failed
} kt_client;

// Succeeds whether or not the broker is up yet. The address's strings must outlive the client.
bool kt_client_open(kt_client *client, const kt_address *address, kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_client_close(kt_client *client);

// Drops the connection and makes another: a cure for a dead peer that TCP has not noticed.
void kt_client_reconnect(kt_client *client);

// Never blocks. False if the broker is not connected.
bool kt_client_send(kt_client *client, const kt_envelope *envelope);

// Waits for a message, for the descriptor `also` (or -1), or for a signal. True if `also` is readable.
// With `until_connected` it also returns once sending is possible.
bool kt_client_wait(kt_client *client, int also, bool until_connected, int64_t most_ms);

// Never blocks. NULL if no well-formed message is waiting.
kt_envelope *kt_client_receive(kt_client *client, kt_arena *arena);

// Sends a request, again if need be, until the answer comes. NULL if that is a Failure or not the body
// expected, if the time runs out (FAULT_UNAVAILABLE), or on KT_STOP_NOW. Other messages are dropped.
kt_envelope *kt_client_call(kt_client *client, kt_arena *arena, kt_envelope request,
                            Katachi__V1__Envelope__BodyCase expected, int64_t patience_ms, kt_error *error);

// A health check: whether the broker answers and, unless `service` is NULL, lists a worker of that service
// whose id begins with `id_start`.
bool kt_broker_check(const kt_address *address, const char *service, const char *id_start, kt_error *error);

#endif

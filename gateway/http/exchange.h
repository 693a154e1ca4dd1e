// One HTTP request, as a route sees it. Each connection has a thread, so a route may block.
#ifndef KATACHI_HTTP_EXCHANGE_H
#define KATACHI_HTTP_EXCHANGE_H

#include <jansson.h>
#include <microhttpd.h>
#include <stdatomic.h>

#include "common/messaging/transfer.h"
#include "gateway/http/pool.h"

#define KT_PROTOBUF_TYPE "application/x-protobuf"

typedef struct {
    kt_pool pool;
    bool has_token, tls;
    kt_id token_hash;
    uint64_t most_upload_bytes;
    atomic_int requests_in_hand;
    atomic_ullong responses[6]; // by the status's first digit
} kt_gateway;

typedef struct {
    kt_upload upload; // of a route that takes a file
    kt_gateway *gateway;
    struct MHD_Connection *connection;
    const struct kt_route *route;
    const char *method, *path;
    char *arguments[2]; // the parts of the path that stand for the route's {braces}
    kt_arena arena;     // lives until the response has been sent
    kt_client *client;  // likewise
    KT_LIST(char) body;
    uint64_t received;
    unsigned status;
    struct MHD_Response *response;
    const char *job; // for the log
    kt_error error;
} kt_exchange;

// "" if it is absent.
const char *kt_exchange_header(const kt_exchange *self, const char *name);
const char *kt_exchange_query(const kt_exchange *self, const char *name);

// A query's number, from 0 to `most`. Leaves *number alone if it is absent; responds if it is wrong.
bool kt_exchange_number(double *number, kt_exchange *self, const char *name, double most);

// The body as JSON. NULL on failure, which is left in self->error.
json_t *kt_exchange_json(kt_exchange *self);

// About the job that the path names, which the log then names too.
Katachi__V1__JobQuery kt_exchange_job_query(kt_exchange *self);

// Whether the client has closed its connection.
bool kt_exchange_is_abandoned(const kt_exchange *self);

// Sets self->client. Responds if it cannot.
bool kt_exchange_connect(kt_exchange *self);

// Asks the broker. If the result is NULL, it has responded with the failure.
kt_envelope *kt_exchange_call(kt_exchange *self, kt_arena *arena, kt_envelope request,
                              Katachi__V1__Envelope__BodyCase expected);

// A route calls one of these. Each takes over the response or JSON, and NULL stands for lack of memory.
void kt_respond(kt_exchange *self, unsigned status, const char *type, struct MHD_Response *response);
void kt_respond_text(kt_exchange *self, unsigned status, const char *type, const char *text);
void kt_respond_json(kt_exchange *self, unsigned status, json_t *json);

// As protobuf if the client asks for that, or else as JSON.
void kt_respond_message(kt_exchange *self, unsigned status, const ProtobufCMessage *message);

// self->error as a problem, by RFC 9457. A status of 0 is chosen from the error and the broker's fault.
void kt_respond_problem(kt_exchange *self, unsigned status);
#define KT_PROBLEM(self, status, ...)                                                                        \
    (kt_error_set(&(self)->error, KT_ERROR_INPUT, __VA_ARGS__), kt_respond_problem((self), (status)), false)

// After responding.
void kt_respond_header(kt_exchange *self, const char *name, const char *value);

#endif

// Requests to a gateway. Each is sent again while the server is away, so each must be safe to repeat.
#ifndef KATACHI_CLI_HTTP_CLIENT_H
#define KATACHI_CLI_HTTP_CLIENT_H

#include "common/core/file.h"
#include "common/messaging/message.h"
#include "common/messaging/store.h"

typedef struct kt_http kt_http;

// KATACHI_TOKEN gives the token. `authority` is a PEM file to trust in place of the system's, or NULL.
// NULL on failure.
kt_http *kt_http_open(const char *url, const char *authority, kt_error *error);
void kt_http_close(kt_http *http);

typedef struct {
    const char *method, *path;
    const char *idempotency_key;
    const ProtobufCMessage *message; // the body, or
    const kt_input *file;            // the body
    bool parting;                    // tried once and briefly, even after a signal
    long status;                     // set from the response; 0 without one
} kt_http_request;

// The response as a message of that type. NULL on failure.
ProtobufCMessage *kt_http_ask(kt_http *http, kt_arena *arena, kt_http_request *request,
                              const ProtobufCMessageDescriptor *type, kt_error *error);

// Fails unless the content matches its id.
bool kt_http_download(kt_http *http, const char *id, kt_output *output, kt_error *error);

#endif

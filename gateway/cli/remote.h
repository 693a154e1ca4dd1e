// Jobs on a server, through its HTTP gateway.
#ifndef KATACHI_CLI_REMOTE_H
#define KATACHI_CLI_REMOTE_H

#include "gateway/cli/backend.h"
#include "gateway/cli/http_client.h"

typedef struct {
    const char *url; // NULL for none
    const char *authority;
} kt_server;

// From KATACHI_SERVER and KATACHI_CA.
kt_server kt_server_default(void);

#define KT_SERVER_FLAGS(server)                                                                              \
    {"--server", "URL", "the server to use (KATACHI_SERVER); KATACHI_TOKEN is its token",                    \
     .text = &(server)->url},                                                                                \
    {                                                                                                        \
        "--ca", "FILE", "a PEM certificate to trust for it (KATACHI_CA)", .text = &(server)->authority       \
    }

typedef struct {
    kt_backend backend;
    kt_http *http;
} kt_remote;

// NULL on failure. Close it through its backend.
kt_remote *kt_remote_open(const kt_server *server, kt_error *error);

// A request about one job, as in ("POST", id, "/cancel"). NULL on failure.
Katachi__V1__Job *kt_remote_job(kt_remote *remote, kt_arena *arena, const char *method, const char *id,
                                const char *rest, kt_error *error);

#endif

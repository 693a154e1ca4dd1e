#include "gateway/cli/remote.h"

enum {
    HTTP_NOT_FOUND = 404
};

static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

kt_server kt_server_default(void) {
    return (kt_server){variable("KATACHI_SERVER"), variable("KATACHI_CA")};
}

Katachi__V1__Job *kt_remote_job(kt_remote *remote, kt_arena *arena, const char *method, const char *id,
                                const char *rest, kt_error *error) {
    if (!kt_word_plain(id, KT_ID_LENGTH)) {
        kt_error_set(error, KT_ERROR_INPUT, "'%s' is not a job's id; 'katachi job list' shows them", id);
        return NULL;
    }
    kt_http_request request = {method, .path = kt_arena_print(arena, "/v1/jobs/%s%s", id, rest)};
    return KT_AS(job, kt_http_ask(remote->http, arena, &request, KT_DESCRIPTOR(job), error));
}

// A file that the server has already is not sent again.
static const char *offer(kt_backend *backend, kt_arena *arena, const char *path, kt_error *error) {
    kt_http *http = ((kt_remote *)backend)->http;
    kt_stored stored;
    if (!kt_hash_file(&stored, path, error)) {
        return NULL;
    }
    kt_http_request probe = {"HEAD", .path = kt_arena_print(arena, "/v1/files/%s", stored.id.text)};
    if (kt_http_ask(http, arena, &probe, KT_DESCRIPTOR(file), error)) {
        return kt_arena_print(arena, "%s", stored.id.text);
    }
    if (probe.status != HTTP_NOT_FOUND) {
        if (probe.status != 0 && error->code != KT_ERROR_CANCELLED) { // an answer to HEAD does not say why
            kt_http_ask(http, arena, &(kt_http_request){"GET", "/v1/workers", .parting = true},
                        KT_DESCRIPTOR(overview), error);
        }
        return NULL;
    }
    kt_input input;
    if (!kt_input_open(&input, path, error)) {
        kt_error_prefix(error, "%s", path);
        return NULL;
    }
    const Katachi__V1__File *file =
        KT_AS(file, kt_http_ask(http, arena, &(kt_http_request){"POST", "/v1/files", .file = &input},
                                KT_DESCRIPTOR(file), error));
    kt_input_close(&input);
    if (file && !kt_same(file->id, stored.id.text)) {
        kt_error_set(error, KT_ERROR_RESOURCE, "%s: it changed while it was being sent; try again", path);
        return NULL;
    }
    return file ? file->id : NULL;
}

static Katachi__V1__Job *submit(kt_backend *backend, kt_arena *arena, Katachi__V1__Graph *graph,
                                const char *key, kt_error *error) {
    kt_http *http = ((kt_remote *)backend)->http;
    kt_http_request request = {"POST", "/v1/jobs", key, .message = &graph->base};
    ProtobufCMessage *job = kt_http_ask(http, arena, &request, KT_DESCRIPTOR(job), error);
    if (!job && error->code == KT_ERROR_CANCELLED) { // the job may exist, and cancelling it takes its id
        request.parting = true;
        job = kt_http_ask(http, arena, &request, KT_DESCRIPTOR(job), error);
    }
    return KT_AS(job, job);
}

static Katachi__V1__Job *await(kt_backend *backend, kt_arena *arena, const char *id, uint32_t most_ms,
                               kt_error *error) {
    return kt_remote_job((kt_remote *)backend, arena, "GET", id,
                         kt_arena_print(arena, "?steps=false&wait=%g", most_ms / 1000.0), error);
}

static bool fetch(kt_backend *backend, const Katachi__V1__File *file, kt_output *output, kt_error *error) {
    return kt_http_download(((kt_remote *)backend)->http, file->id, output, error);
}

static void close_remote(kt_backend *backend, const char *abandoned) {
    kt_remote *self = (kt_remote *)backend;
    if (abandoned) {
        kt_arena arena = {0};
        kt_error error;
        kt_http_request request = {"POST", kt_arena_print(&arena, "/v1/jobs/%s/cancel", abandoned),
                                   .parting = true};
        if (!kt_http_ask(self->http, &arena, &request, KT_DESCRIPTOR(job), &error)) {
            fprintf(stderr, "katachi: job %s may still run; 'katachi job cancel' stops it\n", abandoned);
        }
        kt_arena_free(&arena);
    }
    kt_http_close(self->http);
    free(self);
}

kt_remote *kt_remote_open(const kt_server *server, kt_error *error) {
    if (!server->url) {
        kt_error_set(error, KT_ERROR_INPUT, "no server is named; give --server URL, or set KATACHI_SERVER");
        return NULL;
    }
    kt_remote *self = KT_NEW(kt_remote, 1);
    if (!(self || KT_FAIL_MEMORY(error)) ||
        !(self->http = kt_http_open(server->url, server->authority, error))) {
        free(self);
        return NULL;
    }
    self->backend = (kt_backend){offer, submit, await, fetch, close_remote};
    return self;
}

// A job's progress as server-sent events: "progress" whenever it changes, then "done" with the whole job.
#include "common/core/clock.h"
#include "common/core/signals.h"
#include "common/core/words.h"
#include "common/messaging/json.h"
#include "gateway/http/routes.h"
#include "gateway/plan/job_view.h"

enum {
    LOOK_MS = 200,
    BROKER_PATIENCE_MS = 2000,
    KEEP_ALIVE_MS = 10000, // so that a proxy does not take the stream for dead
    SEND_BYTES = 64 << 10
};

typedef struct {
    kt_exchange *exchange;
    kt_arena arena;     // of `unsent`
    const char *unsent; // the rest of the event in hand
    size_t unsent_size;
    char *last; // the latest job sent, as JSON
    int64_t sent_at;
    bool ended;
} stream;

static void set_event(stream *self, const char *text) {
    self->unsent = text;
    self->unsent_size = strlen(text);
    self->sent_at = kt_steady_ms();
}

static void offer_job(stream *self, const Katachi__V1__Job *job) {
    json_t *json = kt_job_to_json(job);
    char *text = json_dumps(json, KT_JSON_STYLE);
    json_decref(json);
    if (text && !(self->last && kt_same(text, self->last))) {
        self->ended = kt_state_ended(job->state);
        set_event(self, kt_arena_print(&self->arena, "event: %s\ndata: %s\n\n",
                                       self->ended ? "done" : "progress", text));
    }
    free(self->last);
    self->last = text;
}

// The stream outlasts a restart of the broker.
static bool await_event(stream *self) {
    kt_exchange *exchange = self->exchange;
    Katachi__V1__JobQuery query = kt_exchange_job_query(exchange);
    query.wait_ms = LOOK_MS;
    while (self->unsent_size == 0) {
        if (self->ended || kt_signals_stop() != KT_STOP_NONE || kt_exchange_is_abandoned(exchange)) {
            return false;
        }
        kt_arena_free(&self->arena);
        const kt_envelope *answer =
            kt_client_call(exchange->client, &self->arena, KT_ENVELOPE(GET_JOB, get_job, &query),
                           KT_BODY(JOB), BROKER_PATIENCE_MS, &exchange->error);
        if (answer) {
            offer_job(self, answer->job);
        } else if (exchange->client->fault != KT_FAULT(UNAVAILABLE)) {
            return false;
        }
        if (kt_steady_ms() - self->sent_at > KEEP_ALIVE_MS) {
            set_event(self, ":\n\n");
        }
    }
    return true;
}

static ssize_t read_stream(void *context, uint64_t position, char *buffer, size_t most) {
    (void)position;
    stream *self = context;
    if (!await_event(self)) {
        return MHD_CONTENT_READER_END_OF_STREAM;
    }
    const size_t size = self->unsent_size < most ? self->unsent_size : most;
    memcpy(buffer, self->unsent, size);
    self->unsent += size;
    self->unsent_size -= size;
    return (ssize_t)size;
}

static void free_stream(void *context) {
    stream *self = context;
    kt_arena_free(&self->arena);
    free(self->last);
    free(self);
}

void kt_route_events(kt_exchange *self) {
    Katachi__V1__JobQuery query = kt_exchange_job_query(self);
    const kt_envelope *answer =
        kt_exchange_call(self, &self->arena, KT_ENVELOPE(GET_JOB, get_job, &query), KT_BODY(JOB));
    if (!answer) {
        return;
    }
    stream *state = KT_NEW(stream, 1);
    struct MHD_Response *response = NULL;
    if (state) {
        state->exchange = self;
        offer_job(state, answer->job);
        response =
            MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, SEND_BYTES, read_stream, state, free_stream);
    }
    if (state && !response) {
        free_stream(state);
    }
    kt_respond(self, MHD_HTTP_OK, "text/event-stream", response);
}

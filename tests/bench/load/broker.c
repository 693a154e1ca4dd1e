#include "common/core/words.h"
#include "common/messaging/client.h"
#include "common/messaging/store.h"
#include "tests/bench/load/load.h"
#include "tests/support/require.h"

enum {
    PATIENCE_MS = 60000,
    IDLE_MS = 500
};

typedef struct {
    connection calls;
    kt_client client;
    kt_id id;
    uint64_t sequence;
} broker_link;

static void submit(connection *calls, long number) {
    broker_link *self = (broker_link *)calls;
    kt_arena arena = {0};
    kt_error error;
    Katachi__V1__Submit request = KATACHI__V1__SUBMIT__INIT;
    request.idempotency_key = kt_arena_print(&arena, "%s-%ld", self->id.text, number);
    request.graph = KT_MESSAGE(&arena, graph);
    KT_REQUIRE(request.graph);
    Katachi__V1__Step *step = KT_APPEND(&arena, request.graph, steps, step);
    KT_REQUIRE(step);
    step->name = step->operation = step->service = "nothing";
    // Its own parameters, or the broker would reuse another job's result.
    step->parameters =
        (ProtobufCBinaryData){strlen(request.idempotency_key), (uint8_t *)request.idempotency_key};
    KT_REQUIRE(kt_client_call(&self->client, &arena, KT_ENVELOPE(SUBMIT, submit, &request), KT_BODY(JOB),
                              PATIENCE_MS, &error));
    kt_arena_free(&arena);
}

static const Katachi__V1__Assignment *await_assignment(broker_link *self, kt_arena *arena) {
    for (const double until = seconds_now() + IDLE_MS / 1000.0; seconds_now() < until;) {
        kt_client_wait(&self->client, -1, false, IDLE_MS);
        for (const kt_envelope *message; (message = kt_client_receive(&self->client, arena));) {
            if (message->body_case == KT_BODY(ASSIGNMENT) &&
                message->assignment->sequence == self->sequence) {
                return message->assignment;
            }
        }
    }
    return NULL;
}

static bool send_status(broker_link *self, bool leaving) {
    Katachi__V1__WorkerStatus status = KATACHI__V1__WORKER_STATUS__INIT;
    status.id = self->id.text;
    status.service = "nothing";
    status.sequence = self->sequence;
    status.leaving = leaving;
    kt_client_wait(&self->client, -1, true, PATIENCE_MS);
    return kt_client_send(&self->client, &KT_ENVELOPE(STATUS, status, &status));
}

static double work(connection *calls) {
    broker_link *self = (broker_link *)calls;
    kt_arena arena = {0};
    kt_error error;
    const double asked = seconds_now();
    KT_REQUIRE(send_status(self, false));
    const Katachi__V1__Assignment *assignment = await_assignment(self, &arena);
    const double taken = assignment ? seconds_now() - asked : -1;
    if (assignment) {
        Katachi__V1__Finish finish = KATACHI__V1__FINISH__INIT;
        finish.lease = assignment->lease;
        finish.outcome = KT_MESSAGE(&arena, outcome);
        KT_REQUIRE(kt_client_call(&self->client, &arena, KT_ENVELOPE(FINISH, finish, &finish), KT_BODY(DONE),
                                  PATIENCE_MS, &error));
        self->sequence++;
    }
    kt_arena_free(&arena);
    return taken;
}

static void close_link(connection *calls) {
    broker_link *self = (broker_link *)calls;
    if (send_status(self, true)) {
        kt_client_wait(&self->client, -1, false, IDLE_MS);
    }
    kt_client_close(&self->client);
    free(self);
}

connection *connect_to_broker(const char *endpoint) {
    broker_link *self = KT_NEW(broker_link, 1);
    kt_error error;
    KT_REQUIRE(self && kt_client_open(&self->client, &(kt_address){.endpoint = endpoint}, &error));
    self->calls = (connection){submit, work, close_link};
    self->id = kt_id_random();
    return &self->calls;
}

#include "tests/fuzz/harness/inner_broker.h"

#include <string.h>
#include <zmq.h>

#include "services/broker/broker.h"
#include "tests/support/require.h"
#include "tests/support/scratch.h"

static uint8_t ids_made;
static kt_broker broker;
static void *dealer; // ZeroMQ's

static void fill_with_count(void *const bytes, const size_t size) {
    memset(bytes, ++ids_made, size);
}

static void set_up(void) {
    static randombytes_implementation counting = {.buf = fill_with_count};
    kt_error error;
    randombytes_set_implementation(&counting);
    KT_REQUIRE(sodium_init() >= 0); // it draws random bytes, the first time
    broker.port.context = zmq_ctx_new();
    broker.port.socket = zmq_socket(broker.port.context, ZMQ_ROUTER);
    dealer = zmq_socket(broker.port.context, ZMQ_DEALER);
    KT_REQUIRE(zmq_bind(broker.port.socket, "inproc://fuzz") == 0 &&
               zmq_connect(dealer, "inproc://fuzz") == 0);
    KT_REQUIRE(kt_store_open(&broker.queue.store, kt_scratch_path("data"), false, &error));
    KT_REQUIRE(kt_database_open(&broker.queue.database, NULL, &error));
}

void *kt_inner_broker_start(void) {
    if (!dealer) {
        set_up();
    }
    ids_made = 0;
    broker = (kt_broker){
        .port = {.context = broker.port.context, .socket = broker.port.socket},
        .queue = {.database = broker.queue.database, .store = broker.queue.store, .most_attempts = 2},
        .roster.lease_ms = INT64_MAX,
        .most_open_jobs = 4};
    return dealer;
}

void kt_inner_broker_turn(void) {
    int events = 0; // asking for them makes the socket notice what has come
    zmq_getsockopt(broker.port.socket, ZMQ_EVENTS, &events, &(size_t){sizeof events});
    // No request may make the commit fail: that would undo the other clients' requests of its turn.
    KT_REQUIRE(kt_broker_answer(&broker));
    kt_roster_dispatch(&broker.roster, &broker.queue, &broker.port);
}

void kt_inner_broker_work(const char *service) {
    kt_arena arena = {0};
    kt_worker worker = {0};
    snprintf(worker.service, sizeof worker.service, "%s", service);
    const int64_t number = kt_roster_next_step(&broker.roster, &broker.queue, &worker);
    const Katachi__V1__Step *step = number ? kt_queue_resolve_step(&broker.queue, &arena, number) : NULL;
    if (step && step->n_inputs > 0) {
        Katachi__V1__Outcome outcome = KATACHI__V1__OUTCOME__INIT;
        outcome.outputs = step->outputs;
        while (outcome.n_outputs < step->n_outputs) {
            outcome.outputs[outcome.n_outputs++]->file = step->inputs[0]->file;
        }
        kt_queue_record(&broker.queue, number, &outcome);
    }
    kt_inner_broker_turn();
    kt_arena_free(&arena);
}

// Emptying the job store is far quicker than making another.
void kt_inner_broker_stop(void) {
    kt_inner_broker_turn();
    while (zmq_recv(dealer, (char[1]){0}, 1, ZMQ_DONTWAIT) >= 0) {
    }
    KT_REQUIRE(sqlite3_exec(broker.queue.database.handle,
                            "DELETE FROM jobs; DELETE FROM steps; DELETE FROM links; DELETE FROM file_uses;"
                            "DELETE FROM pipelines",
                            NULL, NULL, NULL) == SQLITE_OK);
    kt_files_close(&broker.files);
    kt_folder_empty(broker.queue.store.files.text);
    kt_arena_free(&broker.port.held_bytes);
    KT_LIST_FREE(&broker.port.held);
    KT_LIST_FREE(&broker.roster.workers);
    KT_LIST_FREE(&broker.waiters);
}

// A new broker hears a series of envelopes, with dividers between, over a socket inside this process.
#include <zmq.h>

#include "services/broker/broker.h"
#include "tests/fuzz/harness/fuzz.h"
#include "tests/support/scratch.h"

enum {
    MOST_ENVELOPES = 32
};

static uint8_t ids_made;

// Ids count up as 0101..., 0202..., so that a later envelope can name an earlier one's job.
static void fill_with_count(void *const bytes, const size_t size) {
    memset(bytes, ++ids_made, size);
}

typedef struct {
    void *context, *router, *dealer; // ZeroMQ's
    kt_store store;
    kt_database database;
} lasting;

static void set_up(lasting *self) {
    static randombytes_implementation counting = {.buf = fill_with_count};
    kt_error error;
    randombytes_set_implementation(&counting);
    self->context = zmq_ctx_new();
    self->router = zmq_socket(self->context, ZMQ_ROUTER);
    self->dealer = zmq_socket(self->context, ZMQ_DEALER);
    KT_REQUIRE(zmq_bind(self->router, "inproc://fuzz") == 0 &&
               zmq_connect(self->dealer, "inproc://fuzz") == 0);
    KT_REQUIRE(kt_store_open(&self->store, kt_scratch_path("data"), false, &error));
    KT_REQUIRE(kt_database_open(&self->database, NULL, &error));
}

// False if an answer is a failure.
static bool take_answers(void *dealer, kt_error *error) {
    bool accepted = true;
    kt_arena arena = {0};
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    while (zmq_msg_recv(&frame, dealer, ZMQ_DONTWAIT) >= 0) {
        const kt_envelope *answer =
            KT_UNPACK(&arena, envelope, ((ProtobufCBinaryData){zmq_msg_size(&frame), zmq_msg_data(&frame)}));
        KT_REQUIRE(answer && answer->version == KT_PROTOCOL_VERSION);
        if (answer->body_case == KT_BODY(FAILURE)) {
            accepted = KT_FAIL(error, KT_ERROR_INPUT, "%s", answer->failure->message);
        }
    }
    zmq_msg_close(&frame);
    kt_arena_free(&arena);
    return accepted;
}

// Emptying the job store is far quicker than making another.
static void clear(lasting *self, kt_broker *broker) {
    self->database = broker->queue.database;
    KT_REQUIRE(sqlite3_exec(self->database.handle,
                            "DELETE FROM jobs; DELETE FROM steps; DELETE FROM links; DELETE FROM file_uses;"
                            "DELETE FROM pipelines",
                            NULL, NULL, NULL) == SQLITE_OK);
    kt_files_close(&broker->files);
    kt_folder_empty(self->store.files.text);
    kt_arena_free(&broker->port.held_bytes);
    KT_LIST_FREE(&broker->port.held);
    KT_LIST_FREE(&broker->roster.workers);
    KT_LIST_FREE(&broker->waiters);
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    static lasting self;
    if (!self.context) {
        set_up(&self);
    }
    ids_made = 0;
    kt_broker broker = {.port = {.context = self.context, .socket = self.router},
                        .queue = {.database = self.database, .store = self.store, .most_attempts = 2},
                        .roster.lease_ms = INT64_MAX,
                        .most_open_jobs = 4};
    bool accepted = true;
    for (int i = 0; i < MOST_ENVELOPES && input.size > 0; i++) {
        const kt_bytes envelope = kt_fuzz_next_piece(&input);
        KT_REQUIRE(zmq_send(self.dealer, envelope.data, envelope.size, 0) >= 0);
        kt_port_wait(&broker.port, 0);
        // No request may make the commit fail: that would undo the other clients' requests of its turn.
        KT_REQUIRE(kt_broker_answer(&broker));
        kt_roster_dispatch(&broker.roster, &broker.queue, &broker.port);
        accepted = take_answers(self.dealer, error) && accepted;
    }
    clear(&self, &broker);
    return accepted;
}

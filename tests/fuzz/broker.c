// A new broker hears a series of envelopes, with dividers between, over a socket inside this process.
#include "common/messaging/client.h"
#include "common/messaging/socket.h"
#include "tests/fuzz/harness/fuzz.h"
#include "tests/fuzz/harness/inner_broker.h"

enum {
    MOST_ENVELOPES = 32
};

// False if an answer is a failure.
static bool take_answers(void *dealer, kt_error *error) {
    bool accepted = true;
    kt_arena arena = {0};
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    while (zmq_msg_recv(&frame, dealer, ZMQ_DONTWAIT) >= 0) {
        const kt_envelope *answer = kt_envelope_of_frame(&arena, &frame);
        KT_REQUIRE(answer && answer->version == KT_PROTOCOL_VERSION);
        if (answer->body_case == KT_BODY(FAILURE)) {
            accepted = KT_FAIL(error, KT_ERROR_INPUT, "%s", answer->failure->message);
        }
    }
    zmq_msg_close(&frame);
    kt_arena_free(&arena);
    return accepted;
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    void *dealer = kt_inner_broker_start();
    bool accepted = true;
    for (int i = 0; i < MOST_ENVELOPES && input.size > 0; i++) {
        const kt_bytes envelope = kt_fuzz_next_piece(&input);
        KT_REQUIRE(zmq_send(dealer, envelope.data, envelope.size, 0) >= 0);
        kt_inner_broker_turn();
        accepted = take_answers(dealer, error) && accepted;
    }
    kt_inner_broker_stop();
    return accepted;
}

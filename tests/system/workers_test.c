// Workers that share no disk with the broker, and what else may knock at its socket.
#include <signal.h>
#include <zmq.h>

#include "common/messaging/client.h"
#include "tests/support/scratch.h"
#include "tests/system/harness/server.h"

TestSuite(workers, .init = use_probe, .fini = end_processes, .timeout = 180);

#define KEYED "--workers segmentation=0 --broker-listen tcp://%s --key broker.key --allow allowed"

static pid_t start_remote_worker(const char *endpoint, const char *key, const char *flags) {
    return start(
        "katachi-segmentation --broker tcp://%s --cache %s-cache --key %s.key --broker-key broker.pub %s",
        endpoint, key, key, flags);
}

static pid_t start_keyed_server(const char *endpoint) {
    must("katachi keygen broker && katachi keygen known && katachi keygen unknown && cp known.pub allowed");
    return start_server(text(KEYED, endpoint));
}

Test(workers, a_remote_worker_moves_files_of_several_chunks_both_ways) {
    const char *endpoint = free_address();
    start_keyed_server(endpoint);
    start_remote_worker(endpoint, "known", "--cache-size 4");
    for (int i = 0; i < 2; i++) {
        must("(echo pass a; head -c 2500000 /dev/urandom) > a.job && katachi segment a.job -o a.ply && cmp "
             "a.job a.ply");
    }
    cr_assert_str_eq(must("ls known-cache/files | wc -l"), "1", "the cache keeps to its size");
    cr_assert_str_eq(must("stat -c %%a known.key"), "600");
}

Test(workers, a_remote_worker_sends_a_long_result_whole_and_replaces_a_damaged_copy) {
    const char *endpoint = free_address();
    start_keyed_server(endpoint);
    start_remote_worker(endpoint, "known", "");
    script("long", "a");
    const char *format = at(must("katachi info a.job --json"), "format");
    cr_assert(strlen(format) == 3000000 && kt_same(format + strspn(format, " "), "a"));
    must("echo pass x | tee known-cache/files/* && katachi segment a.job -o a.ply && cmp a.job a.ply");
}

Test(workers, a_remote_step_that_was_acknowledged_may_use_the_disks_reserve) {
    const char *endpoint = free_address();
    const pid_t server = start_keyed_server(endpoint);
    script("pass", "a");
    const char *job = must("katachi segment a.job -o a.ply --detach");
    kill_session(server);
    start_server(text(KEYED " --reserve 1e9", endpoint));
    start_remote_worker(endpoint, "known", "");
    must("katachi job wait %s -o a.ply && cmp a.job a.ply", job);
}

Test(workers, an_unknown_key_is_refused_until_it_is_allowed) {
    const char *endpoint = free_address();
    const pid_t server = start_keyed_server(endpoint);
    script("pass", "a");
    const char *job = submit("a");
    const pid_t stranger = start_remote_worker(endpoint, "unknown", "");
    start("katachi-segmentation --broker tcp://%s --cache keyless", endpoint);
    EVENTUALLY(strstr(log_of(server), "key_refused"));
    cr_assert_str_eq(at(must("katachi job workers --json"), "workers/#"), "0");
    cr_assert_eq(line_count("a.runs"), 0);
    kill(stranger, SIGINT);
    must("cat unknown.pub >> allowed");
    start_remote_worker(endpoint, "unknown", "");
    assert_succeeds(job, "a");
}

Test(workers, the_broker_does_not_listen_off_loopback_without_keys) {
    assert_refused(run("katachi-broker --data data --listen tcp://0.0.0.0:18468"), "give --key and --allow");
    assert_refused(run("katachi keygen a > /dev/null; katachi keygen a"), "a.key: it exists already");
}

Test(workers, malformed_frames_are_answered_and_harm_no_job) {
    const pid_t server = start_server("");
    script("gate", "a");
    const char *job = submit("a");
    kt_client client;
    kt_error error;
    kt_arena arena = {0};
    cr_assert(kt_client_open(&client, &(kt_address){.endpoint = "ipc://data/broker.socket"}, &error));
    uint32_t noise = 1;
    for (uint32_t body = KT_BODY(FAILURE); body <= KT_BODY(FINISH) + 1; body++) {
        // Each request with all its fields missing, then with noise for a body, then cut short.
        uint8_t frame[40] = {0x08, KT_PROTOCOL_VERSION, (uint8_t)(body << 3 | 0x82), (uint8_t)(body >> 4), 0};
        zmq_send(client.socket, frame, 5, 0);
        frame[4] = sizeof frame - 5;
        for (size_t i = 5; i < sizeof frame; i++) {
            frame[i] = (uint8_t)((noise = noise * 1664525 + 1013904223) >> 24);
        }
        zmq_send(client.socket, frame, sizeof frame, 0);
        zmq_send(client.socket, frame, sizeof frame / 2, 0);
    }
    zmq_send(client.socket, "two", 3, ZMQ_SNDMORE);
    zmq_send(client.socket, "frames", 6, 0);
    zmq_send(client.socket, "", 0, 0);
    Katachi__V1__Empty nothing = KATACHI__V1__EMPTY__INIT;
    kt_envelope later = KT_ENVELOPE(GET_OVERVIEW, get_overview, &nothing);
    later.version++;
    cr_assert_null(kt_client_call(&client, &arena, later, KT_BODY(OVERVIEW), 30000, &error));
    ASSERT_HAS(error.message, "protocol 1");
    kt_client_close(&client);
    kt_arena_free(&arena);
    kt_scratch_text("a.open", "");
    assert_succeeds(job, "a");
    cr_assert_null(strstr(log_of(server), "process_ended"));
}

Test(workers, a_job_that_fits_no_worker_says_so_and_waits_for_one) {
    start_server("--workers segmentation=0");
    must("echo pass a > a.job && truncate -s 2M a.job");
    const char *job = submit("a");
    cr_assert_str_eq(at(show(job), "stage"), "waiting for a segmentation worker to connect");
    start("katachi-segmentation --broker ipc://data/broker.socket --store data --memory 1");
    EVENTUALLY(strstr(at(show(job), "stage"), "waiting for a segmentation worker with "));
    cr_assert_eq(line_count("a.runs"), 0);
    start("katachi-segmentation --broker ipc://data/broker.socket --store data");
    assert_succeeds(job, "a");
}

Test(workers, priority_goes_first_and_a_small_job_passes_a_large_one) {
    const pid_t server = start_server("--workers segmentation=0");
    script("pass", "small");
    script("pass", "urgent");
    must("echo pass large > large.job && truncate -s 30M large.job");
    const char *large = submit("large");
    const char *small = submit("small");
    const char *urgent = must("katachi info urgent.job --detach --priority 1");
    start("katachi-segmentation --broker ipc://data/broker.socket --store data");
    assert_succeeds(large, "large");
    const char *log = log_of(server);
    const char *ends[] = {urgent, small, large};
    for (size_t i = 0; i < KT_COUNT_OF(ends); i++) {
        log = strstr(log, text("\"job_ended\",\"job\":\"%s", ends[i]));
        cr_assert_not_null(log, "job %zu ended out of turn", i);
    }
}

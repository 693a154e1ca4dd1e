// An acknowledged job is on disk, runs until it succeeds or uses up its attempts, and records one result.
#include <signal.h>

#include "common/core/random.h"
#include "tests/support/scratch.h"
#include "tests/system/harness/server.h"

TestSuite(durability, .init = use_probe, .fini = end_processes, .timeout = 180);

static const char *step_of(const char *job, const char *field) {
    return at(show(job), text("steps/0/%s", field));
}

// Kills one program, or with NULL all of them, while one job has ended, one runs, one is queued and one
// has a step waiting for another. Returns the running one's failed attempts.
static const char *kill_amid_jobs(const char *program, int runs_expected) {
    const bool loses_worker = program && kt_same(program, "katachi-segmentation");
    const pid_t server = start_server(loses_worker ? SHORT_LEASE : "");
    script("pass", "ended");
    script("gate", "running");
    script("pass", "queued");
    script("pass", "chained");
    kt_scratch_text("p.json",
                    "{\"steps\": [{\"operation\": \"segment\", \"inputs\": {\"scan\": \"chained.job\"}},"
                    "{\"operation\": \"info\", \"inputs\": {\"file\": {\"step\": \"segment\"}}}]}");
    const char *ended = submit("ended");
    assert_succeeds(ended, "ended");
    const char *running = submit("running");
    const pid_t attempt = await_attempt("running", 1);
    const char *queued = submit("queued");
    const char *chained = must("katachi run p.json --detach");
    const pid_t waiter = start("katachi job wait %s --json", running);
    if (!program) {
        kill_session(server);
        start_server("");
    } else {
        const pid_t victim = kt_same(program, "attempt")    ? attempt
                             : kt_same(program, "launcher") ? parent_of(attempt)
                                                            : session_member(server, program);
        cr_assert_gt(victim, 0);
        kill(victim, SIGKILL);
    }
    cr_assert_str_eq(step_of(ended, "state"), "STATE_SUCCEEDED");
    EVENTUALLY(runs_expected == 1 || !is_alive(attempt));
    kt_scratch_text("running.open", "");
    cr_assert_str_eq(at(finish(waiter).out, "format"), "running");
    assert_succeeds(queued, "queued");
    cr_assert_str_eq(at(must("katachi job wait %s --json", chained), "steps/1/result/format"), "chained");
    cr_assert_str_eq(at(must("katachi job list --json"), "jobs/#"), "4");
    cr_assert_eq(line_count("ended.runs"), 1);
    cr_assert_eq(line_count("running.runs"), runs_expected);
    cr_assert_eq(line_count("queued.runs"), 1);
    cr_assert_eq(line_count("chained.runs"), 2);
    return step_of(running, "failed_attempts");
}

Test(durability, killing_the_gateway_costs_nothing) {
    cr_assert_str_eq(kill_amid_jobs("katachi-gateway", 1), "0");
}

Test(durability, killing_the_broker_does_not_even_stop_the_running_step) {
    cr_assert_str_eq(kill_amid_jobs("katachi-broker", 1), "0");
}

Test(durability, killing_the_worker_costs_one_attempt) {
    cr_assert_str_eq(kill_amid_jobs("katachi-segmentation", 2), "1");
}

Test(durability, killing_the_launcher_costs_one_attempt) {
    cr_assert_str_eq(kill_amid_jobs("launcher", 2), "1");
}

Test(durability, killing_the_attempt_costs_one_attempt) {
    cr_assert_str_eq(kill_amid_jobs("attempt", 2), "1");
}

Test(durability, killing_everything_costs_no_attempt) {
    cr_assert_str_eq(kill_amid_jobs(NULL, 2), "0");
}

// The step has ended, but the broker has not heard of it.
static void kill_before_the_result_is_recorded(const char *program) {
    const pid_t server = start_server(SHORT_LEASE);
    script("gate", "a");
    const char *job = submit("a");
    const pid_t attempt = await_attempt("a", 1);
    const pid_t broker = session_member(server, "katachi-broker");
    kill(broker, SIGSTOP);
    kt_scratch_text("a.open", "");
    EVENTUALLY(!is_alive(attempt));
    kill(session_member(server, program), SIGKILL);
    kill(broker, SIGCONT);
    assert_succeeds(job, "a");
    cr_assert_str_eq(at(must("katachi job workers --json"), "steps_succeeded"), "1");
}

Test(durability, a_result_outlives_the_broker_that_was_to_record_it) {
    kill_before_the_result_is_recorded("katachi-broker");
    cr_assert_eq(line_count("a.runs"), 1);
}

Test(durability, a_worker_killed_with_its_result_in_hand_loses_no_job) {
    kill_before_the_result_is_recorded("katachi-segmentation");
}

static void kill_amid_transfers(const char *program) {
    const pid_t server = start_server("");
    must("echo pass a > a.job && truncate -s 20M a.job");
    const pid_t broker = session_member(server, "katachi-broker");
    const pid_t command = start("katachi segment a.job -o a.ply");
    EVENTUALLY(is_receiving(broker) || line_count("a.runs") > 0);
    kill(session_member(server, program), SIGKILL);
    EVENTUALLY(strstr(log_of(server), "job_ended") && strstr(log_of(server), "process_ended"));
    kill(session_member(server, program), SIGKILL);
    const outcome result = finish(command);
    cr_assert_eq(result.status, 0, "%s", result.err);
    must("cmp a.job a.ply");
    cr_assert_str_eq(at(must("katachi job list --json"), "jobs/#"), "1");
}

Test(durability, a_command_rides_out_a_gateway_killed_in_its_upload_and_its_download) {
    kill_amid_transfers("katachi-gateway");
}

Test(durability, a_command_rides_out_a_broker_killed_in_its_upload_and_its_download) {
    kill_amid_transfers("katachi-broker");
}

Test(durability, after_a_restart_a_step_stays_with_the_worker_that_began_it) {
    const pid_t server = start_server("--workers segmentation=2");
    script("gate", "a");
    const char *job = submit("a");
    const pid_t first = await_attempt("a", 1);
    const pid_t slow = parent_of(parent_of(first));
    kill(slow, SIGSTOP);
    kill(session_member(server, "katachi-broker"), SIGKILL);
    const pid_t second = await_attempt("a", 2);
    kill(slow, SIGCONT);
    EVENTUALLY(!is_alive(second) || !is_alive(first));
    cr_assert(is_alive(first));
    kt_scratch_text("a.open", "");
    assert_succeeds(job, "a");
    cr_assert_str_eq(step_of(job, "failed_attempts"), "0");
}

// Reaches the moments that no test can hold still, as between a commit and its acknowledgement.
Test(durability, commands_amid_random_kills_each_make_one_job_and_get_their_own_answer) {
    static const char *const programs[] = {"katachi-broker", "katachi-gateway", "katachi-segmentation"};
    const pid_t server = start_server(SHORT_LEASE " --attempts 100");
    pid_t commands[18];
    kt_random random = {8};
    for (size_t i = 0; i < KT_COUNT_OF(commands); i++) {
        script("pass", text("%zu", i));
        commands[i] = start("katachi segment %zu.job -o %zu.ply", i, i);
        if (i % 3 == 2) {
            usleep(kt_random_below(&random, 100000));
            kill(session_member(server, programs[i / 3 % KT_COUNT_OF(programs)]), SIGKILL);
        }
    }
    for (size_t i = 0; i < KT_COUNT_OF(commands); i++) {
        const outcome result = finish(commands[i]);
        cr_assert_eq(result.status, 0, "%s", result.err);
        cr_assert_str_eq(content_of(text("%zu.ply", i)), text("pass %zu\n", i));
    }
    cr_assert_str_eq(at(must("katachi job list --json"), "jobs/#"), "18");
}

Test(durability, a_worker_that_returns_late_has_its_result_refused) {
    const pid_t server = start_server(SHORT_LEASE);
    script("gate", "a");
    const char *job = submit("a");
    const pid_t attempt = await_attempt("a", 1);
    const pid_t late = session_member(server, "katachi-segmentation");
    kill(late, SIGSTOP);
    kt_scratch_text("a.open", "");
    EVENTUALLY(!is_alive(attempt));
    start("katachi-segmentation --broker ipc://data/broker.socket --store data");
    assert_succeeds(job, "a");
    const char *before = show(job);
    kill(late, SIGCONT);
    EVENTUALLY(strstr(log_of(server), "stale_result"));
    cr_assert_str_eq(show(job), before);
    cr_assert_str_eq(at(must("katachi job workers --json"), "steps_succeeded"), "1");
}

Test(durability, a_crash_is_tried_five_times_and_bad_input_once) {
    start_server("");
    script("crash", "a");
    script("refuse", "b");
    const char *job = submit("a");
    assert_refused(run("katachi job wait %s", job), "a.job: info crashed");
    cr_assert_eq(line_count("a.runs"), 5);
    assert_refused(run("katachi info b.job"), "b.job: line 1: refused");
    cr_assert_eq(line_count("b.runs"), 1);
    kt_scratch_text("a.open", "");
    must("katachi job retry %s", job);
    assert_succeeds(job, "a");
}

Test(durability, a_step_that_hangs_is_stopped_at_the_time_limit) {
    start_server("--time-limit 0.3 --attempts 2");
    script("gate", "a");
    assert_refused(run("katachi info a.job"), "took over 0.3 s");
}

Test(durability, cancel_and_ctrl_c_stop_the_running_process) {
    start_server("");
    script("gate", "a");
    const char *job = submit("a");
    pid_t attempt = await_attempt("a", 1);
    cr_assert_str_eq(at(must("katachi job cancel %s --json", job), "state"), "STATE_CANCELLED");
    EVENTUALLY(!is_alive(attempt));
    assert_refused(run("katachi job wait %s", job), "cancelled");

    const pid_t command = start("katachi info a.job");
    attempt = await_attempt("a", 2);
    kill(command, SIGINT);
    cr_assert_eq(finish(command).status, 128 + SIGINT);
    EVENTUALLY(!is_alive(attempt));
    cr_assert_str_eq(at(must("katachi job list --state cancelled --json"), "jobs/#"), "2");
}

Test(durability, ctrl_c_before_the_answer_to_a_submission_still_cancels_its_job) {
    const pid_t server = start_server("");
    const pid_t broker = session_member(server, "katachi-broker");
    const char *threads = text("ls /proc/%d/task | wc -l", session_member(server, "katachi-gateway"));
    const char *idle = must("%s", threads);
    kill(broker, SIGSTOP);
    const pid_t command = start("katachi families absent.stl"); // with no file to send, it submits at once
    EVENTUALLY(!kt_same(must("%s", threads), idle));
    kill(command, SIGINT);
    usleep(1200000); // libcurl looks for a signal once a second
    kill(broker, SIGCONT);
    cr_assert_eq(finish(command).status, 128 + SIGINT);
    cr_assert_str_eq(at(must("katachi job list --json"), "jobs/0/state"), "STATE_CANCELLED");
}

Test(durability, sigterm_finishes_the_running_step_and_starts_no_other) {
    const pid_t server = start_server("");
    script("gate", "a");
    script("pass", "b");
    const char *running = submit("a");
    await_attempt("a", 1);
    const char *queued = submit("b");
    const pid_t broker = session_member(server, "katachi-broker");
    kill(server, SIGTERM);
    EVENTUALLY(http("", "/readyz").status == 503);
    kill(broker, SIGTERM); // systemd tells every process itself
    ASSERT_HAS(http("", "/readyz").out, "is stopping");
    kt_scratch_text("a.open", "");
    cr_assert_eq(finish(server).status, 0);
    cr_assert_eq(session_size(server), 0);
    cr_assert_eq(line_count("b.runs"), 0);
    start_server("");
    assert_succeeds(running, "a");
    assert_succeeds(queued, "b");
    cr_assert_eq(line_count("a.runs"), 1);
}

Test(durability, the_children_of_a_killed_supervisor_end) {
    const pid_t server = start_server("");
    kill(server, SIGKILL);
    EVENTUALLY(session_size(server) == 0);
}

Test(durability, a_second_server_on_the_same_data_is_refused) {
    start_server("");
    const outcome second = run("ADDRESS=%s; " SERVE, free_address());
    cr_assert_eq(second.status, 2);
    ASSERT_HAS(second.err, "another broker is using it");
    script("pass", "a");
    assert_succeeds(submit("a"), "a");
}

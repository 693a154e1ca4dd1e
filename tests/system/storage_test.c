// The store: reuse, limits, full disks, retention and backups.
#include <signal.h>

#include "tests/support/scratch.h"
#include "tests/system/harness/server.h"

TestSuite(storage, .init = use_probe, .fini = end_processes, .timeout = 180);

Test(storage, an_identical_step_reuses_its_result_and_a_different_one_does_not) {
    start_server("");
    script("pass", "a");
    must("katachi segment a.job -o first.ply && mkdir again && katachi segment a.job -o again/first.ply");
    cr_assert_str_eq(content_of("again/first.ply"), "pass a\n");
    cr_assert_eq(line_count("a.runs"), 1);
    must("katachi segment a.job -o first.ply --units in");
    cr_assert_eq(line_count("a.runs"), 2);
}

Test(storage, a_full_queue_refuses_new_work_until_there_is_room) {
    start_server("--most-jobs 1");
    script("gate", "a");
    script("pass", "b");
    const char *job = submit("a");
    assert_refused(run("katachi info b.job"), "the queue is full");
    cr_assert_eq(http("", "/readyz").status, 503);
    kt_scratch_text("a.open", "");
    assert_succeeds(job, "a");
    assert_succeeds(submit("b"), "b");
}

Test(storage, the_reserve_refuses_new_work_and_serves_what_is_stored) {
    const pid_t server = start_server("");
    script("pass", "a");
    script("pass", "b");
    const char *job = submit("a");
    assert_succeeds(job, "a");
    kill_session(server);
    start_server("--reserve 1e9");
    assert_refused(run("katachi info a.job"), "disk is full");
    assert_refused(run("katachi info b.job"), "disk is full");
    assert_succeeds(job, "a");
}

Test(storage, a_disk_that_really_fills_harms_nothing) {
    if (run("mkdir data && unshare -rm mount -t tmpfs tmpfs data").status != 0) {
        cr_skip_test("this machine allows no private file system");
    }
    choose_address();
    const pid_t server =
        start("unshare -rm sh -c 'mount -t tmpfs -o size=3m tmpfs data && exec " SERVE " --reserve 0'");
    await_server(server);
    script("pass", "a");
    script("gate", "b");
    const char *ended = submit("a");
    assert_succeeds(ended, "a");
    const char *running = submit("b");
    await_attempt("b", 1);
    assert_refused(run("head -c 5000000 /dev/urandom > large.job; katachi info large.job"), "No space left");
    const char *filler = text("/proc/%d/cwd/data/filler", server);
    cr_assert_neq(run("cat /dev/zero > %s", filler).status, 0);
    assert_refused(run("katachi info a.job"), "the job store failed");
    assert_succeeds(ended, "a");
    kt_scratch_text("b.open", "");
    EVENTUALLY(strstr(log_of(server), "result_not_recorded"));
    cr_assert_eq(unlink(filler), 0);
    assert_succeeds(running, "b");
    cr_assert_str_eq(at(must("katachi job list --json"), "jobs/#"), "2");
}

Test(storage, old_jobs_and_their_files_go_but_not_those_of_an_open_job) {
    const pid_t server = start_server("");
    script("pass", "a");
    script("gate", "b");
    const char *ended = submit("a");
    assert_succeeds(ended, "a");
    const char *open = submit("b");
    kill_session(server);
    start_server("--keep-days 0.000001");
    EVENTUALLY(kt_same(run("sleep 0.2; cat data/files/*").out, "gate b\n"));
    assert_refused(run("katachi job show %s", ended), "there is no job");
    EVENTUALLY(kt_same(at(show(open), "state"), "STATE_RUNNING"));
}

Test(storage, a_backup_of_a_running_server_restores_whole) {
    const pid_t server = start_server("");
    script("pass", "a");
    script("gate", "b");
    const char *ended = must("katachi segment a.job -o a.ply --detach");
    must("katachi job wait %s && katachi backup copy --data data", ended);
    const char *running = submit("b");
    must("katachi backup copy --data data");
    kill_session(server);
    must("rm -r data && mv copy data && touch b.open");
    start_server("");
    must("katachi job wait %s --into saved", ended);
    cr_assert_str_eq(content_of("saved/a.ply"), "pass a\n");
    assert_succeeds(running, "b");
}

// Returns the id of a.job, which the store then has with other content.
static const char *damage_stored_file(void) {
    script("pass", "a");
    const char *job = submit("a");
    assert_succeeds(job, "a");
    const char *id = must("b2sum -l 256 a.job | cut -d ' ' -f 1");
    must("echo pass x | dd of=data/files/%s conv=nocreat", id);
    return id;
}

Test(storage, a_damaged_file_is_never_handed_out_as_whole) {
    start_server("");
    const char *id = damage_stored_file();
    cr_assert_neq(run("curl -sf $KATACHI_SERVER/v1/files/%s", id).status, 0);
    cr_assert_eq(http("-I", text("/v1/files/%s", id)).status, 404, "so that clients send it again");
}

Test(storage, a_damaged_file_is_never_measured_and_sending_it_again_mends_it) {
    start_server("");
    damage_stored_file();
    assert_refused(run("katachi segment a.job"), "a.job: stored file");
    cr_assert_eq(line_count("x.runs"), 0);
    cr_assert_str_eq(must("katachi segment a.job -o a.ply > /dev/null && cat a.ply"), "pass a");
}

Test(storage, a_backup_names_a_damaged_file_and_saves_the_rest) {
    const pid_t server = start_server("");
    const char *id = damage_stored_file();
    script("pass", "b");
    const char *job = must("katachi segment b.job -o b.ply --detach");
    must("katachi job wait %s", job);
    assert_refused(run("katachi backup copy --data data"), text("%s: it no longer matches its hash", id));
    kill_session(server);
    must("rm -r data && mv copy data");
    start_server("");
    assert_refused(run("katachi job wait %s -o b.png", job), "the job made a .ply file");
    cr_assert_str_eq(must("katachi job wait %s -o b.ply > /dev/null && cat b.ply", job), "pass b");
}

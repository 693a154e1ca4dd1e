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
    start_server("--keep-days 0.00003"); // 2.6 seconds
    script("pass", "a");
    script("gate", "b");
    const char *ended = submit("a");
    const char *open = submit("b");
    EVENTUALLY(strstr(run("sleep 0.3; katachi job show %s", ended).err, "there is no job"));
    EVENTUALLY(kt_same(must("sleep 0.3; cat data/files/*"), "gate b"));
    cr_assert_str_eq(at(show(open), "state"), "STATE_RUNNING");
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

Test(storage, a_damaged_file_is_never_handed_out_as_whole) {
    start_server("");
    script("pass", "a");
    assert_succeeds(submit("a"), "a");
    const char *id = must("ls data/files");
    cr_assert_str_eq(id, must("b2sum -l 256 a.job | cut -d ' ' -f 1"));
    must("echo pass x > data/files/%s", id);
    cr_assert_neq(run("curl -sf $KATACHI_SERVER/v1/files/%s", id).status, 0);
    assert_refused(run("katachi backup copy --data data"), "no longer matches its hash");
}

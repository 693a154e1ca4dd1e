#include <signal.h>

#include "tests/support/scratch.h"
#include "tests/system/harness/server.h"

#define WATCH "katachi watch scans --pipeline p.json --settle 0.2"

static void make_folder_and_pipeline(void) {
    use_probe();
    must("mkdir scans");
    kt_scratch_text("p.json", "{\"steps\": [{\"operation\": \"segment\", \"inputs\": {\"scan\": \"{input}\"},"
                              "\"outputs\": {\"labels\": \"{name}.txt\"}}]}");
}

TestSuite(watch, .init = make_folder_and_pipeline, .fini = end_processes, .timeout = 180);

Test(watch, each_scan_runs_once_across_restarts_and_again_when_it_changes) {
    must("echo pass a > scans/a.stl; echo refuse b > scans/b.stl; echo pass c > scans/c.stl.part");
    const outcome first = run(WATCH " --once");
    cr_assert_eq(first.status, 2);
    ASSERT_HAS(first.out, "b.stl: failed, in scans/results/b: scans/b.stl: line 1: refused");
    cr_assert_str_eq(at(content_of("scans/results/a/job.json"), "state"), "STATE_SUCCEEDED");
    must("touch -d yesterday scans/a.stl; printf '{\"name\":\"cut' >> scans/results/watch-ledger.jsonl");
    cr_assert_str_empty(must(WATCH " --once"));
    must("echo pass a again > scans/a.stl; " WATCH " --once");
    cr_assert_str_eq(content_of("scans/results/a/a.txt"), "pass a\n");
    cr_assert_str_eq(content_of("scans/results/a-2/a.txt"), "pass a again\n");
    cr_assert(line_count("a.runs") == 2 && line_count("b.runs") == 1 && line_count("c.runs") == 0);
}

Test(watch, a_scan_that_is_still_open_is_left_alone) {
    FILE *scanner = fopen("scans/a.stl", "we");
    cr_assert(scanner && fputs("pass a\n", scanner) >= 0 && fflush(scanner) == 0);
    must("echo pass b > scans/b.stl");
    start(WATCH);
    await_attempt("b", 1);
    cr_assert_eq(line_count("a.runs"), 0);
    assert_refused(run(WATCH), "another 'katachi watch' is using it");
    fputs("the rest\n", scanner);
    fclose(scanner);
    EVENTUALLY(kt_same(content_of("scans/results/a/a.txt"), "pass a\nthe rest\n"));
    cr_assert_eq(line_count("a.runs"), 1);
}

Test(watch, a_doubt_is_told_and_an_interrupted_round_is_no_success) {
    must("echo doubt a > scans/a.stl");
    const outcome doubted = run(WATCH " --once");
    cr_assert_eq(doubted.status, 1);
    ASSERT_HAS(doubted.out, "a.stl: out of tolerance or unverified, in");
    must("echo gate b > scans/b.stl");
    const pid_t watcher = start(WATCH " --once");
    await_attempt("b", 1);
    kill(watcher, SIGTERM);
    cr_assert_eq(finish(watcher).status, 128 + SIGTERM);
}

Test(watch, a_watcher_killed_after_submitting_takes_up_the_same_job) {
    start_server("");
    must("echo gate a > scans/a.stl");
    const pid_t watcher = start(WATCH);
    await_attempt("a", 1);
    kill_session(watcher);
    must("touch a.open; " WATCH " --once");
    cr_assert_str_eq(content_of("scans/results/a/a.txt"), "gate a\n");
    cr_assert_str_eq(at(must("katachi job list --json"), "jobs/#"), "1");
}

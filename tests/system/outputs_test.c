// A command that is stopped, or cannot save one of its outputs, saves none, and harms no older file.
#include <fcntl.h>
#include <signal.h>

#include "tests/support/scratch.h"
#include "tests/system/harness/server.h"

TestSuite(outputs, .init = use_probe, .fini = end_processes, .timeout = 120);

static void make_older_files(void) {
    script("pass", "a");
    must("mkdir out && echo precious > out/older.ply && echo precious > out/older.txt");
}

static void assert_only_older_files(void) {
    cr_assert_str_eq(must("cd out && ls -A && cat *"), "older.ply\nolder.txt\nprecious\nprecious");
}

Test(outputs, either_one_failing_keeps_the_other_from_appearing) {
    make_older_files();
    must("ln -s /dev/full full.ply");
    for (int on_server = 0; on_server < 2; on_server++) {
        if (on_server) {
            start_server("");
        }
        assert_refused(run("katachi segment a.job -o out/older.ply --labels /dev/full"), "No space left");
        assert_refused(run("katachi segment a.job -o out/new.ply --labels /dev/full"), "No space left");
        assert_refused(run("katachi segment a.job -o full.ply --labels out/older.txt"), "full.ply: cannot");
        assert_only_older_files();
    }
}

Test(outputs, waiting_for_a_job_saves_all_or_none) {
    make_older_files();
    start_server("");
    const char *job = must("katachi segment a.job -o older.ply --labels taken --detach");
    must("mkdir out/taken");
    assert_refused(run("katachi job wait %s --into out", job), "out/taken: cannot be written");
    must("rmdir out/taken");
    assert_only_older_files();
}

Test(outputs, a_signal_between_two_outputs_leaves_neither) {
    make_older_files();
    must("mkfifo pipe"); // opening it holds the command, once the first output is written
    const int signals[] = {SIGINT, SIGKILL};
    for (size_t i = 0; i < KT_COUNT_OF(signals); i++) {
        unlink("a.runs");
        const pid_t command = start("katachi segment a.job -o out/older.ply --labels pipe");
        await_attempt("a", 1);
        EVENTUALLY(run("ls -l /proc/%d/fd | grep /out/", command).status == 0);
        kill(command, signals[i]);
        const int reader = open("pipe", O_RDONLY | O_NONBLOCK | O_CLOEXEC);
        cr_assert_eq(finish(command).status, 128 + signals[i]);
        close(reader);
        assert_only_older_files();
    }
}

// Runs the line where the folder "small" is a disk of that many pages.
static outcome run_with_small_disk(int pages, const char *line) {
    if (run("unshare --map-root-user --mount true").status != 0) {
        cr_skip_test("this system allows no mount namespace");
    }
    return run("mkdir -p small && unshare --map-root-user --mount sh -c "
               "'mount -t tmpfs -o nr_blocks=%d none small && %s'",
               pages, line);
}

Test(outputs, a_disk_with_room_for_one_of_two_gets_neither) {
    script("pass", "a");
    assert_refused(run_with_small_disk(2, "echo precious > small/older.ply; "
                                          "katachi segment a.job -o small/older.ply --labels small/new.txt; "
                                          "status=$?; cp -a small/. out; exit $status"),
                   "small/new.txt: cannot be written: No space left");
    cr_assert_str_eq(must("cd out && ls -A && cat *"), "older.ply\nprecious");
}

Test(outputs, a_full_temporary_folder_is_named_and_harms_nothing) {
    make_older_files();
    const outcome result =
        run_with_small_disk(1, "TMPDIR=small katachi segment a.job -o out/older.ply --labels out/older.txt");
    assert_refused(result, "No space left");
    ASSERT_HAS(result.err, "TMPDIR");
    assert_only_older_files();
}

Test(outputs, half_a_key_pair_is_not_left) {
    assert_refused(run_with_small_disk(1, "katachi keygen small/key; status=$?; ls -A small; exit $status"),
                   "No space left");
}

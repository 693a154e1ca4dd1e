// Local mode's promises, whatever becomes of its processes.
#include <signal.h>

#include "tests/support/scratch.h"
#include "tests/system/harness/shell.h"

TestSuite(local, .init = use_probe, .fini = end_processes, .timeout = 120);

static void assert_nothing_is_left(pid_t command) {
    cr_assert_eq(session_size(command), 0);
    cr_assert_str_empty(must("ls -A temporary"));
}

static pid_t start_held_command(void) {
    script("gate", "a");
    kt_scratch_text("older.ply", "precious");
    const pid_t command = start("katachi segment a.job -o older.ply --labels new.txt");
    await_attempt("a", 1);
    return command;
}

static void assert_outputs_are_untouched(void) {
    cr_assert_str_eq(content_of("older.ply"), "precious");
    cr_assert_str_eq(must("ls -A | tr '\\n' ' '"), "a.job a.runs bin logs older.ply temporary ");
}

Test(local, a_command_runs_only_what_it_needs_and_leaves_nothing) {
    const pid_t command = start_held_command();
    cr_assert_eq(session_size(command), 5,
                 "the command, the broker, and a worker with its launcher and attempt");
    cr_assert_str_empty(must("find temporary -type f -name 'input*'"), "the input is linked, not copied");
    kt_scratch_text("a.open", "");
    cr_assert_eq(finish(command).status, 0);
    cr_assert_str_eq(content_of("older.ply"), "gate a\n");
    assert_nothing_is_left(command);
}

Test(local, ctrl_c_leaves_no_process_and_no_file) {
    const pid_t command = start_held_command();
    kill(-command, SIGINT);
    cr_assert_eq(finish(command).status, 128 + SIGINT);
    assert_nothing_is_left(command);
    assert_outputs_are_untouched();
}

Test(local, sigterm_to_the_command_alone_does_the_same) {
    const pid_t command = start_held_command();
    kill(command, SIGTERM);
    cr_assert_eq(finish(command).status, 128 + SIGTERM);
    assert_nothing_is_left(command);
    assert_outputs_are_untouched();
}

Test(local, the_children_of_a_killed_command_clear_up) {
    const pid_t command = start_held_command();
    kill(command, SIGKILL);
    finish(command);
    EVENTUALLY(session_size(command) == 0);
    assert_nothing_is_left(command);
    assert_outputs_are_untouched();
}

Test(local, a_dead_worker_or_broker_is_an_error_and_not_a_hang) {
    const char *const programs[] = {"katachi-segmentation", "katachi-broker"};
    for (size_t i = 0; i < KT_COUNT_OF(programs); i++) {
        unlink("a.runs");
        const pid_t command = start_held_command();
        kill(session_member(command, programs[i]), SIGKILL);
        assert_refused(finish(command), programs[i]);
        EVENTUALLY(session_size(command) == 0);
        assert_outputs_are_untouched();
    }
}

Test(local, a_crash_and_bad_input_and_a_caveat_each_name_the_users_file) {
    script("crash", "a");
    script("refuse", "b");
    script("doubt", "c");
    assert_refused(run("katachi info a.job"), "katachi: a.job: info crashed");
    cr_assert_eq(line_count("a.runs"), 1);
    assert_refused(run("katachi segment b.job -o b.ply"), "katachi: b.job: line 1: refused");
    cr_assert_neq(access("b.ply", F_OK), 0);
    const outcome doubted = run("katachi info c.job --json");
    cr_assert_eq(doubted.status, 1);
    cr_assert_str_eq(at(doubted.out, "format"), "c");
    cr_assert_str_eq(doubted.err, "katachi: c.job: out of tolerance\n");
}

Test(local, a_temporary_folder_too_deep_for_a_socket_works) {
    script("pass", "a");
    const char *deep = text("%s/%0150d", getenv("TMPDIR"), 0);
    cr_assert_str_eq(at(must("mkdir %s && TMPDIR=%s katachi info a.job --json", deep, deep), "format"), "a");
}

Test(local, a_terminal_sees_a_progress_bar) {
    script("gate", "a");
    const pid_t terminal = start("env TERM=xterm SHELL=/bin/sh script -qefc 'katachi info a.job' screen");
    EVENTUALLY(strstr(content_of("screen"), "[###############...............]  50%"));
    ASSERT_HAS(content_of("screen"), "at the gate");
    kt_scratch_text("a.open", "");
    cr_assert_eq(finish(terminal).status, 0);
}

#include <sched.h>

#include "tests/support/scratch.h"
#include "tests/system/harness/shell.h"

TestSuite(pipelines, .init = use_probe, .fini = end_processes, .timeout = 120);

// With ' for ", which spares the backslashes.
static void write_pipeline(const char *name, const char *steps) {
    char *json = (char *)text("{'version': 1, 'steps': [%s]}", steps);
    for (char *c = json; (c = strchr(c, '\''));) {
        *c = '"';
    }
    kt_scratch_text(name, json);
}

Test(pipelines, independent_steps_run_at_once) {
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) != 0 || CPU_COUNT(&cores) < 2) {
        cr_skip_test("with one core there is one worker");
    }
    script("gate", "a");
    script("gate", "b");
    write_pipeline("p.json", "{'name': 'a', 'operation': 'info', 'inputs': {'file': 'a.job'}},"
                             "{'name': 'b', 'operation': 'info', 'inputs': {'file': 'b.job'}}");
    const pid_t command = start("katachi run p.json --json");
    await_attempt("a", 1);
    await_attempt("b", 1);
    must("touch a.open b.open");
    const outcome result = finish(command);
    cr_assert_eq(result.status, 0);
    cr_assert_str_eq(at(result.out, "steps/1/result/format"), "b");
}

Test(pipelines, a_failed_step_fails_only_those_that_depend_on_it) {
    script("refuse", "bad");
    script("pass", "good");
    write_pipeline("p.json", "{'name': 'after', 'operation': 'info', 'inputs': {'file': {'step': 'first'}}},"
                             "{'name': 'first', 'operation': 'segment', 'inputs': {'scan': 'bad.job'}, "
                             "'outputs': {'labels': 'bad.txt'}},"
                             "{'name': 'apart', 'operation': 'segment', 'inputs': {'scan': 'good.job'}, "
                             "'outputs': {'labels': 'out/good.txt'}}");
    const outcome result = run("katachi run p.json --json");
    cr_assert_eq(result.status, 2);
    cr_assert_str_eq(result.err, "katachi: bad.job: line 1: refused\n");
    cr_assert_str_eq(at(result.out, "steps/0/state"), "STATE_FAILED");
    cr_assert_str_eq(at(result.out, "steps/1/state"), "STATE_SKIPPED");
    cr_assert_str_eq(at(result.out, "steps/1/error"), "bad.job: line 1: refused");
    cr_assert_str_eq(at(result.out, "steps/2/state"), "STATE_SUCCEEDED");
    cr_assert_str_eq(content_of("out/good.txt"), "pass good\n");
    cr_assert_neq(access("bad.txt", F_OK), 0);
}

Test(pipelines, a_file_that_a_step_writes_is_never_read_stale) {
    script("pass", "fresh");
    must("mkdir results && echo pass stale | tee fresh.ply > results/fresh.ply");
    write_pipeline(
        "p.json",
        "{'operation': 'info', 'inputs': {'file': '{name}.ply'}},"
        "{'operation': 'segment', 'inputs': {'scan': '{input}'}, 'outputs': {'output': '{name}.ply'}}");
    cr_assert_str_eq(at(must("katachi run p.json fresh.job --into results --json"), "steps/1/result/format"),
                     "fresh");
    cr_assert_str_eq(content_of("results/fresh.ply"), "pass fresh\n");
}

Test(pipelines, inputs_are_beside_the_pipeline_in_any_unicode_encoding) {
    must("mkdir plans && echo pass a > plans/a.job");
    write_pipeline("p.json", "{'operation': 'info', 'inputs': {'file': 'a.job'}}");
    must("iconv -t UTF-16 p.json > plans/p.json");
    ASSERT_HAS(must("katachi run plans/p.json"), "succeeded");
}

Test(pipelines, a_faulty_pipeline_is_refused_before_anything_runs) {
    static const char *const cases[][2] = {
        {"{'operation': 'sgment'}", "step 2: unknown operation 'sgment'; did you mean 'segment'?"},
        {"{'operation': 'info', 'inptus': {}}", "did you mean 'inputs'?"},
        {"{'operation': 'info', 'inputs': {'scan': 'a.job'}}", "info has no input 'scan'"},
        {"{'operation': 'info', 'parameters': {'depth': 1}}", "unknown name 'depth'"},
        {"{'operation': 'info'}", "step 'info': info needs its input 'file'"},
        {"{'operation': 'info', 'inputs': {'file': ['a.job', 'a.job']}}", "takes one file, not 2"},
        {"{'operation': 'info', 'inputs': {'file': 'absent.stl'}}", "absent.stl: cannot be read"},
        {"{'operation': 'info', 'inputs': {'file': '{input}'}}", "{input} stands for a file"},
        {"{'operation': 'info', 'inputs': {'file': {'step': 'goood'}}}",
         "no step 'goood'; did you mean 'good'?"},
        {"{'operation': 'info', 'inputs': {'file': {'step': 'good', 'output': 'labels'}}}",
         "does not give as its labels"},
        {"{'name': 'good', 'operation': 'info'}", "two steps are named 'good'"},
        {"{'name': 'x', 'operation': 'segment', 'inputs': {'scan': {'step': 'y'}}},"
         "{'name': 'y', 'operation': 'segment', 'inputs': {'scan': {'step': 'x'}}}",
         "step 'y': it needs step 'x', which in turn needs it"},
        {"\n{'operation': 'info',}", "line 2, column 22"},
    };
    script("pass", "a");
    for (size_t i = 0; i < KT_COUNT_OF(cases); i++) {
        write_pipeline(
            "p.json",
            text("{'name': 'good', 'operation': 'segment', 'inputs': {'scan': 'a.job'}}, %s", cases[i][0]));
        const outcome result = run("katachi run p.json");
        assert_refused(result, cases[i][1]);
        ASSERT_HAS(result.err, "katachi: p.json: ");
    }
    assert_refused(run("echo '{\"version\": 2}' > p.json; katachi run p.json"), "version 2");
    assert_refused(run("printf '[%%.0s' {1..200000} > p.json; katachi run p.json"), "depth");
    cr_assert_eq(line_count("a.runs"), 0);
}

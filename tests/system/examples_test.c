#include "tests/system/harness/server.h"

TestSuite(examples, .init = use_real_workers, .fini = end_processes, .timeout = 180);

Test(examples, scan_to_solid_gives_the_same_solid_here_and_on_a_server) {
    must("make-scan plate.stl --part plate --triangles 8000 --noise 0.02");
    const char *here = must("katachi run $SOURCE/examples/scan-to-solid.json plate.stl --into here --json");
    cr_assert_str_eq(at(here, "steps/1/result/valid"), "true");
    cr_assert(kt_starts_with(content_of("here/plate-solid.png"), "\x89PNG"));
    start_server("--workers solid=1");
    const char *there = must("katachi solid plate.stl -o plate.step --json");
    cr_assert_str_eq(at(there, ""), at(here, "steps/1/result"));
    cr_assert(kt_starts_with(content_of("plate.step"), "ISO-10303-21;"));
    must("cmp plate.step here/plate.step");
}

Test(examples, the_python_client_gets_each_verdict_from_the_proto_files_alone) {
    must("make-scan nominal.ktr --part plate --sides 48 && make-scan other.stl --part spindle --triangles "
         "3000");
    must("make-scan '部品 1.stl' --part plate --triangles 8000 --noise 0.02 --posed && echo junk > junk.stl");
    must("protoc -I \"$SOURCE/proto\" --python_out=. \"$SOURCE\"/proto/katachi/v1/*.proto");
    setenv("KATACHI_TOKEN", "a-long-enough-secret", true);
    start_server("--workers comparison=1");
    const char *client =
        "PYTHONPATH=. /usr/bin/python3 \"$SOURCE/examples/inspect_client.py\" --tolerance 0.5";
    const char *verdict = must("%s '部品 1.stl' nominal.ktr --report report.html", client);
    const char *own = must("katachi inspect '部品 1.stl' --nominal nominal.ktr --tolerance 0.5 --json");
    cr_assert_str_eq(verdict, text("VERDICT_PASS %s", at(own, "summary")));
    ASSERT_HAS(content_of("report.html"), "部品 1.stl");
    const outcome failed = run("%s other.stl nominal.ktr", client);
    cr_assert(failed.status == 1 && kt_starts_with(failed.out, "VERDICT_FAIL"), "%s%s", failed.out,
              failed.err);
    assert_refused(run("%s junk.stl nominal.ktr", client), "junk.stl");
    assert_refused(run("KATACHI_TOKEN=wrong %s other.stl nominal.ktr", client), "token");
}

// Each command prints, saves and exits alike here and on a server, whose workers share no disk with it.
#include "tests/support/scratch.h"
#include "tests/system/harness/server.h"

TestSuite(remote, .init = use_real_workers, .fini = end_processes, .timeout = 300);

static void start_workers(const char *services) {
    start_server("--workers segmentation=0");
    must("mkdir -p in here there");
    char name[32];
    for (int length = 0; sscanf(services, "%31s%n", name, &length) == 1; services += length) {
        start("env OMP_WAIT_POLICY=passive katachi-%s --broker ipc://data/broker.socket --cache %s", name,
              name);
    }
}

// The inputs are in ../in. Each side has its own folder, and its own cache of indexes.
static void assert_alike(int status, const char *command) {
    const char *line = text("XDG_CACHE_HOME=$PWD.cache katachi %s", command);
    const outcome here = run("cd here && KATACHI_SERVER= %s", line);
    const outcome there = run("cd there && %s", line);
    cr_assert_eq(here.status, status, "%s: %s", command, here.err);
    cr_assert_eq(there.status, status, "%s: %s", command, there.err);
    cr_assert_str_eq(there.out, here.out);
    cr_assert_str_eq(there.err, here.err);
    must("diff -r here there");
}

Test(remote, a_batch_of_inspections_with_a_damaged_scan) {
    start_workers("comparison");
    must("cd in && mkdir scans && make-scan plate.ktr --part plate --sides 48 && "
         "make-scan scans/a.stl --part plate --triangles 6000 --noise 0.01 --posed && "
         "head -c 5000 scans/a.stl > scans/b.stl");
    assert_alike(1, "inspect ../in/scans --nominal ../in/plate.ktr --tolerance 0.2 --csv batch.csv");
    assert_alike(2, "inspect ../in/scans/b.stl --nominal ../in/plate.ktr --tolerance 0.2");
}

Test(remote, a_search_of_a_folder_before_and_after_it_is_indexed) {
    start_workers("comparison decomposition");
    must("cd in && mkdir parts && make-scan parts/plate.ktr --part plate --sides 12 && "
         "make-scan parts/spindle.stl --part spindle --sides 12");
    for (int i = 0; i < 2; i++) {
        assert_alike(0, "similar ../in/parts/spindle.stl --in ../in/parts --json");
    }
}

Test(remote, a_model_that_imports_a_mesh) {
    start_workers("field");
    must("mkdir in/meshes && echo '3 0 0' > in/points.xyz");
    kt_scratch_text("in/meshes/corner.obj",
                    "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n");
    kt_scratch_text("in/model.scad", "offset3d(r = 1) import(\"meshes/corner.obj\");");
    assert_alike(0, "field ../in/model.scad --points ../in/points.xyz -o model.stl --cell 0.5 --json");
    assert_refused(run("katachi field in/model.scad -o in/meshes/corner.obj"), "would replace an input");
}

static const char *stored(const char *name, const char *more) {
    const char *id = at(http(text("--data-binary @%s", name), "/v1/files").out, "id");
    return text("{\"file\": \"%s\", \"name\": \"%s\"%s}", id, name, more);
}

static void assert_alike_over_http(const char *operation, const char *request, const char *words) {
    kt_scratch_text("request.json", request);
    const outcome job = http("-d @request.json", text("/v1/operations/%s", operation));
    cr_assert_eq(job.status, 201, "%s", job.out);
    cr_assert_str_eq(http("", text("/v1/jobs/%s/result?wait=200", at(job.out, "id"))).out,
                     run("KATACHI_SERVER= katachi %s %s --json", operation, words).out);
}

Test(remote, a_request_over_http_tells_a_scan_from_a_cad_mesh_as_the_command_does) {
    start_workers("segmentation solid decomposition comparison");
    must("make-scan scan.stl --part plate --triangles 8000 --noise 0.02 && make-scan cad.stl --part plate "
         "--sides 120 && "
         "test $(wc -c < cad.stl) -gt 50000"); // its size alone does not tell
    const char *scan = stored("scan.stl", ", \"units\": \"cm\"");
    const char *cad = stored("cad.stl", ", \"units\": \"cm\"");
    assert_alike_over_http("compare", text("{\"inputs\": {\"a\": %s, \"b\": %s}}", cad, scan),
                           "cad.stl scan.stl --units cm");
    assert_alike_over_http("similar", text("{\"inputs\": {\"part\": %s, \"in\": [%s]}}", scan, cad),
                           "scan.stl --in cad.stl --no-index --units cm");
    assert_alike_over_http("decompose", text("{\"inputs\": {\"part\": %s}}", scan), "scan.stl --units cm");

    // Labels that are asked for afterwards are still of the scan's own triangles.
    const char *job = at(http("", "/v1/jobs?limit=1").out, "jobs/0/id");
    const char *again = at(http("-X POST", text("/v1/jobs/%s/outputs/labels", job)).out, "id");
    http("-o labels", text("/v1/jobs/%s/outputs/labels?wait=200", again));
    cr_assert_str_eq(text("%d", line_count("labels")),
                     at(must("KATACHI_SERVER= katachi info scan.stl --json"), "triangle_count"));
}

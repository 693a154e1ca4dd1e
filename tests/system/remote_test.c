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
}

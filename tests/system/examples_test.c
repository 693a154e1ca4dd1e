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

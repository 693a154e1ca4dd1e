// `katachi solid`, from a simulated scan through both workers to a STEP file.
#include <math.h>

#include "tests/system/harness/shell.h"

TestSuite(solid, .init = use_real_workers, .fini = end_processes, .timeout = 240);

Test(solid, a_scan_becomes_a_solid_with_round_sizes) {
    must("make-scan plate.stl --part plate --triangles 20000 --noise 0.02 --posed");
    const char *result = must("katachi solid plate.stl -o plate.step --snap 0.5 --json");
    cr_assert_str_eq(at(result, "valid"), "true");
    cr_assert_str_eq(at(result, "faces/plane"), "8");
    cr_assert_str_eq(at(result, "faces/cylinder"), "5");
    ASSERT_HAS(result, "RELATION_KIND_TANGENT");
    ASSERT_HAS(result, "RELATION_KIND_DIAMETER");
    const double volume = 10 * (80 * 30 + 45 * 20 - 47 * (1 - M_PI / 4) - M_PI * (81 + 16));
    cr_assert_float_eq(strtod(at(result, "volume"), NULL), volume, 1e-4 * volume);
    cr_assert_str_eq(at(must("katachi segment plate.step --json"), "regions/#"), "13");
    cr_assert_str_eq(at(must("katachi solid plate.stl -o loose.step --exact-fit --json"), "relations/#"),
                     "0");
    assert_refused(run("katachi solid plate.stl -o plate.step --snap -1"), "--snap -1");
}

Test(solid, a_scan_without_its_underside_becomes_a_shell_and_says_where) {
    must("make-scan plate.stl --part plate --triangles 12000 --laser");
    const outcome result = run("katachi solid plate.stl -o plate.step");
    cr_assert_eq(result.status, 1);
    ASSERT_HAS(result.out, "an open shell, valid");
    ASSERT_HAS(result.err, "plate.stl: near (");
    ASSERT_HAS(content_of("plate.step"), "OPEN_SHELL");
}

Test(solid, a_step_file_serves_as_a_part_and_converts_both_ways) {
    must("make-scan plate.stl --part plate --sides 36");
    must("katachi solid plate.stl -o plate.step");
    cr_assert_str_eq(at(must("katachi info plate.step --json"), "format"), "STEP");
    const double volume = 10 * (80 * 30 + 45 * 20 - 47 * (1 - M_PI / 4) - M_PI * (81 + 16));
    const char *meshed = must("katachi convert plate.step -o plate.3mf --json");
    cr_assert_float_eq(strtod(at(meshed, "exact_volume"), NULL), volume, 1e-5 * volume);
    const char *faceted = must("katachi convert plate.3mf -o facets.step --json");
    cr_assert_float_eq(strtod(at(faceted, "exact_volume"), NULL), volume, 1e-3 * volume);
    must("katachi convert plate.stl -o plate.xyz");
    assert_refused(run("katachi solid plate.xyz -o points.step"), "give .stl");
}

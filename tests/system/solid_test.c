// `katachi solid`, from a simulated scan through both workers to a STEP file.
#include <math.h>

#include "tests/system/harness/shell.h"

TestSuite(solid, .init = use_real_workers, .fini = end_processes, .timeout = 240);

static const double PLATE_VOLUME = 10 * (80 * 30 + 45 * 20 - 47 * (1 - M_PI / 4) - M_PI * (81 + 16));

Test(solid, a_scan_becomes_a_solid_with_round_sizes) {
    must("make-scan plate.stl --part plate --triangles 20000 --noise 0.02 --posed");
    const char *result = must("katachi solid plate.stl -o plate.step --snap 0.5 --json");
    cr_assert_str_eq(at(result, "valid"), "true");
    cr_assert_str_eq(at(result, "faces/plane"), "8");
    cr_assert_str_eq(at(result, "faces/cylinder"), "5");
    ASSERT_HAS(result, "RELATION_KIND_TANGENT");
    ASSERT_HAS(result, "RELATION_KIND_DIAMETER");
    cr_assert_float_eq(strtod(at(result, "volume"), NULL), PLATE_VOLUME, 1e-4 * PLATE_VOLUME);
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

// A cube of 20 with a pointed dent in its top, whose sides come out through its bottom 2 from the middle.
static const char PIERCED_CUBE[] = "v -10 -10 0\nv 10 -10 0\nv 10 10 0\nv -10 10 0\n"
                                   "v -10 -10 20\nv 10 -10 20\nv 10 10 20\nv -10 10 20\nv 0 0 -5\n"
                                   "f 4 3 2 1\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n"
                                   "f 5 6 9\nf 6 7 9\nf 7 8 9\nf 8 5 9\n";

Test(solid, a_part_that_passes_through_itself_becomes_a_shell_and_says_where) {
    must("printf '%%s' '%s' > pierced.obj", PIERCED_CUBE);
    const outcome result = run("katachi solid pierced.obj -o pierced.step --json");
    cr_assert_eq(result.status, 1, "%s", result.err);
    cr_assert_str_eq(at(result.out, "valid"), "false");
    cr_assert_str_eq(at(result.out, "solid_count"), "0");
    cr_assert_str_eq(at(result.out, "faces/plane"), "9");
    const double x = strtod(at(result.out, "defects/0/point/0"), NULL);
    const double y = strtod(at(result.out, "defects/0/point/1"), NULL);
    const double z = strtod(at(result.out, "defects/0/point/2"), NULL);
    cr_assert(fabs(fmax(fabs(x), fabs(y)) - 2) < 0.01 && fabs(z) < 0.01, "%g %g %g", x, y, z);
    ASSERT_HAS(result.err,
               text("pierced.obj: near (%.6g, %.6g, %.6g): the faces do not make a valid", x, y, z));
    ASSERT_HAS(content_of("pierced.step"), "SHELL_BASED_SURFACE_MODEL");
    cr_assert_null(strstr(content_of("pierced.step"), "SOLID_BREP"));
}

Test(solid, a_step_file_serves_as_a_part_and_converts_both_ways) {
    must("make-scan plate.stl --part plate --sides 36");
    must("katachi solid plate.stl -o plate.step");
    cr_assert_str_eq(at(must("katachi info plate.step --json"), "format"), "STEP");
    const char *meshed = must("katachi convert plate.step -o plate.3mf --json");
    cr_assert_float_eq(strtod(at(meshed, "exact_volume"), NULL), PLATE_VOLUME, 1e-5 * PLATE_VOLUME);
    const char *faceted = must("katachi convert plate.3mf -o facets.step --json");
    cr_assert_float_eq(strtod(at(faceted, "exact_volume"), NULL), PLATE_VOLUME, 1e-3 * PLATE_VOLUME);
    must("katachi convert plate.stl -o plate.xyz");
    assert_refused(run("katachi solid plate.xyz -o points.step"), "give .stl");
}

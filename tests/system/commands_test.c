// The commands, with the real workers on simulated scans.
#include <jansson.h>
#include <math.h>

#include "tests/support/scratch.h"
#include "tests/system/harness/shell.h"

TestSuite(commands, .init = use_real_workers, .fini = end_processes, .timeout = 120);

// A tetrahedron of volume 1, with its last face the wrong way round.
#define TETRAHEDRON "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 4 3\n"

Test(commands, info_measures_and_repairs_whatever_the_file_is_called) {
    kt_scratch_text("部品 1.dat", TETRAHEDRON);
    const char *result = must("katachi info --json '部品 1.dat'");
    cr_assert_str_eq(at(result, "format"), "OBJ");
    cr_assert_str_eq(at(result, "closed"), "true");
    cr_assert_str_eq(at(result, "repair/flipped_triangles"), "1");
    cr_assert_str_eq(at(result, "repair/duplicate_triangles"), "0");
    cr_assert_float_eq(number_at(result, "area"), 9, 1e-12);
    cr_assert_float_eq(number_at(result, "volume"), 1, 1e-12);
    cr_assert_float_eq(number_at(must("katachi info '部品 1.dat' --units=in --json"), "bounds/high/2"), 76.2,
                       1e-12);
    ASSERT_HAS(must("katachi info '部品 1.dat'"), "1 triangle turned over");
}

Test(commands, segment_reports_a_plates_holes_and_writes_its_outputs) {
    must("make-scan plate.stl --part plate --triangles 12000 --noise 0.02");
    const char *result = must("katachi segment plate.stl --json -o regions.PLY --labels labels");
    int holes = 0;
    for (int i = 0; i < number_at(result, "regions/#"); i++) {
        const char *region = at(result, text("regions/%d", i));
        if (*at(region, "cylinder") && kt_same(at(region, "side"), "SIDE_HOLE") &&
            number_at(region, "span") > 350) {
            const double radius = holes++ ? 4 : 9;
            cr_assert_float_eq(number_at(region, "cylinder/radius"), radius, 0.02);
            cr_assert_float_eq(fabs(number_at(region, "cylinder/axis/2")), 1, 1e-4);
            cr_assert(number_at(region, "rms_residual") < number_at(region, "max_residual"));
        }
    }
    cr_assert_geq(holes, 2);
    cr_assert_eq(line_count("labels"), (int)number_at(result, "triangle_count"));
    cr_assert(kt_starts_with(content_of("regions.PLY"), "ply\n"));
    cr_assert_str_eq(must("OMP_NUM_THREADS=3 katachi segment plate.stl --json"), result);
}

Test(commands, each_mistake_gets_one_line_that_names_it) {
    kt_scratch_text("part.obj", TETRAHEDRON);
    kt_scratch_text("cut.obj", "v 0 0 0\nv 1 0 0\nf 1 2 9\n");
    kt_scratch_text("points.xyz", "0 0 0\n1 0 0\n0 1 0\n");
    kt_scratch_text("older.ply", "precious");
    assert_refused(run("katachi segmnet part.obj"), "did you mean 'segment'?");
    assert_refused(run("katachi segment part.obj --lables x"), "did you mean '--labels'?");
    assert_refused(run("katachi segment"), "katachi segment SCAN");
    assert_refused(run("katachi segment part.obj cut.obj"), "unexpected word 'cut.obj'");
    assert_refused(run("katachi convert part.obj new.stl"), "an output needs -o");
    assert_refused(run("katachi offset part.obj"), "MM is missing");
    assert_refused(run("katachi compare part.obj"), "B is missing");
    assert_refused(run("katachi run part.obj steps.json"), "the pipeline comes first");
    assert_refused(run("katachi inspect part.obj --nominal part.obj --tolerance 1 --report r.pdf"),
                   "with .html");
    assert_refused(run("katachi backup copy --data temporary"), "temporary: cannot read a job store");
    ASSERT_HAS(run("katachi serve --data data --workers 0 --listen 8470").err, "is not HOST:PORT");
    cr_assert_neq(access("copy", F_OK), 0);
    assert_refused(run("katachi segment part.obj --labels"), "--labels needs a value");
    assert_refused(run("katachi segment part.obj --units furlong"), "'furlong' is not a unit");
    assert_refused(run("katachi segment absent.stl"), "absent.stl: cannot be read");
    assert_refused(run("katachi segment points.xyz"), "points.xyz: its format is point list");
    assert_refused(run("katachi segment part.obj -o out.docx"), "end the name with .ply or .png");
    assert_refused(run("katachi segment part.obj -o no/such/out.ply"), "no/such/out.ply: cannot be written");
    assert_refused(run("katachi segment older.ply -o ./older.ply"), "would replace an input");
    assert_refused(run("katachi segment part.obj --detach"), "give --server");
    assert_refused(run("katachi info part.obj > /dev/full"), "standard output");
    assert_refused(run("katachi segment cut.obj -o older.ply"), "katachi: cut.obj: line 3");
    cr_assert_str_eq(content_of("older.ply"), "precious");
}

// With its last two letters swapped.
static const char *mistyped(const char *word) {
    const int length = (int)strlen(word);
    return text("%.*s%c%c", length - 2, word, word[length - 1] == word[length - 2] ? 'x' : word[length - 1],
                word[length - 2]);
}

Test(commands, every_command_has_an_example_and_is_suggested_as_are_its_flags) {
    const char *names = must("katachi --help | awk '/^  [a-z]/ { print $1 }'");
    ASSERT_HAS(names, "segment\n");
    json_t *tried = json_object();
    char name[32];
    for (int length = 0; sscanf(names, "%31s%n", name, &length) == 1; names += length) {
        assert_refused(run("katachi %s", mistyped(name)), text("did you mean '%s'?", name));
        const char *help = must("katachi %s --help", name);
        ASSERT_HAS(help, text("Example: katachi %s ", name));
        char flag[32];
        for (; (help = strstr(help, "\n  --")) && sscanf(help, "%31s", flag) == 1; help++) {
            if (!json_object_get(tried, flag)) {
                json_object_set_new(tried, flag, json_true());
                assert_refused(run("katachi %s %s", name, mistyped(flag)), text("did you mean '%s'?", flag));
            }
        }
    }
    cr_assert_gt(json_object_size(tried), 50);
    json_decref(tried);
    assert_refused(run("katachi inspection"), "did you mean 'inspect'?");
    assert_refused(run("katachi inspect --tol 1"), "did you mean '--tolerance'?");
    assert_refused(run("katachi inspect -json"), "did you mean '--json'?");
    assert_refused(run("katachi job lsit"), "did you mean 'list'?");
    assert_refused(run("katachi --json info"), "flags come after");
}

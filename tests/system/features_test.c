// convert, decompose, compare, similar and families, with the real workers.
#include <math.h>

#include "common/formats/mesh_write.h"
#include "tests/support/block.h"
#include "tests/support/scratch.h"
#include "tests/system/harness/shell.h"

TestSuite(features, .init = use_real_workers, .fini = end_processes, .timeout = 120);

// A plate with square holes, of which the first has this radius.
static void write_plate(const char *name, int holes, double radius, bool open) {
    kt_block plate = {.boxes = {{KT_PART_ADD, {{0, 0, 0}, {100, 50, 10}}}}};
    for (int i = 0; i < holes; i++) {
        plate.posts[i] = kt_post_through(15 + 25 * i, 15, 4, i ? 5 : radius, 10, 0);
    }
    const kt_transform pose = kt_random_pose(&(kt_random){strlen(name)}, 100);
    kt_mesh mesh = kt_block_mesh(&plate, &pose);
    kt_error error;
    mesh.triangle_count -= open;
    cr_assert(kt_mesh_write(kt_scratch_path(name), KT_FORMAT_STL, &mesh, NULL, &error));
    kt_mesh_free(&mesh);
}

Test(features, a_step_file_is_measured_segmented_and_compared_with_a_mesh) {
    write_plate("a.stl", 2, 5, false);
    write_plate("wider.stl", 2, 5.5, false);
    cr_assert_str_eq(at(must("katachi convert a.stl -o a.stp --json"), "face_count"), "14");
    cr_assert(fabs(strtod(at(must("katachi info a.stp --json"), "volume"), NULL) - 49000) < 0.1);
    cr_assert_str_eq(at(must("katachi segment a.stp --json"), "regions/#"), "14");
    ASSERT_HAS(must("katachi compare a.stp wider.stl"), "is 21% larger");
    must("head -c 2000 a.stp > cut.stp");
    assert_refused(run("katachi info cut.stp"), "cut.stp: line ");
}

Test(features, decompose_labels_each_triangle_and_refuses_an_open_mesh) {
    write_plate("a.stl", 1, 5, false);
    write_plate("open.stl", 1, 5, true);
    const char *result =
        must("katachi decompose a.stl --json --labels labels -o a.png --features a.features");
    cr_assert_str_eq(at(result, "features/1/kind"), "FEATURE_KIND_HOLE");
    cr_assert_str_eq(at(result, "features/1/depends_on/0"), "0");
    cr_assert_str_eq(must("grep -c '^1$' labels"), "8");
    cr_assert_str_eq(at(must("katachi compare a.features a.stl --json"), "same"), "true");
    must("head -c -8 a.features > cut.features");
    assert_refused(run("katachi compare cut.features a.stl"), "cut.features");
    assert_refused(run("katachi decompose open.stl"), "open.stl: the mesh is open along 3 edges");
}

Test(features, a_scan_is_decomposed_through_its_solid) {
    must("make-scan plate.stl --part plate --triangles 20000 --noise 0.02");
    const char *result = must("katachi decompose plate.stl --json --labels labels");
    cr_assert_str_eq(at(result, "from_scan"), "true");
    cr_assert_str_eq(at(result, "features/#"), "4");
    cr_assert(fabs(strtod(at(result, "features/1/size/0"), NULL) - 18) < 0.02);
    cr_assert_str_eq(text("%d", line_count("labels")),
                     at(must("katachi info plate.stl --json"), "triangle_count"));
}

Test(features, a_pipeline_may_call_any_mesh_a_scan) {
    write_plate("a.stl", 1, 5, false);
    must("echo '{\"operation\": \"decompose\", \"inputs\": {\"part\": {\"file\": \"{input}\", \"scan\": "
         "true}}}' > p.json");
    cr_assert_str_eq(at(must("katachi run p.json a.stl --json"), "from_scan"), "true");
}

Test(features, a_scan_is_compared_with_cad_and_finds_it_in_a_library) {
    must("mkdir library");
    must("make-scan scan.stl --part plate --triangles 20000 --noise 0.02 --posed");
    must("make-scan library/plate.stl --part plate --sides 72");
    write_plate("library/other.stl", 2, 5, false);
    const char *result = must("katachi compare library/plate.stl scan.stl --json");
    cr_assert_str_eq(at(result, "same"), "true", "%s", at(result, "differences/0"));
    result = must("katachi similar scan.stl --in library --no-index --json");
    cr_assert_str_eq(at(result, "matches/0/name"), "library/plate.stl");
    ASSERT_HAS(at(result, "matches/0/reason"), "the same features");
}

Test(features, similar_decomposes_each_part_once_and_skips_what_it_cannot_read) {
    must("mkdir library");
    write_plate("part.stl", 2, 5, false);
    write_plate("library/two.stl", 2, 6, false);
    write_plate("library/none.stl", 0, 0, false);
    write_plate("library/open.stl", 3, 5, true);
    must("head -c 300 part.stl > library/broken.stl");
    const char *search = "XDG_CACHE_HOME=$PWD/cache katachi similar part.stl --in library --json";
    const char *result = must("env %s", search);
    cr_assert_str_eq(at(result, "matches/0/name"), "library/two.stl");
    cr_assert_str_eq(at(result, "matches/#"), "3");
    cr_assert_str_eq(at(result, "skipped/0/name"), "library/broken.stl");
    cr_assert_str_eq(at(result, "fresh_count"), "3");
    must("rm library/broken.stl");
    cr_assert_str_eq(at(must("env %s", search), "fresh_count"), "0");
    write_plate("library/none.stl", 3, 5, false);
    result = must("env %s --having hole=3", search);
    cr_assert_str_eq(at(result, "fresh_count"), "1");
    cr_assert_str_eq(at(result, "matches/#"), "1");
    cr_assert_str_eq(at(result, "matches/0/name"), "library/none.stl");
    cr_assert_str_eq(
        at(must("katachi families library --no-index --least-score 0.5 --json"), "families/0/names/#"), "3");
    must("sed -i '1s/index 1/index 9/' cache/katachi/*.index");
    cr_assert_str_eq(at(must("env %s", search), "fresh_count"), "3");
    must("cp part.stl other.index");
    assert_refused(run("katachi similar part.stl --in library --index other.index"), "it is not an index");
}

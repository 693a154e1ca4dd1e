#include <math.h>

#include "tests/system/harness/server.h"

TestSuite(field, .init = use_real_workers, .fini = end_processes, .timeout = 300);

static double volume_from(const char *command) {
    return number_at(must("katachi %s --cell 0.4 --json", command), "mesh/volume");
}

Test(field, the_common_cases_need_no_model) {
    must("echo 'cube(10);' > cube.scad && katachi field cube.scad -o cube.stl --cell 1");
    cr_assert_float_eq(volume_from("offset cube.stl 2 -o grown.stl"), 2200 + 120 * M_PI + 32 * M_PI / 3, 3);
    cr_assert_str_eq(at(must("katachi info grown.stl --json"), "closed"), "true");
    cr_assert_float_eq(volume_from("offset cube.stl -1,-2,-3"), 8 * 6 * 4, 0.01);
    cr_assert_float_eq(volume_from("shell cube.stl -1"), 1000 - 512, 0.01);
    cr_assert_float_eq(volume_from("fillet cube.stl --convex 2"), 648 + 72 * M_PI + 32 * M_PI / 3, 1);
    cr_assert_float_eq(volume_from("hull cube.stl 10"), 1000, 1);
    assert_refused(run("katachi offset cube.stl -6"), "cube.stl: the result is empty");
    must("printf '1 2 3\\nnan 0 0\\n4 5 6\\n' > points.txt");
    assert_refused(run("katachi field cube.stl --points points.txt"), "points.txt: line 2");
}

Test(field, what_an_operation_does_away_with_is_told) {
    must("echo 'cube(6); translate([9, 0, 0]) cube(6); translate([5, 2.5, 2.5]) cube([5, 1, 1]);' > "
         "bridge.scad");
    const outcome rounded = run("katachi fillet bridge.scad --convex 1 --cell 0.4");
    cr_assert_eq(rounded.status, 1, "%s", rounded.err);
    ASSERT_HAS(rounded.out, "a wall or pin 1.000 mm across");
    ASSERT_HAS(rounded.err, "the fillet removed walls or pins");
    const char *json = must("katachi offset bridge.scad -1 --cell 0.4 --json");
    cr_assert_str_eq(at(json, "mesh/lost/0/kind"), "LOST_KIND_WALL");
    cr_assert_float_eq(number_at(json, "mesh/lost/0/point/0"), 7.5, 1.6);
    cr_assert_str_eq(at(json, "mesh/piece_count"), "2");
    cr_assert_str_eq(at(must("katachi shell bridge.scad -1 --cell 0.4 --json"), "mesh/void_count"), "2");
    const outcome solid = run("katachi shell bridge.scad -4 --cell 0.4");
    cr_assert_eq(solid.status, 1);
    ASSERT_HAS(solid.err, "nothing was hollowed");
}

Test(field, the_client_sends_imports_and_a_worker_opens_no_path) {
    must("mkdir -p models/parts && echo 'cube(10);' > cube.scad");
    must("katachi field cube.scad -o models/parts/cube.stl --cell 1");
    must(
        "printf 'offset3d(1)\\n  import(\"parts/cube.stl\");' > models/a.scad && echo '14 5 5' > points.txt");
    must("printf 'import(\"%%s\");' \"$PWD/models/parts/cube.stl\" > absolute.scad");
    start_server("--workers segmentation=0 --workers field=1");
    const char *json = must("katachi field models/a.scad --points points.txt --json");
    cr_assert_float_eq(number_at(json, "samples/0/distance"), 3, 1e-5);
    cr_assert_str_eq(at(json, "samples/0/exact"), "true");
    const char *file = at(http("--data-binary @absolute.scad", "/v1/files").out, "id");
    const outcome job =
        http(text("-d '{\"inputs\": {\"model\": {\"file\": \"%s\", \"name\": \"absolute.scad\"}}}'", file),
             "/v1/operations/field");
    assert_refused(run("katachi job wait %s", at(job.out, "id")), "was not sent with the model");
    must("rm models/parts/cube.stl");
    assert_refused(run("katachi field models/a.scad"), "a.scad: line 2, column 3: ");
}

Test(field, a_step_file_gives_bounds_that_hold_its_true_faces) {
    must("make-scan plate.ktr --part plate --sides 48 && katachi solid plate.ktr -o plate.step");
    must("echo '23.6 32.8 5' > points.txt"); // 6 from the axis of a bore of radius 9
    const char *json = must("katachi field plate.step --points points.txt --json");
    cr_assert_str_eq(at(json, "samples/0/exact"), "false");
    cr_assert(number_at(json, "samples/0/distance") <= 3 && number_at(json, "samples/0/distance") > 2.99);
    cr_assert(number_at(json, "samples/0/at_most") >= 3);
}

// The balls' facets are further out than the flat faces are, and excuse only the balls.
Test(field, faceting_excuses_no_flat_wall_or_flat_overlap) {
    must("echo 'cube([40, 3, 1.495]); translate([45, 0, 0]) sphere(3);' > a.scad");
    outcome result = run("katachi thickness a.scad --min 1.5 --cell 0.5 --json");
    cr_assert_eq(result.status, 1, "%s", result.err);
    cr_assert_float_eq(number_at(result.out, "least/thickness"), 1.495, 1e-4);
    must("echo 'translate([1, 1, 1.49]) cube([9, 1, 2]); translate([0, 0, 9]) sphere(3);' > b.scad");
    result = run("katachi clearance a.scad b.scad --cell 0.5 --json");
    cr_assert_eq(result.status, 1, "%s", result.err);
    cr_assert_float_eq(number_at(result.out, "depth"), 0.005, 1e-4);
    must("echo 'cylinder(h = 60, d = 3);' > rod.scad && katachi thickness rod.scad --min 3 --cell 0.3");
}

Test(field, a_scan_that_lacks_a_side_does_not_pass) {
    must("make-scan plate.stl --part plate --triangles 3000 --laser");
    const outcome result = run("katachi thickness plate.stl --min 0.5");
    cr_assert_eq(result.status, 1, "%s", result.err);
    ASSERT_HAS(result.out, "Unverified");
    must("echo 'translate([0, 0, -500]) cube(5);' > far.scad");
    const outcome apart = run("katachi clearance plate.stl far.scad --min 1 --cell 1");
    cr_assert_eq(apart.status, 1, "%s", apart.err);
    ASSERT_HAS(apart.out, "Unverified");
}

Test(field, the_example_is_drawn_sliced_and_divided) {
    const char *json = must(
        "katachi field \"$SOURCE/examples/housing.scad\" --cell 1 -o housing.png --octree tree.json --json");
    cr_assert(number_at(json, "octree/least_volume") < number_at(json, "mesh/volume") &&
              number_at(json, "mesh/volume") < number_at(json, "octree/most_volume"));
    cr_assert_eq((double)strlen(at(content_of("tree.json"), "nodes")), number_at(json, "octree/node_count"));
    must("echo 'cube([30, 1, 1]);' > bar.scad && katachi field bar.scad --picture slice.png --slice y=0.5");
    cr_assert(kt_starts_with(content_of("housing.png"), "\x89PNG") &&
              kt_starts_with(content_of("slice.png"), "\x89PNG"));
}

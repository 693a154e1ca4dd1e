#include "tests/support/scratch.h"
#include "tests/system/harness/shell.h"

#define MAKE_PLATE "make-scan --part plate --triangles 12000 --noise 0.01 --posed"

static void set_up(void) {
    use_real_workers();
    must("make-scan plate.ktr --part plate --sides 48");
}

TestSuite(inspect, .init = set_up, .fini = end_processes, .timeout = 300);

// The holes are 1.2% too wide, as is all else.
static void make_swollen(const char *name) {
    must(MAKE_PLATE " plain.xyz && awk '{ print $1 * 1.012, $2 * 1.012, $3 * 1.012 }' plain.xyz > '%s'",
         name);
}

Test(inspect, a_scan_passes_against_a_mesh_by_an_edited_plan_and_the_inputs_are_on_record) {
    must("make-scan plate.stl --part plate --sides 72 && " MAKE_PLATE " scan.stl");
    must("katachi plan plate.stl --iso-2768 fH -o plan.csv");
    must(
        "sed 's/^hole-2 diameter/=穴/; s/,/;/g; s/\\./,/g' plan.csv | iconv -f UTF-8 -t UTF-16 > edited.csv");
    const char *json = must(
        "katachi inspect scan.stl --nominal plate.stl --plan edited.csv --csv out.csv -o out.ply --json");
    cr_assert_str_eq(at(json, "verdict"), "VERDICT_PASS");
    cr_assert_str_eq(at(json, "record/files/1/sha256"), must("sha256sum plate.stl | cut -c1-64"));
    ASSERT_HAS(content_of("out.csv"), "\n'=穴,diameter,hole-2,,18,17.9,18.1,");
    cr_assert_float_eq(strtod(at(must("katachi info out.ply --json"), "bounds/high/0"), NULL), 80, 0.1);
    assert_refused(run("katachi inspect scan.stl --nominal plate.ktr"), "needs a --tolerance");
    assert_refused(run("katachi inspect scan.stl --nominal plate.ktr --plan scan.stl"),
                   "scan.stl: it has no header");
}

Test(inspect, the_notes_say_what_a_pass_left_out) {
    must(MAKE_PLATE " scan.stl --laser");
    ASSERT_HAS(must("katachi inspect scan.stl --nominal plate.ktr --tolerance 0.1"),
               "Datum A, plane-1, was not seen");
    const outcome result =
        run("katachi inspect scan.stl --nominal plate.ktr --tolerance 0.1 --complete --csv out.csv");
    cr_assert_eq(result.status, 1, "%s", result.err);
    ASSERT_HAS(content_of("out.csv"), ",incomplete,");
    ASSERT_HAS(content_of("out.csv"), "plane-1 flatness,flatness,plane-1,,0,,0.2,,,not measured,not seen");
    must("printf 'kind,face,lower,upper\\ndiameter,hole-2,18,18.1\\n' > edge.csv");
    ASSERT_HAS(run("katachi inspect scan.stl --nominal plate.ktr --tolerance 0.1 --plan edge.csv").out,
               "another scan may judge otherwise: hole-2 diameter.");
}

Test(inspect, a_hole_that_is_missing_within_the_tolerance_gets_a_note) {
    must("make-scan bracket.ktr --part bracket --triangles 12000 --noise 0 --sharp");
    must("make-scan blind.stl --part bracket --triangles 12000 --noise 0.01 --missing");
    ASSERT_HAS(run("katachi inspect blind.stl --nominal bracket.ktr --tolerance 6").out,
               "closed but lacks hole-1");
}

Test(inspect, a_batch_goes_on_past_a_damaged_file) {
    must("mkdir scans && " MAKE_PLATE " scans/8.stl && head -c 5000 scans/8.stl > scans/9.stl");
    make_swollen("scans/10.xyz");
    const outcome result = run("katachi inspect scans --nominal plate.ktr --tolerance 0.1 --report "
                               "batch.html --csv batch.csv --json");
    cr_assert_eq(result.status, 1, "%s", result.err);
    cr_assert_str_eq(at(result.out, "yield"), "0.5");
    ASSERT_HAS(at(result.out, "scans/1/summary"), "9.stl: byte 80: the header counts");
    ASSERT_HAS(content_of("batch.csv"), ",pass,error,fail\r\n");
    ASSERT_HAS(content_of("batch.csv"), "hole-2 diameter,diameter,hole-2,,18,17.9,18.1,2,1,18.1");
    ASSERT_HAS(content_of("batch.html"), "Run chart");
}

Test(inspect, a_folder_of_one_scan_is_a_batch_too) {
    must("mkdir scans && " MAKE_PLATE " scans/1.stl");
    const char *result =
        must("katachi inspect scans --nominal plate.ktr --tolerance 0.1 --report batch.html --json");
    cr_assert_str_eq(at(result, "scans/#"), "1");
    cr_assert_str_eq(at(result, "yield"), "1.0");
    ASSERT_HAS(content_of("batch.html"), "Run chart");
}

Test(inspect, the_report_works_in_a_browser_and_names_stay_text) {
    must("make-scan spindle.ktr --part spindle --sides 48");
    must("make-scan plain.xyz --part spindle --triangles 12000 --noise 0.01");
    must("awk '{ k = $3 > 1 && $3 < 14 ? 0.99 : 1; print $1 * k, $2 * k, $3 }' plain.xyz > '<b>&.xyz'");
    cr_assert_eq(
        run("katachi inspect '<b>&.xyz' --nominal spindle.ktr --tolerance 0.1 --report report.html").status,
        1);
    must("(cat report.html; echo '<script>'; cat \"$SOURCE/tests/system/report_check.js\"; echo '</script>') "
         "> used.html");
    const char *title =
        must("HOME=$PWD chromium --headless --no-sandbox --enable-unsafe-swiftshader --user-data-dir=profile "
             "--disable-background-networking --host-resolver-rules='MAP * ~NOTFOUND' --window-size=1300,900 "
             "--dump-dom \"file://$PWD/used.html\" 2>/dev/null | grep -o '<title>.*</title>'");
    cr_assert_str_eq(
        title,
        "<title>drawn; highlights shaft-1; restores; turns; &lt;b&gt;&amp;.xyz against spindle.ktr</title>");
}

Test(inspect, a_model_is_a_nominal_with_its_own_exact_faces) {
    must("echo 'difference() { cylinder(r1 = 12, r2 = 9, h = 8); translate([4, 0, -1]) cylinder(d = 5, h = "
         "10); }' > cup.scad");
    must("sed 's/d = 5/d = 5.3/' cup.scad > wide.scad && katachi field wide.scad --cell 0.3 -o wide.stl");
    const outcome result = run("katachi inspect wide.stl --nominal cup.scad --tolerance 0.1 --json");
    cr_assert_eq(result.status, 1, "%s", result.err);
    ASSERT_HAS(at(result.out, "summary"), "hole-1 diameter is 5.3");
    ASSERT_HAS(at(result.out, "summary"), "over its limit of 5.1. 1 area");
    cr_assert_str_eq(at(result.out, "faces/0/name"), "cone-1");
}

// The shell passes through an import step on its way, which has no doubt of its own.
Test(inspect, a_nominal_that_an_earlier_step_doubted_gives_no_pass) {
    must("make-scan plate.obj --part plate --sides 48 && sed -i '$d' plate.obj && " MAKE_PLATE " scan.stl");
    kt_scratch_text("doubted.json",
                    "{\"steps\": [{\"operation\": \"convert\", \"inputs\": {\"file\": \"plate.obj\"},"
                    "              \"outputs\": {\"output\": \"shell.step\"}},"
                    "             {\"operation\": \"inspect\", \"parameters\": {\"tolerance\": 0.1},"
                    "              \"inputs\": {\"scans\": \"scan.stl\", \"nominal\": \"shell.step\"}}]}");
    const outcome result = run("katachi run doubted.json --json");
    cr_assert_eq(result.status, 1, "%s", result.err);
    ASSERT_HAS(result.out, "VERDICT_INCOMPLETE");
    ASSERT_HAS(result.out, "may not be the part as designed. plate.obj: it is not closed");
}

#include <criterion/criterion.h>

#include "services/comparison/inspection/plan_file.h"
#include "tests/services/comparison/inspection/fixture.h"

static test_bench b;

static void set_up(void) {
    const kt_part plate = kt_part_plate();
    set_nominal(&b, &plate, 24, 0);
}

static void tear_down(void) {
    clear_bench(&b);
}

TestSuite(plan, .init = set_up, .fini = tear_down, .timeout = 60);

static bool read_plan(const char *text) {
    kt_inspection_plan_free(&b.plan);
    return kt_plan_read(&b.plan, (kt_bytes){text, strlen(text)}, &b.nominal, &b.error);
}

static char *written(const test_bench *bench) {
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    kt_plan_write(memory, &bench->plan, &bench->nominal);
    fclose(memory);
    return text;
}

Test(plan, the_defaults_are_those_of_iso_2768_and_survive_the_file) {
    char *text = written(&b);
    const char *const rows[] = {
        "hole-2 diameter,diameter,hole-2,,18,17.8,18.2,20,28,5\r\n", "whole surface,profile,,,0,-0.3,0.3,",
        "fillet-1 radius,radius,fillet-1,,5,4.5,5.5,", "plane-1 flatness,flatness,plane-1,,0,,0.2,"};
    for (size_t i = 0; i < KT_COUNT_OF(rows); i++) {
        cr_expect(strstr(text, rows[i]), "%s", rows[i]);
    }
    cr_expect(read_plan(text), "%s", b.error.message);
    char *again = written(&b);
    cr_expect_str_eq(again, text);
    free(text);
    free(again);
}

Test(plan, names_do_not_depend_on_the_tessellation) {
    const kt_part plate = kt_part_plate();
    test_bench finer;
    set_nominal(&finer, &plate, 100, 0);
    for (uint32_t f = 0; f < b.nominal.face_count; f++) {
        const uint32_t same = kt_nominal_find_face(&finer.nominal, b.nominal.faces[f].name);
        cr_assert(same != KT_NONE &&
                  kt_distance(finer.nominal.faces[same].centre, b.nominal.faces[f].centre) < 0.1);
    }
    clear_bench(&finer);
}

Test(plan, it_loads_as_a_spreadsheet_saves_it) {
    cr_assert(read_plan("\xef\xbb\xbfsep=;\r\nKatachi Inspection "
                        "Plan;1;;;\r\n;;;;\r\nKind;Face;Upper_Limit;Lower Limit;Name;Reference;Why\r\n"
                        "Perpendicularity;HOLE-2;0,05;;;a;\"two\nlines\"\r\n"
                        "diameter; hole-2 ;18,021;18;\"'=穴; \"\"H7\"\"\";;\r\n"
                        "profile;plane-8;0,3;0\r\nprofile;;1E-1;-0,1\r\ndatum;plane-1;;;A"),
              "%s", b.error.message);
    const kt_check *checks = b.plan.checks.items;
    cr_assert(b.plan.checks.count == 2 && checks[0].limits.upper == 0.05 &&
              checks[0].reference == b.plan.datums.faces[0]);
    cr_assert(checks[1].limits.lower == 18 && checks[1].limits.upper == 18.021 && checks[1].nominal == 18);
    cr_assert_str_eq(checks[1].name, "=穴; \"H7\"");
    cr_assert(b.plan.of_faces[kt_nominal_find_face(&b.nominal, "plane-8")].upper == 0.3 &&
              b.plan.of_faces[checks[0].face].upper == 0.1);
    char *text = written(&b);
    cr_expect(strstr(text, "\"'=穴; \"\"H7\"\"\",diameter"), "a name is never a formula");
    free(text);
}

Test(plan, a_mistake_is_refused_with_its_line) {
    static const char *const cases[][2] = {
        {"diameter,hole-9,7,9", "line 2: the nominal has no face 'hole-9'"},
        {"diametre,hole-1,7,9", "did you mean 'diameter'"},
        {"diameter,hole-1,-0.1,0.1", "write the limits themselves"},
        {"diameter,hole-1,8.1,7.9", "the lower is not below the upper"},
        {"diameter,hole-1,7.9,1e308", "line 2: 'upper limit' is not a finite number up to"},
        {"flatness,plane-1,0,1e-9", "the lower is not below the upper"},
        {"diameter,hole-1,7.9,8.1,20", "hole-1 is at (64.000, 14.000, 5.000)"},
        {"diameter,hole-1,-0.1,", "write the limits themselves"},
        {"diameter,hole-1,,", "a limit is missing"},
        {"position,hole-1,-0.1,0.1", "give the zone's whole width"},
        {"flatness,hole-1,0,0.1", "flatness cannot be measured on the face 'hole-1'"},
        {"diameter,hole-1,7.9,08-Jan", "expected a number for 'upper limit', found '08-Jan'"},
        {"diameter,hole-1,7,9,8,1", "line 2: the row has more fields than the header"},
    };
    for (size_t i = 0; i < KT_COUNT_OF(cases); i++) {
        char text[200];
        snprintf(text, sizeof text, "kind,face,lower limit,upper limit,x\n%s\n", cases[i][0]);
        cr_assert(!read_plan(text) && strstr(b.error.message, cases[i][1]), "%s", b.error.message);
    }
    cr_assert(!read_plan("name,kind,face,lower,upper\nB,datum,plane-1\n") &&
              strstr(b.error.message, "no datum A"));
    cr_assert(!read_plan("katachi inspection plan,2\n") && strstr(b.error.message, "version is 2"));
}

Test(plan, a_face_keeps_its_own_limits_though_they_were_the_general_ones) {
    cr_assert(read_plan("kind,face,lower,upper\nprofile,,-0.1,0.1\nprofile,plane-8,-0.1,0.1\n"));
    kt_plan_set_profile(&b.plan, &b.nominal, (kt_limits){-0.5, 0.5});
    cr_assert(b.plan.of_faces[kt_nominal_find_face(&b.nominal, "plane-8")].upper == 0.1 &&
              b.plan.of_faces[kt_nominal_find_face(&b.nominal, "plane-1")].upper == 0.5);
}

Test(plan, a_size_may_have_one_limit) {
    cr_assert(read_plan("name,kind,face,lower,upper\n,profile,,-0.1,0.1\nwide enough,diameter,hole-2,17.5,\n"
                        "too narrow,diameter,hole-2,18.2,\ntoo wide,diameter,hole-1,,7.9\n"
                        "on the limit,diameter,hole-1,,8\n"),
              "%s", b.error.message);
    const kt_part plate = kt_part_plate();
    kt_scan scan = kt_scan_simulate(&plate, (kt_scan_options){12000, 0.01, .seed = 1});
    cr_assert(inspect(&b, &scan.mesh));
    cr_assert(measured(&b, "wide enough").outcome == KT_OUTCOME_PASS &&
              measured(&b, "too narrow").outcome == KT_OUTCOME_FAIL &&
              measured(&b, "too wide").outcome == KT_OUTCOME_FAIL &&
              measured(&b, "on the limit").outcome == KT_OUTCOME_TOO_UNCERTAIN);
    kt_scan_free(&scan);
}

Test(plan, limits_too_narrow_for_the_scan_still_fail_what_is_far_from_them) {
    cr_assert(
        read_plan("name,kind,face,lower,upper\n,profile,,-0.1,0.1\nreamed,diameter,hole-2,18.05,18.052\n"));
    const kt_part plate = kt_part_plate();
    kt_scan scan = kt_scan_simulate(&plate, (kt_scan_options){12000, 0.01, .seed = 1});
    cr_assert(inspect(&b, &scan.mesh) && measured(&b, "reamed").outcome == KT_OUTCOME_FAIL);
    kt_scan_free(&scan);
}

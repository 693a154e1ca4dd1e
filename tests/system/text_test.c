// Files as people name and save them, through the whole program.
#include "tests/system/harness/shell.h"

TestSuite(text, .init = use_real_workers, .fini = end_processes, .timeout = 300);

Test(text, points_that_are_left_out_are_counted) {
    must("make-scan plate.ktr --part plate --sides 24 && make-scan scan.xyz --part plate --triangles 4000 && "
         "printf 'nan nan nan\\n1 NaN 2\\n' >> scan.xyz");
    ASSERT_HAS(must("katachi info scan.xyz"), "2 points with nan");
    cr_assert_str_eq(at(must("katachi convert scan.xyz -o scan.ply --json"), "miss_count"), "2");
    ASSERT_HAS(run("katachi inspect scan.xyz --nominal plate.ktr --tolerance 1").out,
               "left out of the scan: 2.");
}

Test(text, a_german_locale_and_japanese_names_change_nothing) {
    must("mkdir '検査 1' locales && localedef -i de_DE -f ISO-8859-1 locales/de_DE");
    cr_assert_eq(setenv("LOCPATH", "locales", true) + setenv("LC_ALL", "de_DE", true), 0);
    cr_assert_str_eq(must("locale decimal_point"), ",");
    must("cd '検査 1' && printf 'v 0 0 0\\r\\nv 1,5 0 0\\r\\nv 0 2 0\\r\\nv 0 0 3\\r\\nf 1 3 2\\r\\nf 1 2 "
         "4\\r\\n"
         "f 2 3 4\\r\\nf 3 1 4\\r\\n' | iconv -f UTF-8 -t UTF-16 > '部品 A.OBJ' && "
         "echo 'scale(0.5) import(\"部品 A.OBJ\");' > model && iconv -f UTF-8 -t UTF-16 model > '形.scad' && "
         "iconv -f UTF-8 -t CP932 model > legacy.scad && "
         "printf '\\xef\\xbb\\xbf{\"operation\": \"field\",\\r\\n\"inputs\": {\"model\": \"形.scad\"}, "
         "\"parameters\": {\"Cell\": \"0.05\"}, \"outputs\": {\"output\": \"結果 1.obj\"}}' > '手順.json'");
    must("katachi convert '検査 1/部品 A.OBJ' -o '部品 A.step' && katachi run '検査 1/手順.json'");
    cr_assert_float_eq(strtod(at(must("katachi info '部品 A.step' --json"), "volume"), NULL), 1.5, 1e-9);
    cr_assert_float_eq(strtod(at(must("katachi info '結果 1.obj' --json"), "volume"), NULL), 1.5 / 8, 0.005);
    assert_refused(run("katachi field '検査 1/legacy.scad'"), "save the model as UTF-8");
    must("iconv -f UTF-8 -t UTF-16 '部品 A.step' > wide.step");
    assert_refused(run("katachi info wide.step"), "wide.step: it was saved as UTF-16");
}

Test(text, what_json_does_not_allow_is_named) {
    static const char *const cases[][2] = {{"{\"priority\": 2,5}", "a decimal a point"},
                                           {"{\"priority\": 2,}", "remove the comma"},
                                           {"{\"steps\": [{},]}", "remove the comma"},
                                           {"// lot 7\\n{}", "JSON has no comments"},
                                           {"{\"label\": \"\\x95\\x94\"}", "save the file as UTF-8"}};
    for (size_t i = 0; i < KT_COUNT_OF(cases); i++) {
        assert_refused(run("printf '%s' > p.json && katachi run p.json", cases[i][0]), cases[i][1]);
    }
}

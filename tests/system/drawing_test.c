#include "tests/system/harness/shell.h"

#define BRACKET "\"$SOURCE/examples/bracket.dxf\""

TestSuite(drawing, .init = use_real_workers, .fini = end_processes, .timeout = 300);

// A file whose one entity is a rectangle.
static void write_rectangle(const char *name, int width, int height) {
    must("printf '%%s\\n' 0 SECTION 2 ENTITIES 0 LWPOLYLINE 70 1 10 0 20 0 10 %d 20 0 10 %d 20 %d 10 0 20 %d "
         "0 ENDSEC 0 EOF > %s",
         width, width, height, height, name);
}

Test(drawing, the_example_gives_a_scad_file_that_field_reads_and_an_overlay) {
    const double volume = strtod(must("make-sheet fresh.dxf bracket"), NULL);
    const char *json =
        must("katachi drawing " BRACKET " -o part.scad --overlay check.svg --time-limit 200 --json");
    cr_assert_str_eq(at(json, "verified"), "true");
    cr_assert_str_eq(at(json, "ambiguous"), "false");
    cr_assert_str_eq(at(json, "views/#"), "3");
    cr_assert_float_eq(number_at(json, "volume"), volume, 0.01);
    ASSERT_HAS(content_of("check.svg"), "Verified, third angle");
    // In the base, in the counterbore, and in the rib.
    must("printf '5 5 5\\n69 36 8\\n20 35 15\\n' > points.txt");
    const char *samples = must("katachi field part.scad --points points.txt --json");
    cr_assert_str_eq(at(samples, "samples/0/inside"), "true");
    cr_assert_str_eq(at(samples, "samples/1/inside"), "false");
    cr_assert_str_eq(at(samples, "samples/2/inside"), "true");
}

Test(drawing, a_file_for_each_view_and_a_scale) {
    write_rectangle("a_top.dxf", 50, 30);
    write_rectangle("a_front.dxf", 50, 20);
    write_rectangle("a_side.dxf", 30, 20);
    assert_refused(run("katachi drawing a_top.dxf a_side.dxf a_front.dxf --scale 1e-320"), "is no scale");
    const char *json = must("katachi drawing a_top.dxf a_side.dxf a_front.dxf --scale 1:2 --json");
    cr_assert_float_eq(number_at(json, "bounds/high/1"), 60, 1e-6);
    cr_assert_str_eq(at(json, "method"), "DRAWING_METHOD_RULES");
    assert_refused(run("katachi drawing a_top.dxf"), "a_top.dxf: it shows one view only");
}

Test(drawing, layers_are_chosen_by_flags_and_those_switched_off_are_the_last_resort) {
    write_rectangle("top.dxf", 50, 30);
    must("(printf '%%s\\n' 0 SECTION 2 TABLES 0 LAYER 2 0 62 -7 0 ENDSEC; cat top.dxf) > off.dxf");
    assert_refused(run("katachi drawing off.dxf"), "one view only");
    assert_refused(run("katachi drawing " BRACKET " --layers PRAT"), "no layer 'PRAT' has lines");
    assert_refused(run("katachi drawing " BRACKET " --ignore-layers 'pa*'"), "it shows no view");
}

Test(drawing, all_writes_each_solid_of_an_ambiguous_drawing) {
    write_rectangle("top.dxf", 50, 30);
    write_rectangle("front.dxf", 50, 20);
    const outcome result = run("katachi drawing front.dxf top.dxf --all -o part.stl --json");
    cr_assert_str_eq(at(result.out, "ambiguous"), "true");
    cr_assert_float_eq(number_at(must("katachi info part.stl --json"), "volume"), 30000, 0.1);
    cr_assert_float_eq(number_at(must("katachi info part-2.stl --json"), "volume"), 15000, 0.1);
    must("cp part.stl part-16.stl");
    ASSERT_HAS(run("katachi drawing front.dxf top.dxf --all -o part.stl").err,
               "part-16.stl: this run made no such file");
}

Test(drawing, a_sheet_stands_for_its_part) {
    cr_assert_float_eq(number_at(must("katachi info " BRACKET " --json"), "bounds/high/2"), 55, 0.05);
}

Test(drawing, dwg_and_pdf_are_told_how_to_export) {
    must("printf 'AC1032\\0\\0\\0' > a.dwg && printf '%%%%PDF-1.7\\n' > a.pdf");
    assert_refused(run("katachi drawing a.dwg"), "export DXF");
    assert_refused(run("katachi info a.dwg"), "export DXF");
    assert_refused(run("katachi drawing a.pdf"), "export DXF");
}

Test(drawing, help_and_errors_offer_only_what_it_reads) {
    must("printf 'OFF\\n3 1 0\\n0 0 0\\n1 0 0\\n0 1 0\\n3 0 1 2\\n' > scan.off");
    assert_refused(run("katachi drawing scan.off"), "give .dxf\n");
    ASSERT_HAS(must("katachi drawing --help"), "of the drawing, whatever it states");
}

Test(drawing, a_block_that_is_not_in_the_file_is_named_and_leaves_doubt) {
    write_rectangle("whole.dxf", 50, 30);
    write_rectangle("front.dxf", 50, 20);
    write_rectangle("side.dxf", 30, 20);
    must("sed 's/^ENDSEC/INSERT\\n8\\nA\\n2\\nBORE\\n0\\n&/' whole.dxf > top.dxf");
    const outcome result = run("katachi drawing front.dxf top.dxf side.dxf --json");
    cr_assert_eq(result.status, 1);
    cr_assert_str_eq(at(result.out, "ambiguous"), "true");
    ASSERT_HAS(result.err, "top.dxf: line 26: block \"BORE\" on layer \"A\" is not in the file");
    assert_refused(run("katachi drawing top.dxf"), "block \"BORE\"");
    must("katachi drawing front.dxf top.dxf side.dxf --ignore-layers A");
    must("sed -i s/BORE/TITLE_BLOCK/ top.dxf && katachi drawing front.dxf top.dxf side.dxf");
}

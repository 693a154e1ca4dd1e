#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

#include "common/formats/dxf.h"

static kt_dxf dxf;
static kt_error error;
static char file[8192];

static void end(void) {
    kt_dxf_free(&dxf);
}

TestSuite(dxf, .fini = end, .timeout = 60);

// Sources are written with '|' for a line's end.
#define SECTION(name, body) "0|SECTION|2|" name "|" body "0|ENDSEC|"
#define ENTITIES(body) SECTION("ENTITIES", body) "0|EOF|"
#define LINE "0|LINE|10|1|20|2|11|4|21|6|"

static size_t as_text(const char *source, const char *line_end) {
    size_t size = 0;
    for (; *source; source++) {
        size += (size_t)(*source == '|' ? sprintf(file + size, "%s", line_end)
                                        : sprintf(file + size, "%c", *source));
    }
    return size;
}

static size_t as_binary(const char *source, size_t code_size) {
    static const char signature[] = "AutoCAD Binary DXF\r\n\x1a";
    char *at = mempcpy(file, signature, sizeof signature);
    while (*source) {
        char *value;
        const int16_t code = (int16_t)strtol(source, &value, 10);
        const double real = strtod(++value, NULL);
        const int16_t integer = (int16_t)real;
        source = strchr(value, '|') + 1;
        at = mempcpy(at, &code, code_size);
        if (code < 10) {
            at = mempcpy(at, value, (size_t)(source - value));
            at[-1] = 0;
        } else {
            at = code < 60 ? mempcpy(at, &real, sizeof real) : mempcpy(at, &integer, sizeof integer);
        }
    }
    return (size_t)(at - file);
}

// From a block of its exact size, so that the sanitizer sees a read past the end.
static bool parse(size_t size) {
    char *copy = memcpy(malloc(size + !size), file, size);
    kt_dxf_free(&dxf);
    const bool ok = kt_dxf_parse(&dxf, (kt_bytes){copy, size}, &error);
    free(copy);
    return ok;
}

static const kt_dxf_stroke *read_all(const char *source) {
    cr_assert(parse(as_text(source, "\n")), "%s", error.message);
    return dxf.strokes.items;
}

static void assert_at(kt_vec2 point, double x, double y) {
    cr_assert(kt_distance2(point, (kt_vec2){x, y}) < 1e-9, "(%g, %g) is not (%g, %g)", point.x, point.y, x,
              y);
}

Test(dxf, text_with_any_line_end_and_both_kinds_of_binary_read_alike) {
    const char *source =
        SECTION("HEADER", "9|$INSUNITS|70|1|") ENTITIES(LINE "0|ARC|10|1|20|1|40|2|50|270|51|90|");
    for (size_t way = 0; way < 5; way++) {
        cr_assert(parse(way < 3 ? as_text(source, (const char *[]){"\n", "\r\n", "\r"}[way])
                                : as_binary(source, way - 2)),
                  "%s", error.message);
        cr_assert(dxf.strokes.count == 2 && dxf.unit == 25.4);
        assert_at(dxf.strokes.items[0].curve.end, 4, 6);
        assert_at(kt_curve2_point(&dxf.strokes.items[1].curve, 0.5), 3, 1);
    }
}

Test(dxf, names_are_decoded_from_any_code_page) {
#define NAMED(page, name) SECTION("HEADER", "9|$DWGCODEPAGE|3|" page "|") ENTITIES("0|LINE|8|" name "|11|1|")
    const char *cases[][2] = {{NAMED("ANSI_932", "\x89\x42\x82\xea"), "隠れ"},
                              {NAMED("ANSI_936", "\xd0\xe9\xcf\xdf"), "虚线"},
                              {NAMED("ANSI_1252", "cach\xe9"), "caché"},
                              {NAMED("ANSI_1252", "\\U+96A0\\U+308C"), "隠れ"},
                              {NAMED("ANSI_932", "隠れ"), "隠れ"}};
    for (size_t i = 0; i < KT_COUNT_OF(cases); i++) {
        const uint32_t layer = read_all(cases[i][0])->layer;
        cr_assert_str_eq(dxf.names.items[layer], cases[i][1]);
    }
}

Test(dxf, both_polylines_have_their_bulges) {
    const kt_dxf_stroke *strokes =
        read_all(ENTITIES("0|LWPOLYLINE|70|1|10|0|20|0|42|1|10|4|20|0|"
                          "0|POLYLINE|66|1|0|VERTEX|10|0|20|0|42|-0.5|0|VERTEX|10|4|20|0|0|SEQEND|"));
    cr_assert_eq(dxf.strokes.count, 3);
    assert_at(kt_curve2_point(&strokes[0].curve, 0.5), 2, -2);
    assert_at(strokes[1].curve.end, 0, 0);
    assert_at(kt_curve2_point(&strokes[2].curve, 0.5), 2, 1);
}

Test(dxf, an_extrusion_of_minus_z_mirrors_arcs_but_not_lines) {
    const kt_dxf_stroke *strokes =
        read_all(ENTITIES("0|ARC|10|5|20|0|40|1|50|0|51|180|230|-1|" LINE "230|-1|"));
    assert_at(kt_curve2_point(&strokes[0].curve, 0.5), -5, 1);
    assert_at(strokes[1].curve.start, 1, 2);
}

Test(dxf, blocks_nest_scale_mirror_turn_and_repeat) {
    const kt_dxf_stroke *strokes =
        read_all(SECTION("BLOCKS", "0|BLOCK|2|inner|10|1|20|0|0|ARC|10|2|20|0|40|1|50|0|51|180|0|ENDBLK|"
                                   "0|BLOCK|2|outer|0|INSERT|2|INNER|41|-2|42|2|0|ENDBLK|")
                     ENTITIES("0|INSERT|2|outer|10|10|20|0|50|90|70|2|44|7|"));
    cr_assert_eq(dxf.strokes.count, 2);
    assert_at(strokes[0].curve.centre, 10, -2);
    assert_at(kt_curve2_point(&strokes[0].curve, 0.5), 8, -2);
    assert_at(strokes[1].curve.centre, 10, 5);
}

Test(dxf, ellipses_and_splines_become_chords_on_the_curve) {
    read_all(ENTITIES("0|ELLIPSE|10|0|20|0|11|4|21|0|40|0.5|41|0|42|6.283185|"));
    double area = 0;
    for (size_t i = 0; i < dxf.strokes.count; i++) {
        area += kt_cross2(dxf.strokes.items[i].curve.start, dxf.strokes.items[i].curve.end) / 2;
    }
    cr_assert_float_eq(area, 8 * M_PI, 0.01);
    read_all(ENTITIES("0|SPLINE|71|2|40|0|40|0|40|0|40|1|40|1|40|1|41|1|41|0.70710678118655|41|1|10|1|20|0|"
                      "10|1|20|1|10|0|20|1|"));
    cr_assert(dxf.strokes.count > 20);
    for (size_t i = 0; i < dxf.strokes.count; i++) {
        cr_assert(dxf.strokes.items[i].sampled &&
                  fabs(kt_length2(dxf.strokes.items[i].curve.end) - 1) < 1e-9);
    }
}

Test(dxf, a_line_type_comes_from_the_entity_its_layer_or_its_block) {
    const kt_dxf_stroke *strokes = read_all(SECTION(
        "TABLES",
        "0|LTYPE|2|K1|49|3|49|-1|0|LTYPE|2|K2|49|9|49|-1|49|1|49|-1|0|LAYER|2|A|6|K1|0|LAYER|2|off|62|-7|")
                                                SECTION("BLOCKS",
                                                        "0|BLOCK|2|b|" LINE "6|BYBLOCK|" LINE "8|0|0|ENDBLK|")
                                                    ENTITIES(LINE "6|HIDDEN2|" LINE "8|a|" LINE
                                                                  "6|K2|0|INSERT|2|b|8|A|6|CENTER|" LINE
                                                                  "8|off|" LINE "67|1|"));
    const kt_line_pattern wanted[] = {KT_PATTERN_DASHED,    KT_PATTERN_DASHED, KT_PATTERN_CHAIN,
                                      KT_PATTERN_CHAIN,     KT_PATTERN_DASHED, KT_PATTERN_CONTINUOUS,
                                      KT_PATTERN_CONTINUOUS};
    cr_assert_eq(dxf.strokes.count, KT_COUNT_OF(wanted));
    for (size_t i = 0; i < KT_COUNT_OF(wanted); i++) {
        cr_assert(strokes[i].pattern == wanted[i] && strokes[i].switched_off == (i == 5) &&
                      strokes[i].on_paper == (i == 6),
                  "stroke %zu", i);
    }
}

Test(dxf, what_may_have_lines_but_cannot_be_drawn_is_listed) {
    read_all(SECTION("BLOCKS", "0|BLOCK|2|far|70|4|0|ENDBLK|0|BLOCK|2|empty|0|ENDBLK|")
                 ENTITIES("0|INSERT|2|lost|8|A|0|INSERT|2|far|0|INSERT|2|empty|0|REGION|0|TEXT|0|INSERT|"));
    const char *wanted[] = {"line 26: block \"lost\" on layer \"A\" is not in the file", "block \"far\"",
                            "a REGION on layer \"0\"", "block \"\""};
    cr_assert_eq(dxf.gaps.count, KT_COUNT_OF(wanted));
    for (size_t i = 0; i < KT_COUNT_OF(wanted); i++) {
        kt_dxf_explain_gap(&error, &dxf, &dxf.gaps.items[i]);
        cr_assert(strstr(error.message, wanted[i]), "%s", error.message);
    }
}

Test(dxf, a_closed_spline_through_fit_points_returns_to_the_first) {
    const kt_dxf_stroke *strokes = read_all(ENTITIES("0|SPLINE|70|1|11|1|21|0|11|4|21|0|11|2|21|3|"));
    assert_at(strokes[0].curve.start, 1, 0);
    assert_at(strokes[dxf.strokes.count - 1].curve.end, 1, 0);
}

Test(dxf, damage_after_the_entities_loses_nothing) {
    read_all(SECTION("ENTITIES", LINE) "0|SECTION|2|OBJECTS|not a code|");
    cr_assert_eq(dxf.strokes.count, 1);
}

Test(dxf, a_file_cut_short_of_its_last_entity_is_refused) {
    for (size_t binary = 0; binary < 2; binary++) {
        const char *source = SECTION("ENTITIES", LINE LINE);
        const size_t size = binary ? as_binary(source, 2) : as_text(source, "\n");
        for (size_t cut = 0; cut + 1 < size; cut++) {
            cr_assert(!parse(cut) && error.code == KT_ERROR_INPUT, "%zu of %zu bytes", cut, size);
        }
    }
}

Test(dxf, errors_name_the_place_and_the_cause) {
    const char *cases[][2] = {{ENTITIES("0|LINE|10|1e999|11|1|"), "line 8: expected a finite number"},
                              {ENTITIES("0|LINE|ten|1|"), "line 7: expected a DXF group code"},
                              {SECTION("BLOCKS", "0|BLOCK|2|b|0|INSERT|2|b|0|ENDBLK|")
                                   ENTITIES("0|INSERT|2|b|"),
                               "includes itself"},
                              {"AC1032", "a DWG file; export DXF"},
                              {"%PDF-1.7", "a PDF file; export DXF"}};
    for (size_t i = 0; i < KT_COUNT_OF(cases); i++) {
        cr_assert(!parse(as_text(cases[i][0], "\n")) && strstr(error.message, cases[i][1]), "%s",
                  error.message);
    }
}

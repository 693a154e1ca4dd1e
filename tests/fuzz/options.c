// Options whose values have a syntax of their own, one a line, as "having hole>=4".
#include "common/core/words.h"
#include "common/formats/units.h"
#include "services/comparison/inspection/datums.h"
#include "services/comparison/search.h"
#include "services/drawing/sheet/sheet.h"
#include "services/field/views.h"
#include "tests/fuzz/harness/fuzz.h"
#include "tests/services/comparison/inspection/fixture.h"

static bool read_having(const char *value, kt_error *error) {
    kt_feature_filter filter;
    const bool accepted = kt_feature_filter_parse(&filter, value, error);
    KT_REQUIRE(!accepted || (filter.kind <= KT_FEATURE_STEP && filter.least <= filter.most));
    return accepted;
}

static bool read_datums(const char *value, kt_error *error) {
    static test_bench bench;
    if (bench.nominal.face_count == 0) {
        const kt_part plate = kt_part_plate();
        set_nominal(&bench, &plate, 24, 0);
    }
    kt_datums datums;
    const bool accepted = kt_datums_parse(&datums, &bench.nominal, value, error);
    for (uint32_t i = 0; accepted && i < datums.count; i++) {
        KT_REQUIRE(datums.faces[i] < bench.nominal.face_count);
    }
    return accepted;
}

static bool read_classes(const char *value, kt_error *error) {
    kt_tolerancing classes = {0};
    const bool accepted = kt_tolerancing_parse(&classes, value, error);
    KT_REQUIRE(!accepted || (memchr("fmcv", classes.size_class, 4) && memchr("HKL", classes.form_class, 3)));
    return accepted;
}

static bool read_scale(const char *value, kt_error *error) {
    double scale = 1;
    const bool accepted = kt_scale_parse(&scale, value, error);
    KT_REQUIRE(!accepted || (scale > 0 && isfinite(scale) && isfinite(1 / scale)));
    return accepted;
}

static bool read_layers(const char *value, kt_error *error) {
    static const char sheet[] = "0\nSECTION\n2\nENTITIES\n0\nCIRCLE\n8\nOUTLINE\n40\n1\n0\nCIRCLE\n8\nHidden"
                                "\n40\n2\n0\nENDSEC\n0\nEOF\n";
    static kt_dxf dxf;
    KT_REQUIRE(dxf.strokes.count > 0 || kt_dxf_parse(&dxf, (kt_bytes){sheet, strlen(sheet)}, error));
    return kt_layer_choice_check(&(kt_layer_choice){.only = value}, &dxf, 1, error);
}

static bool read_slice(const char *value, kt_error *error) {
    int axis = 0;
    double place = 0;
    const bool accepted = kt_slice_parse(&axis, &place, value, error);
    KT_REQUIRE(!accepted || (axis >= 0 && axis <= 2 && !isinf(place)));
    return accepted;
}

static bool read_units(const char *value, kt_error *error) {
    double millimetres = 0;
    const bool accepted = kt_unit_parse(&millimetres, value, error);
    KT_REQUIRE(!accepted || millimetres > 0);
    return accepted;
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    static const struct {
        const char *start;
        bool (*read)(const char *value, kt_error *error);
    } options[] = {{"having ", read_having}, {"datums ", read_datums}, {"iso-2768 ", read_classes},
                   {"scale ", read_scale},   {"layers ", read_layers}, {"slice ", read_slice},
                   {"units ", read_units}};
    kt_arena arena = {0};
    bool accepted = true;
    for (char *lines = kt_arena_print(&arena, "%.*s", (int)input.size, input.data); accepted && lines;) {
        const char *line = strsep(&lines, "\n");
        for (size_t i = 0; i < KT_COUNT_OF(options); i++) {
            if (kt_starts_with(line, options[i].start)) {
                // A block of its own, for the sanitizer.
                accepted =
                    options[i].read(kt_arena_print(&arena, "%s", line + strlen(options[i].start)), error);
            }
        }
    }
    kt_arena_free(&arena);
    return accepted;
}

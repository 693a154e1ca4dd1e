// DXF, text and binary.
#include "common/formats/dxf.h"
#include "tests/fuzz/harness/fuzz.h"

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    kt_dxf dxf;
    if (!kt_dxf_parse(&dxf, input, error)) {
        return false;
    }
    for (size_t i = 0; i < dxf.strokes.count; i++) {
        const kt_dxf_stroke *stroke = &dxf.strokes.items[i];
        KT_REQUIRE(stroke->layer < dxf.names.count && stroke->block < dxf.names.count);
        KT_REQUIRE(isfinite(kt_curve2_length(&stroke->curve)));
    }
    for (size_t i = 0; i < dxf.gaps.count; i++) {
        kt_dxf_explain_gap(&(kt_error){0}, &dxf, &dxf.gaps.items[i]);
    }
    kt_dxf_free(&dxf);
    return true;
}

// The check of a STEP file's syntax that comes before the kernel.
#include "common/cad/step_syntax.h"
#include "tests/fuzz/harness/fuzz.h"

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    kt_bytes exchange;
    if (!kt_step_check_syntax(&exchange, input, error)) {
        return false;
    }
    KT_REQUIRE(exchange.data >= input.data && exchange.data + exchange.size <= input.data + input.size);
    KT_REQUIRE(kt_step_line_of(input, 2) <= input.size);
    return true;
}

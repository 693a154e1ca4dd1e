#include <criterion/criterion.h>

#include "common/core/error.h"

TestSuite(error, .timeout = 30);

Test(error, a_message_stays_one_line_and_gains_its_context) {
    kt_error error;
    kt_error_set(&error, KT_ERROR_INPUT, "line %d: unknown word '%s'", 3, "a\nb");
    kt_error_prefix(&error, "%s", "part.obj");
    cr_assert_eq(error.code, KT_ERROR_INPUT);
    cr_assert_str_eq(error.message, "part.obj: line 3: unknown word 'a b'");
}

#include "common/core/error.h"

#include <stdarg.h>
#include <stdio.h>

void kt_error_set(kt_error *error, kt_error_code code, const char *format, ...) {
    kt_error made = {.code = code}; // the arguments may point into *error
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.message, sizeof made.message, format, arguments);
    va_end(arguments);
    for (char *c = made.message; *c; c++) {
        if ((unsigned char)*c < ' ' || *c == '\x7f') {
            *c = ' ';
        }
    }
    *error = made;
}

void kt_error_prefix(kt_error *error, const char *format, ...) {
    char context[KT_ERROR_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    kt_error_set(error, error->code, "%s: %s", context, error->message);
}

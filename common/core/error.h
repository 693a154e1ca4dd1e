// How library code reports failure: it returns false and fills a kt_error. It never prints or exits.
#ifndef KATACHI_CORE_ERROR_H
#define KATACHI_CORE_ERROR_H

#include <stdbool.h>

typedef enum {
    KT_ERROR_NONE,
    KT_ERROR_INPUT,     // the user's data or options are at fault; trying again cannot help
    KT_ERROR_RESOURCE,  // memory, disk or another limit of this machine
    KT_ERROR_CANCELLED, // the user asked to stop
    KT_ERROR_INTERNAL,  // Katachi or one of its libraries is at fault
} kt_error_code;

enum {
    KT_ERROR_MESSAGE_SIZE = 1024
};

typedef struct {
    kt_error_code code;
    char message[KT_ERROR_MESSAGE_SIZE]; // one line: "file: place: cause; remedy"
} kt_error;

// Control characters in the message become spaces, so that it stays one line.
void kt_error_set(kt_error *error, kt_error_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Puts "CONTEXT: " before the message; a caller adds the file or step that the callee cannot know.
void kt_error_prefix(kt_error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

// For `return KT_FAIL(...)`. A macro, so that static analysis sees that the value is false.
#define KT_FAIL(error, code, ...) (kt_error_set((error), (code), __VA_ARGS__), false)

#define KT_FAIL_MEMORY(error)                                                                                \
    KT_FAIL((error), KT_ERROR_RESOURCE, "out of memory; free some, or use a larger machine")

#endif

// What the fuzz targets share. docs/fuzzing.md says how they are run.
#ifndef KATACHI_TESTS_FUZZ_H
#define KATACHI_TESTS_FUZZ_H

#include <string.h>

#include "common/core/file.h"
#include "tests/support/require.h"

// Each target defines this: it reads the bytes, requires what the reader promises of its result, and frees
// all. False, with the reader's message, if they were refused.
bool kt_fuzz_read(kt_bytes input, kt_error *error);

// libFuzzer's entry: kt_fuzz_read, which must blame the input for any refusal.
int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size);

// A path at which kt_input_open finds these bytes. They are given as a heap block of their exact size, since
// the sanitizer would not see a read past the end of a mapped file.
const char *kt_fuzz_path(kt_bytes content);

// Takes from `rest` what comes before the next line "--".
kt_bytes kt_fuzz_next_piece(kt_bytes *rest);

static inline bool kt_fuzz_begins(kt_bytes input, const char *start) {
    return input.size >= strlen(start) && memcmp(input.data, start, strlen(start)) == 0;
}

#endif

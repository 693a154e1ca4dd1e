// Files for one test, in a folder of its own that is removed when the test's process ends.
#ifndef KATACHI_TESTS_SUPPORT_SCRATCH_H
#define KATACHI_TESTS_SUPPORT_SCRATCH_H

#include <stddef.h>

// Every result lasts until the process ends. "" names the folder.
const char *kt_scratch_path(const char *name);
const char *kt_scratch_bytes(const char *name, const void *bytes, size_t size);
const char *kt_scratch_text(const char *name, const char *text);

// The file's content, with a terminator after it. `size` may be NULL.
char *kt_scratch_read(const char *path, size_t *size);

#endif

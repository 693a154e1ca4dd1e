#include "tests/support/scratch.h"

#include <string.h>

#include "common/core/file.h"
#include "common/core/folder.h"
#include "common/core/memory.h"
#include "tests/support/require.h"

static char folder[] = "/tmp/katachi-test-XXXXXX";
static kt_arena results;

static void remove_folder(void) {
    kt_folder_empty(folder);
    remove(folder);
    kt_arena_free(&results);
}

const char *kt_scratch_path(const char *name) {
    static bool made = false;
    KT_REQUIRE(made || (mkdtemp(folder) && atexit(remove_folder) == 0));
    made = true;
    const size_t size = sizeof folder + strlen(name) + 1;
    char *path = KT_TAKE(&results, char, size);
    KT_REQUIRE(path);
    snprintf(path, size, "%s/%s", folder, name);
    return path;
}

const char *kt_scratch_bytes(const char *name, const void *bytes, size_t size) {
    const char *path = kt_scratch_path(name);
    kt_error error;
    remove(path); // replacing a file makes some file systems wait for the disk
    KT_REQUIRE(kt_file_write(path, (kt_bytes){bytes, size}, &error));
    return path;
}

const char *kt_scratch_text(const char *name, const char *text) {
    return kt_scratch_bytes(name, text, strlen(text));
}

char *kt_scratch_read(const char *path, size_t *size) {
    kt_input input;
    kt_error error;
    KT_REQUIRE(kt_input_open(&input, path, &error));
    char *content = KT_TAKE(&results, char, input.bytes.size + 1);
    KT_REQUIRE(content);
    memcpy(content, input.bytes.data, input.bytes.size);
    if (size) {
        *size = input.bytes.size;
    }
    kt_input_close(&input);
    return content;
}

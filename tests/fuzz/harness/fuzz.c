#include "tests/fuzz/harness/fuzz.h"

#include "common/core/memory.h"

static const char PATH[] = "fuzzed";
static const char DIVIDER[] = "\n--\n";
static kt_bytes offered;

int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size) {
    kt_error error = {0};
    if (!kt_fuzz_read((kt_bytes){(const char *)data, size}, &error)) {
        KT_REQUIRE(error.code == KT_ERROR_INPUT && error.message[0]);
    }
    return 0;
}

const char *kt_fuzz_path(kt_bytes content) {
    offered = content;
    return PATH;
}

// The linker puts the second in kt_input_open's place.
bool open_file(kt_input *input, const char *path, kt_error *error) __asm__("__real_kt_input_open");
bool open_offered(kt_input *input, const char *path, kt_error *error) __asm__("__wrap_kt_input_open");
bool open_offered(kt_input *input, const char *path, kt_error *error) {
    if (strcmp(path, PATH) != 0) {
        return open_file(input, path, error);
    }
    char *copy = KT_NEW(char, offered.size);
    KT_REQUIRE(copy);
    *input = (kt_input){.bytes = {memcpy(copy, offered.data, offered.size), offered.size}};
    return true;
}

kt_bytes kt_fuzz_next_piece(kt_bytes *rest) {
    const char *divider = memmem(rest->data, rest->size, DIVIDER, strlen(DIVIDER));
    const kt_bytes piece = {rest->data, divider ? (size_t)(divider - rest->data) : rest->size};
    const size_t taken = piece.size + (divider ? strlen(DIVIDER) : 0);
    *rest = (kt_bytes){rest->data + taken, rest->size - taken};
    return piece;
}

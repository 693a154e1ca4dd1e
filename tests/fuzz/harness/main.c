// Stands in for libFuzzer in the ordinary build. Each file named must be accepted, and is then read again
// cut short at many places.
#include "common/core/memory.h"
#include "tests/fuzz/harness/fuzz.h"

enum {
    CUTS = 40,
    LARGEST_SEED = 1 << 20
};

static void read_cut_short(const char *seed, size_t size) {
    for (size_t kept = 0; kept < size; kept += size / CUTS + 1) {
        unsigned char *start = KT_NEW(unsigned char, kept);
        KT_REQUIRE(start);
        LLVMFuzzerTestOneInput(memcpy(start, seed, kept), kept);
        free(start);
    }
}

int main(int count, char **paths) {
    static char seed[LARGEST_SEED];
    KT_REQUIRE(count > 1);
    for (int i = 1; i < count; i++) {
        FILE *file = fopen(paths[i], "rbe");
        KT_REQUIRE(file);
        const size_t size = fread(seed, 1, sizeof seed, file);
        fclose(file);
        kt_error error = {0};
        if (!kt_fuzz_read((kt_bytes){seed, size}, &error)) {
            fprintf(stderr, "%s is refused: %s\n", paths[i], error.message);
            return 1;
        }
        read_cut_short(seed, size);
    }
    return 0;
}

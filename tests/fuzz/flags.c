// A command line, a word on each line, against a table with every sort of flag.
#include "common/core/flags.h"

#include "common/core/words.h"
#include "tests/fuzz/harness/fuzz.h"

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    kt_arena arena = {0};
    char **words = KT_TAKE(&arena, char *, input.size + 2);
    char *lines = kt_arena_print(&arena, "%.*s", (int)input.size, input.data);
    size_t count = 0;
    while (lines) {
        words[count++] =
            kt_arena_print(&arena, "%s", strsep(&lines, "\n")); // a block of its own, for the sanitizer
    }
    bool json = false;
    const char *output = "none";
    double priority = 0;
    kt_word_list layers = {0};
    kt_word_list rest = {0};
    const kt_flag own[] = {{"--output", "FILE", "a text", .text = &output, .alias = "-o"},
                           {"--layers", "NAME", "a list", .each = &layers},
                           {0}};
    const kt_flag shared[] = {{"--json", .on = &json},
                              {"--priority", "N", "a number", .number = &priority, .least = -10, .most = 10},
                              {0}};
    const bool accepted = kt_flags_want_help(words) ||
                          kt_flags_parse(&rest, (const kt_flag *const[]){own, shared, NULL}, words, error);
    KT_REQUIRE(priority >= -10 && priority <= 10 && *output && rest.count + layers.count <= count);
    KT_LIST_FREE(&layers);
    KT_LIST_FREE(&rest);
    kt_arena_free(&arena);
    return accepted;
}

#include "common/messaging/keys.h"
#include "gateway/cli/commands.h"

#define USAGE "katachi keygen NAME"

kt_exit kt_command_keygen(kt_call call, kt_error *error) {
    const kt_flag *const tables[] = {NULL};
    if (call.describe) {
        const kt_argument arguments[] = {{"NAME", "of the two files, which must not exist"}, {0}};
        call.describe(
            &(kt_help){"Make NAME.key, which stays on its machine, and NAME.pub, which the other side gets",
                       USAGE, arguments, tables, "katachi keygen station-3 && cat station-3.pub >> allowed"});
        return KT_EXIT_DONE;
    }
    kt_word_list rest = {0};
    const bool made = kt_flags_parse(&rest, tables, call.words, error) &&
                      (rest.count == 1 || KT_FAIL(error, KT_ERROR_INPUT, "the usage is: " USAGE)) &&
                      kt_keys_make(rest.items[0], error);
    if (made) {
        printf("Made %s.key (secret) and %s.pub\n", rest.items[0], rest.items[0]);
    }
    KT_LIST_FREE(&rest);
    return made ? KT_EXIT_DONE : KT_EXIT_ERROR;
}

#include <unistd.h>

#include "gateway/cli/children.h"
#include "gateway/cli/commands.h"

#define USAGE "katachi backup DESTINATION --data FOLDER"

kt_exit kt_command_backup(kt_call call, kt_error *error) {
    const char *data = NULL;
    const kt_flag flags[] = {{"--data", "FOLDER", "the server's data folder", .text = &data}, {0}};
    const kt_flag *const tables[] = {flags, NULL};
    if (call.describe) {
        const kt_argument arguments[] = {
            {"DESTINATION", "a folder: a new one, or an earlier backup to bring up to date"}, {0}};
        call.describe(&(kt_help){"Copy a server's jobs and files while it runs. To restore, serve the copy",
                                 USAGE, arguments, tables,
                                 "katachi backup /mnt/backup/katachi --data /var/lib/katachi"});
        return KT_EXIT_DONE;
    }
    kt_word_list rest = {0};
    if (kt_flags_parse(&rest, tables, call.words, error) &&
        ((rest.count == 1 && data) || KT_FAIL(error, KT_ERROR_INPUT, "the usage is: " USAGE))) {
        const kt_path broker = kt_program_path("broker"); // which alone knows the job store
        execl(broker.text, broker.text, "--data", data, "--backup", rest.items[0], NULL);
        kt_error_system(error, broker.text, "start it");
    }
    KT_LIST_FREE(&rest);
    return KT_EXIT_ERROR;
}

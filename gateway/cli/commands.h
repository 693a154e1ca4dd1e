// The commands. `words` are those after the command's name, and end with NULL.
#ifndef KATACHI_CLI_COMMANDS_H
#define KATACHI_CLI_COMMANDS_H

#include "gateway/cli/present.h"
#include "gateway/plan/operation.h"

// Any operation: its files, flags and help all come from its row in the table.
kt_exit kt_command_operation(const kt_operation *operation, char *const *words, kt_error *error);

kt_exit kt_command_run(char *const *words, kt_error *error);
kt_exit kt_command_watch(char *const *words, kt_error *error);
kt_exit kt_command_serve(char *const *words, kt_error *error);
kt_exit kt_command_job(char *const *words, kt_error *error);
kt_exit kt_command_keygen(char *const *words, kt_error *error);
kt_exit kt_command_backup(char *const *words, kt_error *error);

#endif

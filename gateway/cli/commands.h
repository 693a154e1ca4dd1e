// The table of commands: each operation that has an example, then those that the command line has of its own.
#ifndef KATACHI_CLI_COMMANDS_H
#define KATACHI_CLI_COMMANDS_H

#include "gateway/cli/help.h"
#include "gateway/cli/present.h"
#include "gateway/plan/operation.h"

typedef struct {
    char *const *words;            // those after the command's name; they end with NULL
    kt_help_writer *describe;      // if set, the command only describes itself to it
    const kt_operation *operation; // NULL unless the command is one
} kt_call;

typedef kt_exit kt_command_function(kt_call call, kt_error *error);

typedef struct {
    const char *name, *summary;
    kt_command_function *run;
    const kt_operation *operation;
} kt_command;

// Past the last, the result has no name.
kt_command kt_command_at(size_t index);

// Any operation: its files, flags and help all come from its row in the operation table.
kt_command_function kt_command_operation;

kt_command_function kt_command_run, kt_command_watch, kt_command_serve, kt_command_job, kt_command_keygen,
    kt_command_backup;

#endif

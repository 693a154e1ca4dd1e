// A command's description. `--help`, the man page and bash's completion are all written from it.
#ifndef KATACHI_CLI_HELP_H
#define KATACHI_CLI_HELP_H

#include "common/core/flags.h"

// A word that is given by its place. A list of them ends at the first without a name.
typedef struct {
    const char *name, *help;
} kt_argument;

typedef struct {
    const char *summary; // without its full stop
    const char *usage;   // with all that is required
    const kt_argument *arguments;
    const kt_flag *const *tables;
    const char *example;
} kt_help;

// The description is short-lived.
typedef void kt_help_writer(const kt_help *help);

// As `--help` prints it.
kt_help_writer kt_help_print;

#endif

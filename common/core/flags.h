// Command-line flags, described by a table.
#ifndef KATACHI_CORE_FLAGS_H
#define KATACHI_CORE_FLAGS_H

#include <stdio.h>

#include "common/core/error.h"
#include "common/core/memory.h"

typedef KT_LIST(const char *) kt_word_list;

// Exactly one of the four pointers is set. What it points to is left alone unless the flag is given.
typedef struct {
    const char *name;  // with its dashes; NULL ends a table
    const char *value; // what help calls the value
    const char *help;  // NULL hides the flag
    bool *on;
    const char **text;
    double *number; // finite, and not negative unless `least` is
    kt_word_list *each;
    double least, most; // of a number; a `most` of 0 sets no limit
    const char *alias;
} kt_flag;

// Flags may come anywhere, as "--name value" or "--name=value", until "--". The other words are added to
// `rest`, or refused if it is NULL. `words` ends with NULL, and `tables` too.
bool kt_flags_parse(kt_word_list *rest, const kt_flag *const *tables, char *const *words, kt_error *error);

// Whether "--help" or "-h" is among the flags.
bool kt_flags_want_help(char *const *words);

// As in "-o, --output FILE".
typedef struct {
    char text[80];
} kt_flag_usage;
kt_flag_usage kt_flag_usage_of(const kt_flag *flag);

// Lines of help: one, or one for each flag that is not hidden.
void kt_flags_describe_one(FILE *stream, const char *usage, const char *help);
void kt_flags_describe(FILE *stream, const kt_flag *const *tables);

#endif

// What a command prints, and the exit status that goes with it.
#ifndef KATACHI_CLI_PRESENT_H
#define KATACHI_CLI_PRESENT_H

#include <jansson.h>

#include "common/messaging/message.h"

typedef enum {
    KT_EXIT_DONE = 0,
    KT_EXIT_CAVEAT = 1, // done, but out of tolerance or unverified
    KT_EXIT_ERROR = 2,  // and the kt_error says why
} kt_exit;

// Prints it on one line of standard output, and releases it. NULL stands for lack of memory.
kt_exit kt_present_json(json_t *json, kt_error *error);

// On standard error.
void kt_present_line(const kt_error *line);

// A job that has ended: its result, or for a pipeline each step's.
kt_exit kt_present_outcome(const Katachi__V1__Job *job, bool as_json, kt_error *error);

// A row for each step.
void kt_present_steps(const Katachi__V1__Job *job);

#endif

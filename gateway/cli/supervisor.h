// Keeps a server's processes running on one machine.
#ifndef KATACHI_CLI_SUPERVISOR_H
#define KATACHI_CLI_SUPERVISOR_H

#include <stdint.h>
#include <sys/types.h>

#include "common/core/flags.h"

typedef struct {
    const char *name; // of the program, after "katachi-"
    const char *const *arguments;
    bool stops_last;
    pid_t process;
    int64_t started_at, pause_ms;
    int starts;
} kt_member;

// Restarts each member that ends, until a signal comes; then passes that on, and waits for them all.
// Fails if a member refuses its settings when it is first started.
bool kt_supervise(kt_member *members, size_t count, kt_error *error);

#endif

// Katachi's other programs, as child processes that stop when this one dies.
#ifndef KATACHI_CLI_CHILDREN_H
#define KATACHI_CLI_CHILDREN_H

#include <sys/types.h>

#include "common/core/folder.h"

// The path of katachi-NAME, which lies beside this program.
kt_path kt_program_path(const char *name);

// Starts katachi-NAME with `arguments`, which end with NULL. 0 on failure.
pid_t kt_child_start(const char *name, const char *const *arguments, kt_error *error);

// "exited with status 2" or "was ended by a signal (Killed)"
typedef struct {
    char text[80];
} kt_child_end;
kt_child_end kt_child_end_of(int wait_status);

// The endpoint of a socket in that folder. One whose path is too long for a socket is reached through
// a descriptor, which stays open.
kt_path kt_socket_endpoint(const char *folder);

#endif

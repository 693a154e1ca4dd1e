#include "gateway/cli/children.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/core/signals.h"

enum {
    MOST_ARGUMENTS = 62
};

#define SOCKET_NAME "broker.socket"

kt_path kt_program_path(const char *name) {
    kt_path path = {""};
    const ssize_t length = readlink("/proc/self/exe", path.text, sizeof path.text - 1);
    const size_t folder = length > 0 ? (size_t)(kt_path_name(path.text) - path.text) : 0;
    snprintf(path.text + folder, sizeof path.text - folder, "katachi-%s", name);
    return path;
}

pid_t kt_child_start(const char *name, const char *const *arguments, kt_error *error) {
    kt_path path = kt_program_path(name);
    char *argv[MOST_ARGUMENTS + 2] = {path.text};
    for (size_t i = 0; i < MOST_ARGUMENTS && arguments[i]; i++) {
        argv[i + 1] = (char *)arguments[i];
    }
    char parent[16];
    snprintf(parent, sizeof parent, "%d", getpid());
    setenv(KT_PARENT_VARIABLE, parent, true);
    // OpenBLAS would start a pool of threads as it loads, and its problems here are small.
    setenv("OPENBLAS_NUM_THREADS", "1", true);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDWR, 0);
    posix_spawn_file_actions_adddup2(&actions, STDIN_FILENO, STDOUT_FILENO); // no chatter among the result
    pid_t child = 0;
    const int cause = posix_spawn(&child, path.text, &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (cause) {
        kt_error_set(error, KT_ERROR_RESOURCE, "%s: cannot start it: %s; build or install Katachi again",
                     path.text, strerror(cause));
        return 0;
    }
    return child;
}

kt_child_end kt_child_end_of(int wait_status) {
    kt_child_end end;
    if (WIFSIGNALED(wait_status)) {
        snprintf(end.text, sizeof end.text, "was ended by a signal (%s)", strsignal(WTERMSIG(wait_status)));
    } else {
        snprintf(end.text, sizeof end.text, "exited with status %d", WEXITSTATUS(wait_status));
    }
    return end;
}

kt_path kt_socket_endpoint(const char *folder) {
    kt_path endpoint;
    if (strlen(folder) + sizeof "/" SOCKET_NAME <= sizeof((struct sockaddr_un *)0)->sun_path) {
        snprintf(endpoint.text, sizeof endpoint.text, "ipc://%s/" SOCKET_NAME, folder);
    } else {
        snprintf(endpoint.text, sizeof endpoint.text, "ipc:///proc/%d/fd/%d/" SOCKET_NAME, getpid(),
                 open(folder, O_PATH | O_CLOEXEC));
    }
    return endpoint;
}

#include "gateway/cli/children.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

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

// Tells the parent, through `report`, why it could not.
static _Noreturn void become(char *const *argv, pid_t parent, int report) {
    const int nothing = open("/dev/null", O_RDWR | O_CLOEXEC);
    if (prctl(PR_SET_PDEATHSIG, SIGINT) == 0 && getppid() == parent) {
        dup2(nothing, STDIN_FILENO);
        dup2(nothing, STDOUT_FILENO); // a library's chatter must not reach the result
        execv(argv[0], argv);
    }
    const int cause = errno;
    _exit(write(report, &cause, sizeof cause) < 0 ? 2 : 1);
}

pid_t kt_child_start(const char *name, const char *const *arguments, kt_error *error) {
    kt_path path = kt_program_path(name);
    char *argv[MOST_ARGUMENTS + 2] = {path.text};
    for (size_t i = 0; i < MOST_ARGUMENTS && arguments[i]; i++) {
        argv[i + 1] = (char *)arguments[i];
    }
    // OpenBLAS would start a pool of threads as it loads, and its problems here are small.
    setenv("OPENBLAS_NUM_THREADS", "1", true);
    int report[2];
    if (pipe2(report, O_CLOEXEC) != 0) {
        kt_error_system(error, path.text, "start it");
        return 0;
    }
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child == 0) {
        become(argv, parent, report[1]);
    }
    int cause = child < 0 ? errno : 0;
    close(report[1]);
    if (child > 0 && read(report[0], &cause, sizeof cause) > 0) {
        waitpid(child, NULL, 0);
    }
    close(report[0]);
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

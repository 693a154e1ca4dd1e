#include "common/messaging/launcher.h"

#include <errno.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

static void note_progress(kt_progress *listener, const char *stage, double fraction) {
    kt_shared_progress *progress = (kt_shared_progress *)listener;
    strncpy(progress->stage, stage, sizeof progress->stage - 1);
    progress->fraction = fraction;
}

static bool tell(int channel, int value) {
    return send(channel, &value, sizeof value, MSG_NOSIGNAL) == sizeof value;
}

static bool hear(int channel, int *value) {
    return TEMP_FAILURE_RETRY(recv(channel, value, sizeof *value, 0)) == sizeof *value;
}

static pid_t fork_tied(void) {
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child == 0 && (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)) {
        _exit(EXIT_FAILURE);
    }
    return child;
}

// The libraries' destructors take longer than a small step, but the check for leaks is among them.
static _Noreturn void end_attempt(int status) {
#ifdef __SANITIZE_ADDRESS__
    exit(status);
#else
    _exit(status);
#endif
}

// The attempt is reaped only once the worker knows of its end, so the worker never kills a reused id.
static _Noreturn void serve(int channel, const kt_workplace *place, kt_shared_progress *progress) {
    signal(SIGINT, SIG_IGN); // the worker decides what a signal to the whole group means
    signal(SIGTERM, SIG_IGN);
    signal(SIGHUP, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    for (int word = 0; hear(channel, &word);) {
        const pid_t attempt = fork_tied();
        if (attempt == 0) {
            close(channel);
            end_attempt(kt_attempt_run(place, &progress->listener) ? EXIT_SUCCESS : EXIT_FAILURE);
        }
        tell(channel, attempt);
        if (attempt > 0) {
            siginfo_t end = {0};
            waitid(P_PID, (id_t)attempt, &end, WEXITED | WNOWAIT);
            tell(channel, end.si_code != CLD_EXITED ? end.si_status : end.si_status ? -1 : 0);
            hear(channel, &word);
            waitpid(attempt, NULL, 0);
        }
    }
    _exit(EXIT_SUCCESS);
}

bool kt_launcher_start(kt_launcher *launcher, const kt_workplace *place, kt_error *error) {
    int ends[2];
    kt_shared_progress *progress =
        mmap(NULL, sizeof *progress, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the system's own constant
    if (progress == MAP_FAILED || socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0) {
        return KT_FAIL_SYSTEM(error, "worker", "start");
    }
    *launcher = (kt_launcher){.process = fork_tied(), .channel = ends[0], .progress = progress};
    if (launcher->process == 0) {
        close(ends[0]);
        serve(ends[1], place, progress);
    }
    close(ends[1]);
    return launcher->process > 0 || KT_FAIL_SYSTEM(error, "worker", "start");
}

bool kt_launcher_launch(kt_launcher *launcher) {
    *launcher->progress = (kt_shared_progress){.listener.report = note_progress};
    return tell(launcher->channel, 0) && hear(launcher->channel, &launcher->attempt) && launcher->attempt > 0;
}

void kt_launcher_kill(const kt_launcher *launcher) {
    if (launcher->attempt > 0) {
        kill(launcher->attempt, SIGKILL);
    }
}

int kt_launcher_collect(kt_launcher *launcher) {
    int end = 0;
    if (!hear(launcher->channel, &end)) {
        end = SIGKILL; // with its launcher
    }
    launcher->attempt = 0;
    tell(launcher->channel, 0);
    return end;
}

void kt_launcher_stop(kt_launcher *launcher) {
    close(launcher->channel);
    TEMP_FAILURE_RETRY(waitpid(launcher->process, NULL, 0));
    munmap(launcher->progress, sizeof *launcher->progress);
}

#include "common/core/signals.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <unistd.h>

static int wake = -1;
static atomic_int stop, last;

static void note(int number) {
    const int saved = errno;
    stop = number == SIGTERM && stop != KT_STOP_NOW ? KT_STOP_DRAIN : KT_STOP_NOW;
    last = number;
    eventfd_write(wake, 1);
    errno = saved;
}

bool kt_signals_orphaned(void) {
    const char *parent = getenv(KT_PARENT_VARIABLE);
    return parent && strtol(parent, NULL, 10) != getppid();
}

void kt_signals_catch(void) {
    wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    const struct sigaction action = {.sa_handler = note, .sa_flags = SA_RESTART};
    struct sigaction hang_up;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    if (sigaction(SIGHUP, NULL, &hang_up) == 0 && hang_up.sa_handler != SIG_IGN) { // as under nohup
        sigaction(SIGHUP, &action, NULL);
    }
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (getenv(KT_PARENT_VARIABLE) && prctl(PR_SET_PDEATHSIG, SIGINT) == 0 && kt_signals_orphaned()) {
        raise(SIGINT);
    }
}

int kt_signals_descriptor(void) {
    return wake;
}

void kt_signals_pause(int most_ms) {
    poll(&(struct pollfd){wake, POLLIN, 0}, 1, most_ms);
}

kt_stop kt_signals_stop(void) {
    eventfd_t count = 0;
    if (stop != KT_STOP_NONE) {
        eventfd_read(wake, &count);
    }
    return (kt_stop)stop;
}

int kt_signals_last(void) {
    return last;
}

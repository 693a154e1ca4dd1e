#include "gateway/cli/supervisor.h"

#include <signal.h>
#include <sys/wait.h>

#include "common/core/clock.h"
#include "common/core/signals.h"
#include "common/messaging/log.h"
#include "gateway/cli/children.h"

enum {
    LOOK_MS = 50,
    FIRST_PAUSE_MS = 100,
    LONGEST_PAUSE_MS = 3000,
    SETTLED_MS = 10000, // a member that ran this long is restarted at once
    REFUSED_STATUS = 2
};

static bool has_ended(kt_member *member, int *status) {
    const bool ended = member->process && waitpid(member->process, status, WNOHANG) > 0;
    member->process = ended ? 0 : member->process;
    return ended;
}

static bool tend(kt_member *member, kt_error *error) {
    const int64_t now = kt_steady_ms();
    int status = 0;
    if (has_ended(member, &status) && kt_signals_stop() == KT_STOP_NONE) {
        const bool settled = now - member->started_at > SETTLED_MS;
        if (member->starts == 1 && !settled && WIFEXITED(status) && WEXITSTATUS(status) == REFUSED_STATUS) {
            return KT_FAIL(error, KT_ERROR_INPUT, "katachi-%s could not start; it says why above",
                           member->name);
        }
        kt_log("process_ended", NULL, "katachi-%s %s; restarting it", member->name,
               kt_child_end_of(status).text);
        member->pause_ms = settled ? 0 : 2 * member->pause_ms + FIRST_PAUSE_MS;
        member->pause_ms = member->pause_ms < LONGEST_PAUSE_MS ? member->pause_ms : LONGEST_PAUSE_MS;
    }
    if (!member->process && now >= member->started_at + member->pause_ms &&
        kt_signals_stop() == KT_STOP_NONE) {
        member->started_at = now;
        member->process = kt_child_start(member->name, member->arguments, error);
        if (!member->process && member->starts == 0) {
            return false;
        }
        if (!member->process) {
            kt_log("start_failed", NULL, "%s", error->message);
            member->pause_ms = LONGEST_PAUSE_MS;
        }
        member->starts++;
    }
    return true;
}

static void stop_group(kt_member *members, size_t count, bool last, bool at_once) {
    for (int sent = 0;; kt_signals_pause(LOOK_MS)) {
        const int wanted = at_once || kt_signals_stop() == KT_STOP_NOW ? SIGINT : SIGTERM;
        bool running = false;
        for (size_t i = 0; i < count; i++) {
            int status = 0;
            if (members[i].stops_last == last && !has_ended(&members[i], &status) && members[i].process) {
                running = true;
                if (wanted != sent) {
                    kill(members[i].process, wanted);
                }
            }
        }
        sent = wanted;
        if (!running) {
            return;
        }
    }
}

bool kt_supervise(kt_member *members, size_t count, kt_error *error) {
    bool ok = true;
    for (; ok && kt_signals_stop() == KT_STOP_NONE; kt_signals_pause(LOOK_MS)) {
        for (size_t i = 0; ok && i < count; i++) {
            ok = tend(&members[i], error);
        }
    }
    stop_group(members, count, false, !ok);
    stop_group(members, count, true, !ok);
    return ok;
}

// Gives each attempt a process of its own, so that a crash, a hang or a cancel costs that attempt alone.
// Forking is unsafe once ZeroMQ has threads, and exec would load Open CASCADE again for every step. So a
// worker first forks a launcher, which has one thread and no sockets, and that forks the attempts.
// Each process dies with its parent.
#ifndef KATACHI_MESSAGING_LAUNCHER_H
#define KATACHI_MESSAGING_LAUNCHER_H

#include <sys/types.h>

#include "common/messaging/attempt.h"

// In memory that the attempt shares with the worker. A torn read only garbles a progress bar.
typedef struct {
    kt_progress listener;
    char stage[64];
    double fraction;
} kt_shared_progress;

typedef struct {
    pid_t process, attempt;
    int channel; // readable when the attempt has ended, or the launcher has died
    kt_shared_progress *progress;
} kt_launcher;

// Call it before any thread exists.
bool kt_launcher_start(kt_launcher *launcher, const kt_workplace *place, kt_error *error);

// Starts an attempt at the step in the workplace's folder. False if no process could be made.
bool kt_launcher_launch(kt_launcher *launcher);

void kt_launcher_kill(const kt_launcher *launcher);

// Waits for the attempt's end: 0, or the signal that ended it, or -1 for any other failure.
int kt_launcher_collect(kt_launcher *launcher);

// Ends the launcher and waits for it. No attempt may be running.
void kt_launcher_stop(kt_launcher *launcher);

#endif

// Requests to stop, in a form that an event loop can wait for.
#ifndef KATACHI_CORE_SIGNALS_H
#define KATACHI_CORE_SIGNALS_H

#include <stdbool.h>

typedef enum {
    KT_STOP_NONE,
    KT_STOP_DRAIN, // SIGTERM: finish the work in hand. Under systemd it comes twice, from it and the parent
    KT_STOP_NOW,   // SIGINT or SIGHUP
} kt_stop;

// If this variable names a process, that is the parent, and its death counts as SIGINT.
#define KT_PARENT_VARIABLE "KATACHI_PARENT"

// Whether that parent has died.
bool kt_signals_orphaned(void);

// Call once, early in main. Also ignores SIGPIPE and SIGXFSZ, so that the write that causes one fails.
void kt_signals_catch(void);

// Readable from a signal until the next kt_signals_stop. -1, which poll ignores, before kt_signals_catch.
int kt_signals_descriptor(void);

// Sleeps, but not past a signal.
void kt_signals_pause(int most_ms);

kt_stop kt_signals_stop(void);

// The latest signal caught, or 0.
int kt_signals_last(void);

#endif

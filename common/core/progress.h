// How a long computation says how far it is, without knowing who listens.
#ifndef KATACHI_CORE_PROGRESS_H
#define KATACHI_CORE_PROGRESS_H

// A listener embeds this as its first member. Cancelling ends the job's process, so there is no flag here.
typedef struct kt_progress {
    void (*report)(struct kt_progress *self, const char *stage, double fraction);
} kt_progress;

// `progress` may be NULL. `fraction` is of the whole job, 0 to 1. Call from one thread at a time.
static inline void kt_progress_report(kt_progress *progress, const char *stage, double fraction) {
    if (progress) {
        progress->report(progress, stage, fraction);
    }
}

#endif

// The time by which the search must end.
#ifndef KATACHI_DRAWING_DEADLINE_H
#define KATACHI_DRAWING_DEADLINE_H

#include <stdbool.h>

#include "common/core/clock.h"

typedef struct {
    int64_t at;  // of kt_steady_ms
    bool missed; // some work was left undone for it
} kt_deadline;

// Ask only when there is work to give up, since that is what `missed` then reports.
static inline bool kt_is_late(kt_deadline *deadline) {
    deadline->missed = deadline->missed || kt_steady_ms() > deadline->at;
    return deadline->missed;
}

#endif

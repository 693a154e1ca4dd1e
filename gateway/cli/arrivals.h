// Tells when a file in a folder has been written to its end. It looks rather than subscribes, since
// scanners often write to a network share, which sends no events.
#ifndef KATACHI_CLI_ARRIVALS_H
#define KATACHI_CLI_ARRIVALS_H

#include <jansson.h>

#include "common/core/folder.h"
#include "common/core/memory.h"

typedef struct {
    char name[NAME_MAX + 1];
    char stamp[64]; // its size and time
    bool finished;
} kt_arrival;

typedef struct {
    const char *folder;
    int64_t settle_ms;
    KT_LIST(kt_arrival) files; // at the latest look, in order of their names
    json_t *since;             // by name and stamp: when that was first seen
} kt_arrivals;

// Lists the files whose extensions are of a format that Katachi reads. One is finished when it has not
// changed for `settle_ms`.
bool kt_arrivals_look(kt_arrivals *arrivals, kt_error *error);

// Whether it is still as it was at the latest look, and no process here has it open for writing.
bool kt_arrival_is_quiet(const kt_arrivals *arrivals, const kt_arrival *file);

void kt_arrivals_free(kt_arrivals *arrivals);

#endif

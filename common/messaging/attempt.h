// What happens in a step's own process: fetch the inputs, call the handler, store the outputs.
#ifndef KATACHI_MESSAGING_ATTEMPT_H
#define KATACHI_MESSAGING_ATTEMPT_H

#include "common/messaging/client.h"
#include "common/messaging/store.h"
#include "common/messaging/task.h"

typedef struct {
    const kt_handler *handlers;
    kt_store store;
    bool remote; // the store is only a cache of the broker's
    uint64_t cache_bytes;
    kt_address address;
    uint64_t memory_limit; // bytes; 0 sets none
    kt_path folder;        // this worker's own, in the store
} kt_workplace;

// The names, in the workplace's folder, of the Step to run and of its Outcome; also their kinds.
#define KT_STEP_FILE "step"
#define KT_OUTCOME_FILE "outcome"

// False only if not even a failure could be written as the outcome.
bool kt_attempt_run(const kt_workplace *place, kt_progress *progress);

#endif

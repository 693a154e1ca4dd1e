// A worker's conversation with the broker: heartbeats, assignments, revoked leases and results.
#ifndef KATACHI_MESSAGING_WORKER_LOOP_H
#define KATACHI_MESSAGING_WORKER_LOOP_H

#include "common/messaging/launcher.h"

typedef struct {
    const char *service;
    char id_start[HOST_NAME_MAX + 2]; // "HOST-"
    uint64_t memory;                  // bytes that it offers; 0 takes any step
    double time_limit, drain_limit;   // seconds
} kt_worker_limits;

// Returns when told to stop; false if the launcher died.
bool kt_worker_loop(kt_client *client, kt_launcher *launcher, const kt_workplace *place,
                    const kt_worker_limits *limits, kt_error *error);

#endif

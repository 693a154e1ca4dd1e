// The connected workers and their leases. None of it is on disk: after a restart a worker's heartbeat
// gives its lease back, and a step that nobody claims is simply still queued.
#ifndef KATACHI_BROKER_ROSTER_H
#define KATACHI_BROKER_ROSTER_H

#include "services/broker/port.h"
#include "services/broker/queue.h"

typedef struct {
    char id[128], service[65], stage[64];
    kt_peer peer;
    uint64_t memory, sequence;
    int64_t heard_at, assigned_at;
    bool idle;
    int64_t owed; // bytes of small steps that may pass the queue before its next heavy one
    int64_t step; // the one that it holds, or 0
    kt_id job;
    uint32_t position, epoch;
    double fraction;
} kt_worker;

typedef struct {
    KT_LIST(kt_worker) workers;
    int64_t lease_ms;
    int64_t checked_at;
    uint64_t stale_results;
} kt_roster;

void kt_roster_hear(kt_roster *roster, kt_queue *queue, kt_port *port, const kt_peer *peer,
                    const Katachi__V1__WorkerStatus *status);

// Records the outcome, unless its lease is stale.
bool kt_roster_finish(kt_roster *roster, kt_queue *queue, const Katachi__V1__Finish *finish,
                      kt_refusal *refusal);

// Tells the workers of a job that has been cancelled.
void kt_roster_revoke(kt_roster *roster, kt_port *port, const char *job);

// Drops the workers that have been silent for a whole lease, which costs their steps an attempt.
void kt_roster_expire(kt_roster *roster, kt_queue *queue);

// The first queued step that nobody holds and that fits the worker, or 0. After a heavy step, as much work
// in small ones goes first, so that neither sort waits for a backlog of the other.
int64_t kt_roster_next_step(const kt_roster *roster, kt_queue *queue, kt_worker *worker);

// Gives each idle worker its next step. Call it with everything committed.
void kt_roster_dispatch(kt_roster *roster, kt_queue *queue, kt_port *port);

// NULL if nobody holds the step.
const kt_worker *kt_roster_holder(const kt_roster *roster, int64_t step);

bool kt_roster_busy(const kt_roster *roster);

#endif

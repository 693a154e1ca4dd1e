// The broker's loop. Each turn takes the requests that are waiting, commits what they changed with one
// sync, answers them, and hands out steps.
#ifndef KATACHI_BROKER_BROKER_H
#define KATACHI_BROKER_BROKER_H

#include "services/broker/files.h"
#include "services/broker/roster.h"

typedef struct {
    kt_peer peer;
    int64_t job, until;
    bool with_steps;
} kt_waiter;

typedef struct {
    kt_port port;
    kt_queue queue;
    kt_roster roster;
    kt_files files;
    KT_LIST(kt_waiter) waiters; // for the end of a job
    int64_t most_open_jobs;
    int64_t keep_ms; // of a job that has ended; 0 is for ever
    int64_t drain_ms;
    bool draining;
} kt_broker;

// Answers the requests that are waiting. False if the commit failed, which undid them.
bool kt_broker_answer(kt_broker *broker);

// Until a signal stops it.
void kt_broker_run(kt_broker *broker);

#endif

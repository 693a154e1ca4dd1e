// Jobs and their steps in the job store: every change of state is made here. Nothing is durable until
// the database is committed, and nobody may be told of it before.
#ifndef KATACHI_BROKER_QUEUE_H
#define KATACHI_BROKER_QUEUE_H

#include "common/messaging/store.h"
#include "katachi/v1/envelope.pb-c.h"
#include "services/broker/database.h"

typedef struct {
    kt_database database;
    kt_store store;
    uint32_t most_attempts;
    int64_t first_retry_ms; // doubles with each failed attempt
    int64_t open_jobs;
    uint64_t jobs_submitted, jobs_ended, steps_succeeded, attempts_failed;
} kt_queue;

// A refusal, as the client will see it.
typedef struct {
    Katachi__V1__Fault fault;
    kt_error error;
} kt_refusal;

#define KT_REFUSE(refusal, name, ...)                                                                        \
    ((refusal)->fault = KT_FAULT(name), KT_FAIL(&(refusal)->error, KT_ERROR_INPUT, __VA_ARGS__))

// After opening, and after a failed commit.
void kt_queue_recount(kt_queue *queue);

// Jobs are known by their numbers here; 0 is none.
int64_t kt_queue_find_job(kt_queue *queue, const char *id);

// Sets *job to the job that this key already made, or to 0. False if that job has another graph.
bool kt_queue_find_submitted(int64_t *job, kt_queue *queue, const Katachi__V1__Submit *submit,
                             kt_refusal *refusal);

// Writes nothing if it refuses. Corrects the sizes of the graph's files.
bool kt_queue_submit(int64_t *job, kt_queue *queue, const Katachi__V1__Submit *submit, kt_refusal *refusal);

// Both do nothing to a job that they do not apply to. Retrying keeps the steps that succeeded, but for
// those that follow one that did not.
void kt_queue_cancel(kt_queue *queue, int64_t job);
void kt_queue_retry(kt_queue *queue, int64_t job);

// Forgets up to `most` jobs that ended before that time.
void kt_queue_forget(kt_queue *queue, int64_t ended_before_ms, int most);

// The number of the step, if that attempt at it may still give its result; else 0.
int64_t kt_queue_leased_step(kt_queue *queue, const Katachi__V1__Lease *lease);

// The step's definition, with every input's file or failure filled in. NULL if the database has failed.
Katachi__V1__Step *kt_queue_resolve_step(kt_queue *queue, kt_arena *arena, int64_t step);

// Records an attempt at a queued step. It is tried again later if that may help; otherwise it ends, the
// steps that waited for it go on, and the job ends with its last step.
void kt_queue_record(kt_queue *queue, int64_t step, const Katachi__V1__Outcome *outcome);

// For submit.c: starts the job's steps that wait for nothing.
void kt_queue_advance(kt_queue *queue, int64_t job);
void kt_queue_use_file(kt_queue *queue, int64_t job, const char *file);

#endif

#include "services/broker/roster.h"

#include "common/core/clock.h"
#include "common/core/words.h"
#include "common/messaging/log.h"

enum {
    MOST_WORKERS = 4096,
    SMALL_RATIO = 8,           // a step is small beside one that needs this many times its memory
    LEAST_STEP_COST = 1 << 20, // starting a process is worth about so many bytes of work
    CROSSING_MS = 2000         // an idle heartbeat this soon after an assignment only crossed it on the way
};

typedef struct {
    int64_t step, memory; // the estimate of memory also stands for the amount of work
} candidate;

const kt_worker *kt_roster_holder(const kt_roster *roster, int64_t step) {
    for (size_t i = 0; i < roster->workers.count; i++) {
        if (roster->workers.items[i].step == step) {
            return &roster->workers.items[i];
        }
    }
    return NULL;
}

bool kt_roster_busy(const kt_roster *roster) {
    for (size_t i = 0; i < roster->workers.count; i++) {
        if (roster->workers.items[i].step) {
            return true;
        }
    }
    return false;
}

static void drop(kt_roster *roster, kt_worker *worker) {
    *worker = roster->workers.items[--roster->workers.count];
}

static kt_worker *enrol(kt_roster *roster, const Katachi__V1__WorkerStatus *status) {
    for (size_t i = 0; i < roster->workers.count; i++) {
        if (kt_same(roster->workers.items[i].id, status->id)) {
            return &roster->workers.items[i];
        }
    }
    kt_worker worker = {0};
    if (roster->workers.count >= MOST_WORKERS || strlen(status->id) >= sizeof worker.id ||
        !kt_word_plain(status->service, sizeof worker.service - 1)) {
        return NULL;
    }
    snprintf(worker.id, sizeof worker.id, "%s", status->id);
    snprintf(worker.service, sizeof worker.service, "%s", status->service);
    kt_log("worker_joined", NULL, "%s (%s)", worker.id, worker.service);
    return KT_PUSH(&roster->workers, worker) ? &roster->workers.items[roster->workers.count - 1] : NULL;
}

static void grant(kt_worker *worker, int64_t step, const Katachi__V1__Lease *lease) {
    worker->idle = false;
    worker->step = step;
    snprintf(worker->job.text, sizeof worker->job.text, "%s", lease->job);
    worker->position = lease->step;
    worker->epoch = lease->epoch;
}

static Katachi__V1__Lease lease_of(kt_worker *worker) {
    Katachi__V1__Lease lease = KATACHI__V1__LEASE__INIT;
    lease.job = worker->job.text;
    lease.step = worker->position;
    lease.epoch = worker->epoch;
    return lease;
}

static void revoke_lease(kt_port *port, kt_worker *worker) {
    Katachi__V1__Lease lease = lease_of(worker);
    kt_port_send(port, &worker->peer, KT_ENVELOPE(REVOKE, revoke, &lease));
    worker->step = 0;
}

// Two workers have one step if the first was slow to claim it after a restart. That one is further along.
static bool settle_claim(kt_roster *roster, kt_port *port, const kt_worker *claimant, int64_t step) {
    const kt_worker *holder = kt_roster_holder(roster, step);
    if (!holder || holder == claimant) {
        return true;
    }
    const bool senior = !claimant->assigned_at && holder->assigned_at;
    if (senior) {
        revoke_lease(port, &roster->workers.items[holder - roster->workers.items]);
    }
    return senior;
}

void kt_roster_hear(kt_roster *roster, kt_queue *queue, kt_port *port, const kt_peer *peer,
                    const Katachi__V1__WorkerStatus *status) {
    kt_worker *worker = enrol(roster, status);
    if (!worker || status->sequence < worker->sequence) {
        return;
    }
    const int64_t now = kt_steady_ms();
    const bool crossed =
        worker->step && status->sequence == worker->sequence && now - worker->assigned_at < CROSSING_MS;
    worker->peer = *peer;
    worker->memory = status->memory;
    worker->sequence = status->sequence;
    worker->heard_at = now;
    worker->fraction = status->fraction >= 0 && status->fraction <= 1 ? status->fraction : 0;
    snprintf(worker->stage, sizeof worker->stage, "%s", status->stage);
    if (status->leaving) {
        kt_log("worker_left", NULL, "%s", worker->id);
        drop(roster, worker);
    } else if (status->lease) {
        const int64_t step = kt_queue_leased_step(queue, status->lease);
        if (queue->database.failure) {
            return;
        }
        grant(worker, step && settle_claim(roster, port, worker, step) ? step : 0, status->lease);
        if (!worker->step) {
            revoke_lease(port, worker);
            return;
        }
    } else if (!crossed) {
        worker->step = 0;
        worker->idle = true;
    }
    kt_port_send(port, peer, KT_BARE_ENVELOPE(DONE, done));
}

bool kt_roster_finish(kt_roster *roster, kt_queue *queue, const Katachi__V1__Finish *finish,
                      kt_refusal *refusal) {
    if (!finish->lease || !finish->outcome) {
        return KT_REFUSE(refusal, INPUT, "a result needs a lease and an outcome");
    }
    const int64_t step = kt_queue_leased_step(queue, finish->lease);
    if (!step) {
        roster->stale_results++;
        kt_log("stale_result", finish->lease->job, "from %s", finish->worker);
        return KT_REFUSE(refusal, CONFLICT,
                         "the lease is stale: the step has ended, or gone to another worker");
    }
    if (finish->outcome->failure) {
        kt_log("attempt_failed", finish->lease->job, "%s", finish->outcome->failure->message);
    }
    kt_queue_record(queue, step, finish->outcome);
    return true;
}

void kt_roster_revoke(kt_roster *roster, kt_port *port, const char *job) {
    for (size_t i = 0; i < roster->workers.count; i++) {
        kt_worker *worker = &roster->workers.items[i];
        if (worker->step && kt_same(worker->job.text, job)) {
            revoke_lease(port, worker);
        }
    }
}

static void expire(kt_queue *queue, kt_worker *worker) {
    const Katachi__V1__Lease lease = lease_of(worker);
    const int64_t step = worker->step ? kt_queue_leased_step(queue, &lease) : 0;
    char message[sizeof worker->id + 80];
    snprintf(message, sizeof message, "worker %s died or was cut off; check its machine", worker->id);
    kt_log("worker_lost", step ? lease.job : NULL, "%s", message);
    if (step) {
        Katachi__V1__Failure failure = kt_failure_of(KT_FAULT(RESOURCE), message);
        const Katachi__V1__Outcome outcome = kt_outcome_of_failure(&failure);
        kt_queue_record(queue, step, &outcome);
    }
}

void kt_roster_expire(kt_roster *roster, kt_queue *queue) {
    const int64_t now = kt_steady_ms();
    // Time in which the broker itself was not listening counts against nobody.
    const int64_t deaf_ms = now - roster->checked_at > KT_HEARTBEAT_MS ? now - roster->checked_at : 0;
    roster->checked_at = now;
    for (size_t i = roster->workers.count; i-- > 0;) {
        kt_worker *worker = &roster->workers.items[i];
        worker->heard_at = worker->heard_at + deaf_ms < now ? worker->heard_at + deaf_ms : now;
        if (now - worker->heard_at > roster->lease_ms) {
            expire(queue, worker);
            drop(roster, worker);
        }
    }
}

static candidate first_free(const kt_roster *roster, kt_queue *queue, sqlite3_stmt *queued) {
    while (kt_database_next(&queue->database, queued)) {
        const candidate found = {sqlite3_column_int64(queued, 0), sqlite3_column_int64(queued, 1)};
        if (!kt_roster_holder(roster, found.step)) {
            return found;
        }
    }
    return (candidate){0};
}

static int64_t priority_of(kt_queue *queue, int64_t step) {
    return KT_NUMBER(&queue->database,
                     "SELECT priority FROM steps JOIN jobs ON jobs.number = job WHERE steps.number = ?",
                     KT_INT(step));
}

// The smallest step, if it is small beside `next` and no less urgent.
static candidate overtaker_of(const kt_roster *roster, kt_queue *queue, const char *service, candidate next) {
    if (next.memory / SMALL_RATIO < LEAST_STEP_COST) {
        return (candidate){0};
    }
    const candidate small =
        first_free(roster, queue,
                   KT_QUERY(&queue->database,
                            "SELECT number, memory FROM steps INDEXED BY steps_queued_by_size WHERE state = 2"
                            " AND service = ? AND due <= ? AND memory <= ? ORDER BY memory, rank",
                            KT_TEXT(service), KT_INT(kt_calendar_ms()), KT_INT(next.memory / SMALL_RATIO)));
    return small.step && priority_of(queue, small.step) >= priority_of(queue, next.step) ? small
                                                                                         : (candidate){0};
}

int64_t kt_roster_next_step(const kt_roster *roster, kt_queue *queue, kt_worker *worker) {
    const candidate next = first_free(
        roster, queue,
        KT_QUERY(&queue->database,
                 "SELECT number, memory FROM steps INDEXED BY steps_queued WHERE state = 2"
                 " AND service = ? AND due <= ? AND memory <= ? ORDER BY rank",
                 KT_TEXT(worker->service), KT_INT(kt_calendar_ms()),
                 KT_INT(worker->memory && worker->memory < INT64_MAX ? worker->memory : INT64_MAX)));
    const candidate small =
        worker->owed > 0 ? overtaker_of(roster, queue, worker->service, next) : (candidate){0};
    if (small.step) {
        worker->owed -= small.memory > LEAST_STEP_COST ? small.memory : LEAST_STEP_COST;
        return small.step;
    }
    worker->owed = next.memory;
    return next.step;
}

static void assign(kt_queue *queue, kt_port *port, kt_worker *worker, int64_t step) {
    kt_arena arena = {0};
    Katachi__V1__Lease lease = KATACHI__V1__LEASE__INIT;
    Katachi__V1__Assignment assignment = KATACHI__V1__ASSIGNMENT__INIT;
    assignment.sequence = worker->sequence;
    assignment.lease = &lease;
    assignment.step = kt_queue_resolve_step(queue, &arena, step);
    sqlite3_stmt *query = KT_QUERY(
        &queue->database,
        "SELECT id, position, epoch FROM steps JOIN jobs ON jobs.number = job WHERE steps.number = ?",
        KT_INT(step));
    if (kt_database_next(&queue->database, query)) {
        lease.job = kt_column_text(&arena, query, 0);
        lease.step = (uint32_t)sqlite3_column_int64(query, 1);
        lease.epoch = (uint32_t)sqlite3_column_int64(query, 2);
        worker->idle = false; // if it is gone, it costs the step nothing
        if (kt_port_send(port, &worker->peer, KT_ENVELOPE(ASSIGNMENT, assignment, &assignment))) {
            grant(worker, step, &lease);
            worker->assigned_at = kt_steady_ms();
        }
    }
    kt_arena_free(&arena);
}

void kt_roster_dispatch(kt_roster *roster, kt_queue *queue, kt_port *port) {
    // Workers come in a few sorts; if one finds nothing, so will the rest of its sort.
    const kt_worker *unserved[32];
    size_t sorts = 0;
    for (size_t i = 0; i < roster->workers.count; i++) {
        kt_worker *worker = &roster->workers.items[i];
        bool hopeful = worker->idle;
        for (size_t k = 0; hopeful && k < sorts; k++) {
            hopeful =
                unserved[k]->memory != worker->memory || !kt_same(unserved[k]->service, worker->service);
        }
        const int64_t step = hopeful ? kt_roster_next_step(roster, queue, worker) : 0;
        if (step) {
            assign(queue, port, worker, step);
        } else if (hopeful && sorts < KT_COUNT_OF(unserved)) {
            unserved[sorts++] = worker;
        }
    }
}

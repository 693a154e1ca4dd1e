#include "services/broker/broker.h"

#include <string.h>

#include "common/core/clock.h"
#include "common/core/signals.h"
#include "common/messaging/log.h"
#include "services/broker/pipelines.h"
#include "services/broker/views.h"

enum {
    TURN_MS = 50, // the longest that a turn waits, or gathers requests
    TIDY_MS = 500,
    JOBS_FORGOTTEN_AT_ONCE = 500,
    MOST_WAITERS = 10000,
    LONGEST_WAIT_MS = 60000,
    RECLAIM_MS = 3 * KT_HEARTBEAT_MS / 2 // after a restart, for workers to tell which steps they are running
};

// One request, and what becomes of it.
typedef struct {
    kt_broker *broker;
    kt_peer peer;
    kt_arena arena;
    kt_refusal refusal;
    bool writes; // to the job store
} exchange;

// An answer waits for the commit if it may tell of something that is not yet on disk.
static bool hold(exchange *self, bool made, kt_envelope answer) {
    if (made && kt_database_is_settled(&self->broker->queue.database)) {
        kt_port_send(&self->broker->port, &self->peer, answer);
    } else if (made) {
        kt_port_hold(&self->broker->port, &self->peer, answer, self->writes);
    }
    return made || KT_REFUSE(&self->refusal, RESOURCE, "the broker is out of memory");
}

static bool answer_with_job(exchange *self, int64_t number, bool with_steps) {
    Katachi__V1__Job *job =
        kt_view_job(&self->arena, &self->broker->queue, &self->broker->roster, number, with_steps);
    return hold(self, job, KT_ENVELOPE(JOB, job, job));
}

static bool is_accepting(const kt_broker *broker, kt_refusal *refusal) {
    if (broker->draining) {
        return KT_REFUSE(refusal, UNAVAILABLE, "the server is stopping; try again when it is back");
    }
    if (broker->queue.open_jobs >= broker->most_open_jobs) {
        return KT_REFUSE(refusal, RESOURCE, "the queue is full, with %lld jobs; try again later",
                         (long long)broker->queue.open_jobs);
    }
    return kt_files_have_room(&broker->files, &broker->queue.store, refusal);
}

static bool submit(exchange *self, const Katachi__V1__Submit *request) {
    kt_queue *queue = &self->broker->queue;
    int64_t job = 0;
    return kt_queue_find_submitted(&job, queue, request, &self->refusal) &&
           (job || (is_accepting(self->broker, &self->refusal) &&
                    kt_queue_submit(&job, queue, request, &self->refusal))) &&
           answer_with_job(self, job, false);
}

static bool has_ended(kt_broker *broker, int64_t job) {
    return KT_NUMBER(&broker->queue.database, "SELECT finished FROM jobs WHERE number = ?", KT_INT(job)) != 0;
}

static bool act_on_job(exchange *self, Katachi__V1__Envelope__BodyCase action,
                       const Katachi__V1__JobQuery *query) {
    kt_broker *broker = self->broker;
    const int64_t job = kt_queue_find_job(&broker->queue, query->id);
    if (!job) {
        return KT_REFUSE(&self->refusal, NOT_FOUND,
                         "there is no job '%s'; its id is mistyped, or it is too old to be kept", query->id);
    }
    if (action == KT_BODY(GET_GRAPH)) {
        Katachi__V1__Graph *graph = kt_view_graph(&self->arena, &broker->queue, job);
        return hold(self, graph, KT_ENVELOPE(GRAPH, graph, graph));
    }
    if (action == KT_BODY(CANCEL_JOB)) {
        kt_queue_cancel(&broker->queue, job);
        kt_roster_revoke(&broker->roster, &broker->port, query->id);
    } else if (action == KT_BODY(RETRY_JOB)) {
        if (!is_accepting(broker, &self->refusal)) {
            return false;
        }
        kt_queue_retry(&broker->queue, job);
    } else if (query->wait_ms > 0 && !has_ended(broker, job) && broker->waiters.count < MOST_WAITERS) {
        const int64_t until =
            kt_steady_ms() + (query->wait_ms < LONGEST_WAIT_MS ? query->wait_ms : LONGEST_WAIT_MS);
        if (KT_PUSH(&broker->waiters, (kt_waiter){self->peer, job, until, query->with_steps})) {
            return true;
        }
    }
    return answer_with_job(self, job, query->with_steps);
}

static bool list_jobs(exchange *self, const Katachi__V1__ListQuery *query) {
    if (query->page[strspn(query->page, "0123456789")]) {
        return KT_REFUSE(&self->refusal, INPUT, "'%s' is no page; give the next page of an earlier list",
                         query->page);
    }
    Katachi__V1__JobList *list =
        kt_view_jobs(&self->arena, &self->broker->queue, &self->broker->roster, query);
    return hold(self, list, KT_ENVELOPE(JOB_LIST, job_list, list));
}

static bool give_overview(exchange *self) {
    kt_broker *broker = self->broker;
    Katachi__V1__Overview *overview = kt_view_overview(&self->arena, &broker->queue, &broker->roster);
    if (overview) {
        overview->accepting = is_accepting(broker, &self->refusal);
        overview->free_bytes = kt_files_free_bytes(&broker->queue.store);
    }
    return hold(self, overview, KT_ENVELOPE(OVERVIEW, overview, overview));
}

static bool finish(exchange *self, const Katachi__V1__Finish *request) {
    kt_broker *broker = self->broker;
    return (!request->result_file || !request->outcome ||
            kt_files_read_result(&request->outcome->result, &self->arena, &broker->queue.store,
                                 request->result_file->id, &self->refusal)) &&
           kt_roster_finish(&broker->roster, &broker->queue, request, &self->refusal) &&
           hold(self, true, KT_BARE_ENVELOPE(DONE, done));
}

static bool is_a_write(Katachi__V1__Envelope__BodyCase body) {
    return body == KT_BODY(SUBMIT) || body == KT_BODY(CANCEL_JOB) || body == KT_BODY(RETRY_JOB) ||
           body == KT_BODY(FINISH) || body == KT_BODY(SAVE_PIPELINE) || body == KT_BODY(REMOVE_PIPELINE);
}

static bool serve(exchange *self, const kt_envelope *request) {
    kt_broker *broker = self->broker;
    self->writes = request && is_a_write(request->body_case);
    if (!request || request->version != KT_PROTOCOL_VERSION) {
        return KT_REFUSE(&self->refusal, INPUT, "that is not a message of Katachi's protocol %d",
                         KT_PROTOCOL_VERSION);
    }
    switch (request->body_case) {
    case KT_BODY(SUBMIT):
        return submit(self, request->submit);
    case KT_BODY(GET_JOB):
    case KT_BODY(GET_GRAPH):
    case KT_BODY(CANCEL_JOB):
    case KT_BODY(RETRY_JOB):
        return act_on_job(self, request->body_case, request->get_job); // one type, in one union
    case KT_BODY(LIST_JOBS):
        return list_jobs(self, request->list_jobs);
    case KT_BODY(SAVE_PIPELINE):
        return kt_pipelines_save(&broker->queue, request->save_pipeline, &self->refusal) &&
               hold(self, true, KT_BARE_ENVELOPE(DONE, done));
    case KT_BODY(REMOVE_PIPELINE):
        kt_pipelines_remove(&broker->queue, request->remove_pipeline->name);
        return hold(self, true, KT_BARE_ENVELOPE(DONE, done));
    case KT_BODY(LIST_PIPELINES): {
        Katachi__V1__PipelineList *list = kt_pipelines_list(&self->arena, &broker->queue);
        return hold(self, list, KT_ENVELOPE(PIPELINE_LIST, pipeline_list, list));
    }
    case KT_BODY(GET_OVERVIEW):
        return give_overview(self);
    case KT_BODY(STATUS):
        kt_roster_hear(&broker->roster, &broker->queue, &broker->port, &self->peer, request->status);
        return true;
    case KT_BODY(FINISH):
        return finish(self, request->finish);
    case KT_BODY(PUT_CHUNK): {
        Katachi__V1__File *file = request->put_chunk->file;
        const bool stored =
            kt_files_put(&broker->files, &broker->queue.store, request->put_chunk, &self->refusal);
        if (stored) {
            kt_port_send(&broker->port, &self->peer,
                         file ? KT_ENVELOPE(FILE, file, file) : KT_BARE_ENVELOPE(DONE, done));
        }
        return stored;
    }
    case KT_BODY(GET_CHUNK): {
        Katachi__V1__Chunk *chunk =
            kt_files_get(&self->arena, &broker->queue.store, request->get_chunk, &self->refusal);
        if (chunk) { // not held, or a turn could gather many megabytes
            kt_port_send(&broker->port, &self->peer, KT_ENVELOPE(CHUNK, chunk, chunk));
        }
        return chunk != NULL;
    }
    default:
        return KT_REFUSE(&self->refusal, INPUT, "this broker does not know that request; upgrade it");
    }
}

static void conclude(exchange *self, bool served) {
    if (!served) {
        Katachi__V1__Failure failure = kt_failure_of(self->refusal.fault, self->refusal.error.message);
        hold(self, true, KT_ENVELOPE(FAILURE, failure, &failure));
    }
    kt_arena_free(&self->arena);
}

static void take_requests(kt_broker *broker) {
    const int64_t until = kt_steady_ms() + TURN_MS;
    exchange self = {.broker = broker};
    for (kt_envelope *request;
         kt_steady_ms() < until && kt_port_receive(&request, &self.peer, &broker->port, &self.arena);) {
        conclude(&self, serve(&self, request));
    }
}

static void wake_waiters(kt_broker *broker, bool any_ended) {
    const int64_t now = kt_steady_ms();
    for (size_t i = broker->waiters.count; i-- > 0;) {
        const kt_waiter waiter = broker->waiters.items[i];
        if (now >= waiter.until || (any_ended && has_ended(broker, waiter.job))) {
            exchange self = {.broker = broker, .peer = waiter.peer};
            conclude(&self, answer_with_job(&self, waiter.job, waiter.with_steps));
            broker->waiters.items[i] = broker->waiters.items[--broker->waiters.count];
        }
    }
}

static bool commit(kt_broker *broker) {
    kt_error error;
    const bool committed = kt_database_commit(&broker->queue.database, &error);
    if (!committed) {
        kt_log("commit_failed", NULL, "%s", error.message);
        kt_queue_recount(&broker->queue);
    }
    kt_port_release(&broker->port, committed ? NULL : &error);
    return committed;
}

bool kt_broker_answer(kt_broker *broker) {
    const uint64_t ended_before = broker->queue.jobs_ended;
    take_requests(broker);
    kt_roster_expire(&broker->roster, &broker->queue);
    wake_waiters(broker, broker->queue.jobs_ended != ended_before);
    return commit(broker);
}

void kt_broker_run(kt_broker *broker) {
    int64_t tidy_at = 0;
    int64_t drain_until = 0;
    const int64_t dispatch_from = broker->queue.open_jobs > 0 ? kt_steady_ms() + RECLAIM_MS : 0;
    for (kt_stop stop; (stop = kt_signals_stop()) != KT_STOP_NOW;) {
        if (stop == KT_STOP_DRAIN && !broker->draining) {
            kt_log("draining", NULL, "waiting for the steps that are running");
            broker->draining = true;
            drain_until = kt_steady_ms() + broker->drain_ms;
        }
        if (broker->draining && (!kt_roster_busy(&broker->roster) || kt_steady_ms() >= drain_until)) {
            return;
        }
        kt_port_wait(&broker->port, TURN_MS);
        kt_broker_answer(broker);
        if (!broker->draining && kt_steady_ms() >= dispatch_from) {
            kt_roster_dispatch(&broker->roster, &broker->queue, &broker->port);
        }
        if (!broker->queue.store.private && kt_steady_ms() >= tidy_at) {
            tidy_at = kt_steady_ms() + TIDY_MS;
            kt_files_tidy(&broker->files, &broker->queue);
            kt_queue_forget(&broker->queue, broker->keep_ms ? kt_calendar_ms() - broker->keep_ms : 0,
                            JOBS_FORGOTTEN_AT_ONCE);
        }
        commit(broker);
    }
}

#include "services/broker/views.h"

#include <inttypes.h>

#include "common/core/clock.h"
#include "common/core/words.h"

enum {
    USUAL_PAGE = 50
};

static uint32_t column_count(sqlite3_stmt *query, int column) {
    return (uint32_t)sqlite3_column_int64(query, column);
}

static char *column_time(kt_arena *arena, sqlite3_stmt *query, int column) {
    const int64_t time = sqlite3_column_int64(query, column);
    return kt_arena_print(arena, "%s", time ? kt_timestamp_of(time).text : "");
}

static void add_progress(Katachi__V1__Job *job, const kt_roster *roster) {
    double done = job->steps_done;
    bool held = false;
    for (size_t i = 0; i < roster->workers.count && !kt_state_ended(job->state); i++) {
        const kt_worker *worker = &roster->workers.items[i];
        if (worker->step && kt_same(worker->job.text, job->id)) {
            held = true;
            done += worker->fraction;
            job->stage = (char *)worker->stage;
        }
    }
    if (held) {
        job->state = KT_STATE(RUNNING);
    }
    job->fraction = done < job->step_count ? done / job->step_count : 1;
}

static bool fill_job(Katachi__V1__Job *job, kt_arena *arena, kt_queue *queue, const kt_roster *roster,
                     int64_t number) {
    sqlite3_stmt *query =
        KT_QUERY(&queue->database,
                 "SELECT id, state, label, priority, created, finished, step_count, steps_done,"
                 " error, result_step, caveat FROM jobs WHERE number = ?",
                 KT_INT(number));
    if (!job || !kt_database_next(&queue->database, query)) {
        return false;
    }
    job->id = kt_column_text(arena, query, 0);
    job->state = (Katachi__V1__State)sqlite3_column_int(query, 1);
    job->label = kt_column_text(arena, query, 2);
    job->priority = sqlite3_column_int(query, 3);
    job->created = column_time(arena, query, 4);
    job->finished = column_time(arena, query, 5);
    job->step_count = column_count(query, 6);
    job->steps_done = column_count(query, 7);
    job->error = kt_column_text(arena, query, 8);
    job->result_step = kt_column_text(arena, query, 9);
    job->caveat = kt_column_text(arena, query, 10);
    add_progress(job, roster);
    return !arena->failed;
}

// Tells why a job stands still, if no connected worker could ever take its next step.
static void add_obstacle(Katachi__V1__Job *job, kt_arena *arena, kt_queue *queue, const kt_roster *roster,
                         int64_t number) {
    sqlite3_stmt *query = KT_QUERY(
        &queue->database, "SELECT service, memory FROM steps WHERE job = ? AND +state = 2", KT_INT(number));
    if (!kt_database_next(&queue->database, query)) {
        return;
    }
    const char *service = (const char *)sqlite3_column_text(query, 0);
    const uint64_t memory = (uint64_t)sqlite3_column_int64(query, 1);
    bool connected = false;
    for (size_t i = 0; i < roster->workers.count; i++) {
        const kt_worker *worker = &roster->workers.items[i];
        if (kt_same(worker->service, service)) {
            if (!worker->memory || worker->memory >= memory) {
                return;
            }
            connected = true;
        }
    }
    job->stage = connected ? kt_arena_print(arena, "waiting for a %s worker with %" PRIu64 " MB", service,
                                            (memory >> 20) + 1)
                           : kt_arena_print(arena, "waiting for a %s worker to connect", service);
}

static void add_steps(Katachi__V1__Job *job, kt_arena *arena, kt_queue *queue, const kt_roster *roster,
                      int64_t number) {
    sqlite3_stmt *query =
        KT_QUERY(&queue->database,
                 "SELECT number, name, operation, state, failed_attempts, automatic, reused, memory,"
                 " outcome FROM steps WHERE job = ? ORDER BY position",
                 KT_INT(number));
    for (Katachi__V1__StepStatus *step;
         kt_database_next(&queue->database, query) && (step = KT_APPEND(arena, job, steps, step_status));) {
        step->name = kt_column_text(arena, query, 1);
        step->operation = kt_column_text(arena, query, 2);
        step->state = (Katachi__V1__State)sqlite3_column_int(query, 3);
        if (step->state == KT_STATE(QUEUED) && kt_roster_holder(roster, sqlite3_column_int64(query, 0))) {
            step->state = KT_STATE(RUNNING);
        }
        step->failed_attempts = column_count(query, 4);
        step->automatic = sqlite3_column_int(query, 5);
        step->reused = sqlite3_column_int(query, 6);
        step->memory = (uint64_t)sqlite3_column_int64(query, 7);
        if (sqlite3_column_type(query, 8) != SQLITE_NULL) {
            step->outcome = KT_UNPACK(arena, outcome, kt_column_bytes(query, 8));
        }
        if (step->outcome && step->automatic && !kt_same(step->name, job->result_step)) {
            step->outcome->result.len = 0; // nobody asked for it, and a folder's worth is large
        }
    }
}

Katachi__V1__Job *kt_view_job(kt_arena *arena, kt_queue *queue, const kt_roster *roster, int64_t job,
                              bool with_steps) {
    Katachi__V1__Job *view = KT_MESSAGE(arena, job);
    if (!fill_job(view, arena, queue, roster, job)) {
        return NULL;
    }
    if (view->state == KT_STATE(QUEUED)) {
        add_obstacle(view, arena, queue, roster, job);
    }
    if (with_steps || kt_state_ended(view->state)) {
        add_steps(view, arena, queue, roster, job);
    }
    return arena->failed ? NULL : view;
}

Katachi__V1__Graph *kt_view_graph(kt_arena *arena, kt_queue *queue, int64_t job) {
    Katachi__V1__Graph *graph = KT_MESSAGE(arena, graph);
    Katachi__V1__Job facts = KATACHI__V1__JOB__INIT;
    if (!graph || !fill_job(&facts, arena, queue, &(kt_roster){0}, job) ||
        !(graph->steps = KT_TAKE(arena, Katachi__V1__Step *, facts.step_count))) {
        return NULL;
    }
    graph->result_step = facts.result_step;
    graph->priority = facts.priority;
    graph->label = facts.label;
    graph->prepared = true;
    sqlite3_stmt *query = KT_QUERY(
        &queue->database, "SELECT definition FROM steps WHERE job = ? ORDER BY position", KT_INT(job));
    while (graph->n_steps < facts.step_count && kt_database_next(&queue->database, query)) {
        if (!(graph->steps[graph->n_steps++] = KT_UNPACK(arena, step, kt_column_bytes(query, 0)))) {
            return NULL;
        }
    }
    sqlite3_reset(query);
    return graph;
}

Katachi__V1__JobList *kt_view_jobs(kt_arena *arena, kt_queue *queue, const kt_roster *roster,
                                   const Katachi__V1__ListQuery *query) {
    const uint32_t limit = !query->limit                    ? USUAL_PAGE
                           : query->limit < KT_LONGEST_PAGE ? query->limit
                                                            : KT_LONGEST_PAGE;
    const int64_t before = *query->page ? strtoll(query->page, NULL, 10) : INT64_MAX;
    sqlite3_stmt *numbers =
        query->state == KT_STATE(UNSPECIFIED)
            ? KT_QUERY(&queue->database, "SELECT number FROM jobs WHERE number < ? ORDER BY number DESC",
                       KT_INT(before))
            : KT_QUERY(&queue->database,
                       "SELECT number FROM jobs WHERE number < ? AND state = ? ORDER BY number DESC",
                       KT_INT(before),
                       KT_INT(kt_state_ended(query->state) ? query->state : KT_STATE(QUEUED)));
    Katachi__V1__JobList *list = KT_MESSAGE(arena, job_list);
    for (int64_t last = 0; list && kt_database_next(&queue->database, numbers);) {
        if (list->n_jobs == limit) {
            list->next_page = kt_arena_print(arena, "%" PRId64, last);
            break;
        }
        last = sqlite3_column_int64(numbers, 0);
        if (!fill_job(KT_APPEND(arena, list, jobs, job), arena, queue, roster, last)) {
            return NULL;
        }
    }
    return list;
}

static Katachi__V1__Queue *queue_of(kt_arena *arena, Katachi__V1__Overview *overview, const char *service) {
    for (size_t i = 0; i < overview->n_queues; i++) {
        if (kt_same(overview->queues[i]->service, service)) {
            return overview->queues[i];
        }
    }
    Katachi__V1__Queue *added = KT_APPEND(arena, overview, queues, queue);
    if (added) {
        added->service = (char *)service;
    }
    return added;
}

Katachi__V1__Overview *kt_view_overview(kt_arena *arena, kt_queue *queue, const kt_roster *roster) {
    Katachi__V1__Overview *overview = KT_MESSAGE(arena, overview);
    if (!overview) {
        return NULL;
    }
    sqlite3_stmt *depths = KT_QUERY(
        &queue->database,
        "SELECT service, count(*) FROM steps INDEXED BY steps_queued WHERE state = 2 GROUP BY service", {0});
    for (Katachi__V1__Queue *line; kt_database_next(&queue->database, depths) &&
                                   (line = queue_of(arena, overview, kt_column_text(arena, depths, 0)));) {
        line->queued = column_count(depths, 1);
    }
    for (size_t i = 0; i < roster->workers.count; i++) {
        const kt_worker *worker = &roster->workers.items[i];
        Katachi__V1__Queue *line = queue_of(arena, overview, worker->service);
        Katachi__V1__Worker *view = KT_APPEND(arena, overview, workers, worker);
        if (!line || !view) {
            return NULL;
        }
        line->workers++;
        view->id = (char *)worker->id;
        view->service = (char *)worker->service;
        view->memory = worker->memory;
        if (worker->step) {
            line->running++;
            line->queued -= line->queued > 0;
            view->job = (char *)worker->job.text;
            view->stage = (char *)worker->stage;
            view->fraction = worker->fraction;
        }
    }
    overview->open_jobs = (uint32_t)queue->open_jobs;
    overview->jobs_submitted = queue->jobs_submitted;
    overview->steps_succeeded = queue->steps_succeeded;
    overview->attempts_failed = queue->attempts_failed;
    overview->stale_results = roster->stale_results;
    return overview;
}

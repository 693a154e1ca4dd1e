#include <criterion/criterion.h>

#include "common/core/clock.h"
#include "common/core/words.h"
#include "services/broker/views.h"
#include "tests/support/scratch.h"

static kt_queue queue = {.most_attempts = 3, .first_retry_ms = 100000};
static kt_arena arena;
static kt_error error;

static void open_queue(void) {
    cr_assert(kt_store_open(&queue.store, kt_scratch_path("data"), true, &error));
    cr_assert(kt_database_open(&queue.database, kt_scratch_path("data/jobs.sqlite"), &error));
    kt_scratch_text("data/files/stored", "content");
}

static void close_queue(void) {
    kt_database_close(&queue.database);
    kt_arena_free(&arena);
}

TestSuite(queue, .init = open_queue, .fini = close_queue, .timeout = 30);

// On the stored file, or else on the output of `producer`.
static Katachi__V1__Step *add_step(Katachi__V1__Graph *graph, char *name, char *producer) {
    Katachi__V1__Step *step = KT_APPEND(&arena, graph, steps, step);
    Katachi__V1__Input *input = KT_APPEND(&arena, step, inputs, input);
    step->name = step->operation = step->service = name;
    step->memory_factor = 10;
    KT_APPEND(&arena, step, outputs, output)->port = "made";
    if (producer) {
        input->step = producer;
        input->output = "made";
    } else {
        input->file = KT_MESSAGE(&arena, file);
        input->file->id = "stored";
    }
    return step;
}

static int64_t submit(Katachi__V1__Graph *graph) {
    Katachi__V1__Submit request = KATACHI__V1__SUBMIT__INIT;
    request.graph = graph;
    request.idempotency_key = kt_arena_print(&arena, "%s", kt_id_random().text);
    int64_t job = 0;
    kt_refusal refusal;
    return kt_queue_submit(&job, &queue, &request, &refusal) ? job : 0;
}

static const Katachi__V1__Job *view(int64_t job) {
    cr_assert(kt_database_commit(&queue.database, &error), "%s", error.message);
    return kt_view_job(&arena, &queue, &(kt_roster){0}, job, true);
}

static int64_t leased(int64_t job, uint32_t position, uint32_t epoch) {
    Katachi__V1__Lease lease = KATACHI__V1__LEASE__INIT;
    lease.job = view(job)->id;
    lease.step = position;
    lease.epoch = epoch;
    return kt_queue_leased_step(&queue, &lease);
}

static void record(int64_t step, Katachi__V1__Fault fault) {
    cr_assert_neq(step, 0);
    Katachi__V1__Outcome *outcome = KT_MESSAGE(&arena, outcome);
    if (fault) {
        outcome->failure = KT_MESSAGE(&arena, failure);
        outcome->failure->fault = fault;
        outcome->failure->message = "the cause";
    }
    kt_queue_record(&queue, step, outcome);
}

Test(queue, a_tolerant_step_runs_with_the_failure_and_its_job_succeeds) {
    Katachi__V1__Graph *graph = KT_MESSAGE(&arena, graph);
    add_step(graph, "first", NULL);
    add_step(graph, "second", "first");
    add_step(graph, "summary", "second")->inputs[0]->tolerant = true;
    graph->result_step = "summary";
    const int64_t job = submit(graph);
    cr_assert_eq(view(job)->steps[0]->memory, 70);
    cr_assert_eq(leased(job, 2, 0), 0);
    record(leased(job, 0, 0), KT_FAULT(INPUT));
    cr_assert_eq(view(job)->steps[1]->state, KT_STATE(SKIPPED));
    cr_assert_str_eq(kt_queue_resolve_step(&queue, &arena, leased(job, 2, 0))->inputs[0]->failure,
                     "the cause");
    record(leased(job, 2, 0), KT_FAULT(UNSPECIFIED));
    cr_assert_eq(view(job)->state, KT_STATE(SUCCEEDED));
    cr_assert_eq(queue.open_jobs, 0);
}

static void record_success(int64_t step, char *caveat, bool ends_route) {
    cr_assert_neq(step, 0);
    Katachi__V1__Outcome *outcome = KT_MESSAGE(&arena, outcome);
    outcome->caveat = caveat;
    outcome->ends_route = ends_route;
    kt_queue_record(&queue, step, outcome);
}

Test(queue, a_retry_renews_a_result_that_told_of_the_failure) {
    Katachi__V1__Graph *graph = KT_MESSAGE(&arena, graph);
    add_step(graph, "apart", NULL);
    add_step(graph, "first", NULL);
    add_step(graph, "summary", "first")->inputs[0]->tolerant = true;
    const int64_t job = submit(graph);
    record_success(leased(job, 0, 0), "still true", false);
    record(leased(job, 1, 0), KT_FAULT(INPUT));
    record_success(leased(job, 2, 0), "one is unreadable", false);
    cr_assert_eq(view(job)->state, KT_STATE(FAILED));
    kt_queue_retry(&queue, job);
    cr_assert_eq(view(job)->steps[0]->state, KT_STATE(SUCCEEDED));
    cr_assert_eq(view(job)->steps[2]->state, KT_STATE(WAITING));
    cr_assert_str_eq(view(job)->caveat, "still true");
    record_success(leased(job, 1, 1), "", false);
    record_success(leased(job, 2, 1), "", false);
    cr_assert_eq(view(job)->state, KT_STATE(SUCCEEDED));
}

Test(queue, a_route_that_ends_leaves_its_steps_unneeded_and_the_rest_to_run) {
    Katachi__V1__Graph *graph = KT_MESSAGE(&arena, graph);
    add_step(graph, "sift", NULL);
    add_step(graph, "second", "sift");
    add_step(graph, "third", "second");
    Katachi__V1__Step *last = add_step(graph, "last", NULL);
    Katachi__V1__Input *built = KT_APPEND(&arena, last, inputs, input);
    built->step = "third";
    built->output = "made";
    const int64_t job = submit(graph);
    record_success(leased(job, 0, 0), "", true);
    cr_assert_eq(view(job)->steps[2]->state, KT_STATE(UNNEEDED));
    cr_assert_eq(kt_queue_resolve_step(&queue, &arena, leased(job, 3, 0))->n_inputs, 1);
    kt_queue_cancel(&queue, job);
    kt_queue_retry(&queue, job);
    record_success(leased(job, 3, 1), "", false);
    cr_assert_eq(view(job)->state, KT_STATE(SUCCEEDED));
}

Test(queue, each_failed_attempt_makes_its_lease_stale_and_doubles_the_delay) {
    Katachi__V1__Graph *graph = KT_MESSAGE(&arena, graph);
    add_step(graph, "first", NULL);
    add_step(graph, "second", "first");
    const int64_t job = submit(graph);
    for (uint32_t epoch = 0; epoch < 2; epoch++) {
        record(leased(job, 0, epoch), KT_FAULT(INTERNAL));
        cr_assert_eq(leased(job, 0, epoch), 0);
        const int64_t delay =
            KT_NUMBER(&queue.database, "SELECT max(due) FROM steps", {0}) - kt_calendar_ms();
        cr_assert_eq((delay + 50000) / 100000, 1 << epoch);
    }
    record(leased(job, 0, 2), KT_FAULT(INTERNAL));
    cr_assert_str_eq(view(job)->error, "the cause");
    kt_queue_retry(&queue, job);
    cr_assert(leased(job, 0, 3) && !leased(job, 0, 0));
    cr_assert_eq(view(job)->steps[1]->state, KT_STATE(WAITING));
}

Test(queue, a_graph_that_points_forward_or_at_no_file_leaves_no_trace) {
    Katachi__V1__Graph *graph = KT_MESSAGE(&arena, graph);
    add_step(graph, "first", NULL);
    add_step(graph, "second", "second");
    cr_assert_eq(submit(graph), 0);
    graph->n_steps = 1;
    graph->steps[0]->inputs[0]->file->id = "absent";
    cr_assert_eq(submit(graph), 0);
    cr_assert_eq(KT_NUMBER(&queue.database, "SELECT count(*) FROM jobs", {0}), 0);
}

Test(queue, a_worker_is_given_only_what_fits_its_memory) {
    Katachi__V1__Graph *graph = KT_MESSAGE(&arena, graph);
    add_step(graph, "any", NULL);
    view(submit(graph));
    kt_worker worker = {.service = "any", .memory = 69};
    cr_assert_eq(kt_roster_next_step(&(kt_roster){0}, &queue, &worker), 0);
    worker.memory = 70;
    cr_assert_neq(kt_roster_next_step(&(kt_roster){0}, &queue, &worker), 0);
}

static void submit_sized(char *name, uint32_t memory_factor, int32_t priority) {
    Katachi__V1__Graph *graph = KT_MESSAGE(&arena, graph);
    Katachi__V1__Step *step = add_step(graph, name, NULL);
    step->service = "any";
    step->memory_factor = memory_factor;
    graph->priority = priority;
    view(submit(graph));
    KT_EXECUTE(&queue.database, "UPDATE steps SET rank = number", {0}); // as if they came hours apart
}

// The names of the steps, in the order that one worker is given them.
static const char *order_of_work(void) {
    kt_worker worker = {.service = "any"};
    const char *order = "";
    for (int64_t step; (step = kt_roster_next_step(&(kt_roster){0}, &queue, &worker));) {
        order = kt_arena_print(&arena, "%s%s", order, kt_queue_resolve_step(&queue, &arena, step)->name);
        record(step, KT_FAULT(INPUT));
    }
    return order;
}

Test(queue, small_steps_share_a_worker_equally_with_an_older_backlog_of_heavy_ones) {
    for (int i = 0; i < 3; i++) {
        submit_sized("H", 10 << 20, 0);
    }
    for (int i = 0; i < 25; i++) {
        submit_sized("s", 1 << 20, 0);
    }
    cr_assert_str_eq(order_of_work(), "HssssssssssHssssssssssHsssss");
}

Test(queue, a_small_step_does_not_pass_a_more_urgent_one) {
    submit_sized("H", 10 << 20, 1);
    submit_sized("H", 10 << 20, 1);
    submit_sized("s", 1, 0);
    cr_assert_str_eq(order_of_work(), "HHs");
}

Test(queue, a_store_of_the_first_schema_is_upgraded_with_its_jobs) {
    submit_sized("H", 10 << 20, 0);
    submit_sized("H", 10 << 20, 0);
    submit_sized("s", 1, 0);
    cr_assert(kt_database_commit(&queue.database, &error));
    cr_assert_eq(sqlite3_exec(queue.database.handle,
                              "DROP INDEX steps_queued_by_size; DROP TABLE pipelines;"
                              "ALTER TABLE jobs DROP COLUMN caveat; PRAGMA user_version = 1",
                              NULL, NULL, NULL),
                 SQLITE_OK);
    kt_database_close(&queue.database);
    cr_assert(kt_database_open(&queue.database, kt_scratch_path("data/jobs.sqlite"), &error));
    cr_assert_str_eq(order_of_work(), "HsH");
}

Test(queue, a_store_of_a_later_release_is_refused_untouched) {
    sqlite3_exec(queue.database.handle, "PRAGMA user_version = 99", NULL, NULL, NULL);
    kt_database_close(&queue.database);
    cr_assert_not(kt_database_open(&queue.database, kt_scratch_path("data/jobs.sqlite"), &error));
    cr_assert_not_null(strstr(error.message, "version 99, is of a later Katachi"));
}

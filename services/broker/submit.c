// Checks a graph and stores it as a job.
#include "services/broker/queue.h"

#include <jansson.h>

#include "common/core/clock.h"
#include "common/core/words.h"
#include "common/messaging/log.h"

enum {
    MOST_PRIORITY = 10,
    LONGEST_NAME = 64,
    LONGEST_KEY = 255
};

static kt_id graph_hash(kt_queue *queue, const Katachi__V1__Submit *submit) {
    kt_arena arena = {0};
    const ProtobufCBinaryData bytes = kt_message_pack(&arena, &submit->graph->base);
    const kt_id hash = kt_hash_bytes(bytes.data, bytes.len);
    if (arena.failed) {
        kt_database_spoil(&queue->database);
    }
    kt_arena_free(&arena);
    return hash;
}

static bool check_input(kt_queue *queue, const Katachi__V1__Graph *graph, const json_t *earlier,
                        const Katachi__V1__Input *input, kt_refusal *refusal) {
    if (!!input->file + !!*input->step + !!*input->failure != 1) {
        return KT_REFUSE(refusal, INPUT, "input '%s' needs one of a file, a step and a failure", input->port);
    }
    if (input->file) {
        return kt_store_touch(&queue->store, input->file->id, &input->file->size) ||
               KT_REFUSE(refusal, INPUT, "%s: file %s is not in the store; upload it first", input->name,
                         input->file->id);
    }
    if (*input->failure) {
        return true;
    }
    const json_t *position = json_object_get(earlier, input->step);
    const Katachi__V1__Step *producer = position ? graph->steps[json_integer_value(position)] : NULL;
    for (size_t i = 0; producer && i < producer->n_outputs; i++) {
        if (kt_same(producer->outputs[i]->port, input->output)) {
            return true;
        }
    }
    return KT_REFUSE(refusal, INPUT, "input '%s': no earlier step '%s' has an output '%s'", input->port,
                     input->step, input->output);
}

// Fills `positions`, by name.
static bool check_graph(kt_queue *queue, const Katachi__V1__Graph *graph, json_t *positions,
                        kt_refusal *refusal) {
    if (graph->priority < -MOST_PRIORITY || graph->priority > MOST_PRIORITY) {
        return KT_REFUSE(refusal, INPUT, "the priority must be from %d to %d", -MOST_PRIORITY, MOST_PRIORITY);
    }
    for (size_t i = 0; i < graph->n_steps; i++) {
        const Katachi__V1__Step *step = graph->steps[i];
        if (!*step->name || json_object_get(positions, step->name) ||
            !kt_word_plain(step->service, LONGEST_NAME)) {
            return KT_REFUSE(refusal, INPUT, "step %zu needs a service, and a name of its own", i + 1);
        }
        for (size_t k = 0; k < step->n_inputs; k++) {
            if (!check_input(queue, graph, positions, step->inputs[k], refusal)) {
                return false;
            }
        }
        if (json_object_set_new_nocheck(positions, step->name, json_integer((json_int_t)i)) != 0) {
            return KT_REFUSE(refusal, RESOURCE, "the broker is out of memory");
        }
    }
    return !*graph->result_step || json_object_get(positions, graph->result_step) ||
           KT_REFUSE(refusal, INPUT, "the result step '%s' is not in the graph", graph->result_step);
}

static void store_step(kt_queue *queue, int64_t job, size_t position, const Katachi__V1__Step *step) {
    kt_database *database = &queue->database;
    kt_arena arena = {0};
    KT_EXECUTE(database,
               "INSERT INTO steps (job, position, name, operation, service, automatic, state, definition)"
               " VALUES (?, ?, ?, ?, ?, ?, 1, ?)",
               KT_INT(job), KT_INT(position), KT_TEXT(step->name), KT_TEXT(step->operation),
               KT_TEXT(step->service), KT_INT(step->automatic),
               kt_sql_bytes(kt_message_pack(&arena, &step->base)));
    if (arena.failed) {
        kt_database_spoil(database);
    }
    kt_arena_free(&arena);
    const int64_t number = sqlite3_last_insert_rowid(database->handle);
    int producers = 0;
    for (size_t i = 0; i < step->n_inputs; i++) {
        if (step->inputs[i]->file) {
            kt_queue_use_file(queue, job, step->inputs[i]->file->id);
        } else if (*step->inputs[i]->step) {
            KT_EXECUTE(database,
                       "INSERT OR IGNORE INTO links SELECT number, ? FROM steps WHERE job = ? AND name = ?",
                       KT_INT(number), KT_INT(job), KT_TEXT(step->inputs[i]->step));
            producers += sqlite3_changes(database->handle);
        }
    }
    if (producers > 0) {
        KT_EXECUTE(database, "UPDATE steps SET waiting_for = ? WHERE number = ?", KT_INT(producers),
                   KT_INT(number));
    }
}

bool kt_queue_find_submitted(int64_t *job, kt_queue *queue, const Katachi__V1__Submit *submit,
                             kt_refusal *refusal) {
    *job = 0;
    if (!submit->graph || submit->graph->n_steps == 0) {
        return KT_REFUSE(refusal, INPUT, "the job has no steps");
    }
    if (!*submit->idempotency_key || strlen(submit->idempotency_key) > LONGEST_KEY) {
        return KT_REFUSE(refusal, INPUT, "the idempotency key must have 1 to %d characters", LONGEST_KEY);
    }
    sqlite3_stmt *query =
        KT_QUERY(&queue->database, "SELECT number, graph_hash = ? FROM jobs WHERE idempotency_key = ?",
                 KT_TEXT(graph_hash(queue, submit).text), KT_TEXT(submit->idempotency_key));
    if (!kt_database_next(&queue->database, query)) {
        return true;
    }
    *job = sqlite3_column_int64(query, 0);
    return sqlite3_column_int(query, 1) ||
           KT_REFUSE(refusal, CONFLICT, "the idempotency key was used for a different job; choose another");
}

bool kt_queue_submit(int64_t *job, kt_queue *queue, const Katachi__V1__Submit *submit, kt_refusal *refusal) {
    const Katachi__V1__Graph *graph = submit->graph;
    const kt_id hash = graph_hash(queue, submit);
    json_t *positions = json_object();
    const bool sound = check_graph(queue, graph, positions, refusal);
    json_decref(positions);
    if (!sound) {
        return false;
    }
    const kt_id id = kt_id_random();
    KT_EXECUTE(
        &queue->database,
        "INSERT INTO jobs (id, idempotency_key, graph_hash, label, priority, result_step, state, step_count,"
        " created) VALUES (?, ?, ?, ?, ?, ?, 2, ?, ?)",
        KT_TEXT(id.text), KT_TEXT(submit->idempotency_key), KT_TEXT(hash.text), KT_TEXT(graph->label),
        KT_INT(graph->priority), KT_TEXT(graph->result_step), KT_INT(graph->n_steps),
        KT_INT(kt_calendar_ms()));
    *job = sqlite3_last_insert_rowid(queue->database.handle);
    for (size_t i = 0; i < graph->n_steps; i++) {
        store_step(queue, *job, i, graph->steps[i]);
    }
    queue->open_jobs++;
    queue->jobs_submitted++;
    kt_log("job_submitted", id.text, "%s", graph->label);
    kt_queue_advance(queue, *job);
    return true;
}

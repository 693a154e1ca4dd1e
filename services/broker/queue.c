// The SQL spells states as numbers, which is what lets SQLite use its partial indexes:
// 1 waiting, 2 queued, 4 succeeded, 5 failed, 6 skipped, 7 cancelled, 8 unneeded.
#include "services/broker/queue.h"

#include "common/core/clock.h"
#include "common/core/words.h"
#include "common/messaging/log.h"

// Steps are served in order of the time at which they were queued, less a minute for each point of
// priority, plus a handicap for their input's size. So small steps pass heavy ones, but only for so long.
static const int64_t PRIORITY_MS = 60000;
static const uint64_t BYTES_PER_HANDICAP_MS = 1000;
static const uint64_t MOST_HANDICAP_MS = 300000;
static const uint32_t MOST_RETRY_DOUBLINGS = 10;

void kt_queue_recount(kt_queue *queue) {
    queue->open_jobs = KT_NUMBER(&queue->database, "SELECT count(*) FROM jobs WHERE state = 2", {0});
}

int64_t kt_queue_find_job(kt_queue *queue, const char *id) {
    return KT_NUMBER(&queue->database, "SELECT number FROM jobs WHERE id = ?", KT_TEXT(id));
}

int64_t kt_queue_leased_step(kt_queue *queue, const Katachi__V1__Lease *lease) {
    return KT_NUMBER(&queue->database,
                     "SELECT steps.number FROM jobs JOIN steps ON job = jobs.number"
                     " WHERE id = ? AND position = ? AND epoch = ? AND steps.state = 2",
                     KT_TEXT(lease->job), KT_INT(lease->step), KT_INT(lease->epoch));
}

void kt_queue_use_file(kt_queue *queue, int64_t job, const char *file) {
    KT_EXECUTE(&queue->database, "INSERT OR IGNORE INTO file_uses VALUES (?, ?)", KT_INT(job), KT_TEXT(file));
}

// The message in the first column of the first row, or NULL.
static ProtobufCMessage *load(kt_queue *queue, kt_arena *arena, const ProtobufCMessageDescriptor *type,
                              sqlite3_stmt *query) {
    if (!kt_database_next(&queue->database, query)) {
        return NULL;
    }
    ProtobufCMessage *message = kt_message_unpack(arena, type, kt_column_bytes(query, 0));
    if (!message) {
        kt_database_spoil(&queue->database);
    }
    sqlite3_reset(query);
    return message;
}

// False if it lies on a route that was not taken.
static bool resolve_input(kt_queue *queue, kt_arena *arena, int64_t consumer, Katachi__V1__Input *input) {
    kt_arena scratch = {0}; // the producer's result may be large
    const Katachi__V1__Outcome *outcome = KT_AS(
        outcome,
        load(
            queue, &scratch, KT_DESCRIPTOR(outcome),
            KT_QUERY(
                &queue->database,
                "SELECT outcome FROM steps WHERE name = ? AND job = (SELECT job FROM steps WHERE number = ?)",
                KT_TEXT(input->step), KT_INT(consumer))));
    for (size_t i = 0; outcome && i < outcome->n_outputs; i++) {
        if (outcome->outputs[i]->file && kt_same(outcome->outputs[i]->port, input->output)) {
            input->file = KT_UNPACK(arena, file, kt_message_pack(&scratch, &outcome->outputs[i]->file->base));
        }
    }
    const bool taken = !outcome || outcome->failure || !outcome->ends_route;
    if (outcome && outcome->failure) {
        input->failure = kt_arena_print(arena, "%s", outcome->failure->message);
    } else if (!input->file) {
        input->failure = kt_arena_print(arena, "%s: step '%s' gave no %s: %s", input->name, input->step,
                                        input->output, outcome ? outcome->caveat : "");
    } else if (outcome) {
        input->doubt = kt_arena_print(arena, "%s", *outcome->caveat ? outcome->caveat : outcome->input_doubt);
    }
    if (scratch.failed || arena->failed) {
        kt_database_spoil(&queue->database);
    }
    kt_arena_free(&scratch);
    input->step = input->output = "";
    return taken;
}

static Katachi__V1__Step *resolve_step(bool *needed, kt_queue *queue, kt_arena *arena, int64_t step) {
    Katachi__V1__Step *definition = KT_AS(
        step,
        load(queue, arena, KT_DESCRIPTOR(step),
             KT_QUERY(&queue->database, "SELECT definition FROM steps WHERE number = ?", KT_INT(step))));
    if (!definition) {
        return NULL;
    }
    size_t kept = 0;
    for (size_t i = 0; i < definition->n_inputs; i++) {
        if (!*definition->inputs[i]->step || resolve_input(queue, arena, step, definition->inputs[i])) {
            definition->inputs[kept++] = definition->inputs[i];
        }
    }
    *needed = kept > 0 || definition->n_inputs == 0;
    definition->n_inputs = kept;
    return queue->database.failure ? NULL : definition;
}

Katachi__V1__Step *kt_queue_resolve_step(kt_queue *queue, kt_arena *arena, int64_t step) {
    bool needed = true;
    return resolve_step(&needed, queue, arena, step);
}

static void store_outcome(kt_queue *queue, int64_t step, Katachi__V1__State state,
                          const Katachi__V1__Outcome *outcome) {
    kt_arena arena = {0};
    KT_EXECUTE(&queue->database,
               "UPDATE steps SET state = ?, outcome = ?, epoch = epoch + 1 WHERE number = ?", KT_INT(state),
               kt_sql_bytes(kt_message_pack(&arena, &outcome->base)), KT_INT(step));
    if (arena.failed) {
        kt_database_spoil(&queue->database);
    }
    kt_arena_free(&arena);
}

static void end_step(kt_queue *queue, int64_t job, int64_t step, Katachi__V1__State state,
                     const Katachi__V1__Outcome *outcome) {
    store_outcome(queue, step, state, outcome);
    for (size_t i = 0; i < outcome->n_outputs; i++) {
        kt_queue_use_file(queue, job, outcome->outputs[i]->file->id);
    }
    KT_EXECUTE(&queue->database,
               "UPDATE steps SET waiting_for = waiting_for - 1"
               " WHERE number IN (SELECT consumer FROM links WHERE producer = ?) AND +state = 1",
               KT_INT(step));
    KT_EXECUTE(&queue->database,
               "UPDATE jobs SET steps_done = steps_done + 1, caveat = coalesce(nullif(?, ''), caveat)"
               " WHERE number = ?",
               KT_TEXT(outcome->caveat), KT_INT(job));
}

static void end_job(kt_queue *queue, int64_t job, Katachi__V1__State state, const char *why) {
    kt_arena arena = {0};
    KT_EXECUTE(&queue->database, "UPDATE jobs SET state = ?, error = ?, finished = ? WHERE number = ?",
               KT_INT(state), KT_TEXT(why), KT_INT(kt_calendar_ms()), KT_INT(job));
    sqlite3_stmt *query = KT_QUERY(&queue->database, "SELECT id FROM jobs WHERE number = ?", KT_INT(job));
    if (kt_database_next(&queue->database, query)) {
        kt_log("job_ended", kt_column_text(&arena, query, 0), "%s%s%s",
               kt_enum_word_of(KT_DESCRIPTOR(state), (int)state).text, *why ? ": " : "", why);
    }
    queue->open_jobs--;
    queue->jobs_ended++;
    kt_arena_free(&arena);
}

// All that can change a step's outcome, and nothing else.
static kt_id work_hash(kt_arena *arena, const Katachi__V1__Step *resolved) {
    Katachi__V1__Step work = *resolved;
    work.name = KATACHI_VERSION; // another release may give another result
    work.automatic = false;
    const ProtobufCBinaryData bytes = kt_message_pack(arena, &work.base);
    return kt_hash_bytes(bytes.data, bytes.len);
}

static bool files_are_stored(const kt_queue *queue, const Katachi__V1__Outcome *outcome) {
    for (size_t i = 0; i < outcome->n_outputs; i++) {
        if (!outcome->outputs[i]->file ||
            !kt_store_touch(&queue->store, outcome->outputs[i]->file->id, NULL)) {
            return false;
        }
    }
    return true;
}

static void start_step(kt_queue *queue, kt_arena *arena, int64_t job, int64_t step) {
    kt_database *database = &queue->database;
    bool needed = true;
    const Katachi__V1__Step *resolved = resolve_step(&needed, queue, arena, step);
    if (!resolved) {
        return;
    }
    if (!needed) {
        Katachi__V1__Outcome outcome = KATACHI__V1__OUTCOME__INIT;
        outcome.ends_route = true;
        end_step(queue, job, step, KT_STATE(UNNEEDED), &outcome);
        return;
    }
    uint64_t bytes = 0;
    for (size_t i = 0; i < resolved->n_inputs; i++) {
        const Katachi__V1__Input *input = resolved->inputs[i];
        bytes += input->file ? input->file->size : 0;
        if (!input->file && !input->tolerant) {
            Katachi__V1__Failure failure = kt_failure_of(KT_FAULT(INPUT), input->failure);
            const Katachi__V1__Outcome outcome = kt_outcome_of_failure(&failure);
            end_step(queue, job, step, KT_STATE(SKIPPED), &outcome);
            return;
        }
    }
    const kt_id hash = work_hash(arena, resolved);
    const Katachi__V1__Outcome *earlier =
        KT_AS(outcome, load(queue, arena, KT_DESCRIPTOR(outcome),
                            KT_QUERY(database, "SELECT outcome FROM steps WHERE state = 4 AND work_hash = ?",
                                     KT_TEXT(hash.text))));
    const bool reused = earlier && files_are_stored(queue, earlier);
    const uint64_t handicap = bytes / BYTES_PER_HANDICAP_MS;
    KT_EXECUTE(
        database,
        "UPDATE steps SET state = 2, due = 0, memory = ?, work_hash = ?, reused = ?,"
        " rank = ? - ? * (SELECT priority FROM jobs WHERE jobs.number = job) WHERE number = ?",
        KT_INT(bytes * resolved->memory_factor), KT_TEXT(hash.text), KT_INT(reused),
        KT_INT(kt_calendar_ms() + (int64_t)(handicap < MOST_HANDICAP_MS ? handicap : MOST_HANDICAP_MS)),
        KT_INT(PRIORITY_MS), KT_INT(step));
    if (reused) {
        end_step(queue, job, step, KT_STATE(SUCCEEDED), earlier);
    }
}

void kt_queue_advance(kt_queue *queue, int64_t job) {
    kt_database *database = &queue->database;
    kt_arena arena = {0};
    for (int64_t step; (step = KT_NUMBER(database,
                                         "SELECT number FROM steps INDEXED BY steps_unblocked"
                                         " WHERE job = ? AND state = 1 AND waiting_for = 0",
                                         KT_INT(job)));) {
        start_step(queue, &arena, job, step);
        if (arena.failed) {
            kt_database_spoil(database);
        }
        kt_arena_free(&arena);
    }
    if (!KT_NUMBER(database, "SELECT steps_done = step_count FROM jobs WHERE number = ?", KT_INT(job))) {
        return;
    }
    // A command stands or falls with its result step; a pipeline with all the steps that its user wrote.
    const Katachi__V1__Outcome *failed =
        KT_AS(outcome, load(queue, &arena, KT_DESCRIPTOR(outcome),
                            KT_QUERY(database,
                                     "SELECT outcome FROM jobs JOIN steps ON job = jobs.number WHERE job = ?"
                                     " AND steps.state NOT IN (4, 8) AND (result_step = name OR result_step "
                                     "= '' AND NOT automatic) ORDER BY position",
                                     KT_INT(job))));
    end_job(queue, job, failed ? KT_STATE(FAILED) : KT_STATE(SUCCEEDED),
            failed && failed->failure ? failed->failure->message : "");
    kt_arena_free(&arena);
}

void kt_queue_record(kt_queue *queue, int64_t step, const Katachi__V1__Outcome *outcome) {
    kt_database *database = &queue->database;
    Katachi__V1__Failure lost = kt_failure_of(
        KT_FAULT(INTERNAL),
        "an output did not reach the store; give a worker --store only on the broker's own folder");
    Katachi__V1__Outcome recorded =
        outcome->failure || files_are_stored(queue, outcome) ? *outcome : kt_outcome_of_failure(&lost);
    if (recorded.failure) {
        recorded.n_outputs = 0;
        queue->attempts_failed++;
        KT_EXECUTE(database, "UPDATE steps SET failed_attempts = failed_attempts + 1 WHERE number = ?",
                   KT_INT(step));
        const uint32_t attempts =
            (uint32_t)KT_NUMBER(database, "SELECT failed_attempts FROM steps WHERE number = ?", KT_INT(step));
        if (recorded.failure->fault != KT_FAULT(INPUT) && attempts > 0 && attempts < queue->most_attempts) {
            const uint32_t doublings = attempts <= MOST_RETRY_DOUBLINGS ? attempts - 1 : MOST_RETRY_DOUBLINGS;
            store_outcome(queue, step, KT_STATE(QUEUED), &recorded);
            KT_EXECUTE(database, "UPDATE steps SET due = ? WHERE number = ?",
                       KT_INT(kt_calendar_ms() + (queue->first_retry_ms << doublings)), KT_INT(step));
            return;
        }
    } else {
        queue->steps_succeeded++;
    }
    const int64_t job = KT_NUMBER(database, "SELECT job FROM steps WHERE number = ?", KT_INT(step));
    end_step(queue, job, step, recorded.failure ? KT_STATE(FAILED) : KT_STATE(SUCCEEDED), &recorded);
    kt_queue_advance(queue, job);
}

static int64_t job_state(kt_queue *queue, int64_t job) {
    return KT_NUMBER(&queue->database, "SELECT state FROM jobs WHERE number = ?", KT_INT(job));
}

void kt_queue_cancel(kt_queue *queue, int64_t job) {
    if (job_state(queue, job) == KT_STATE(QUEUED)) {
        KT_EXECUTE(
            &queue->database,
            "UPDATE steps SET state = 7, epoch = epoch + 1, outcome = NULL WHERE job = ? AND state < 4",
            KT_INT(job));
        end_job(queue, job, KT_STATE(CANCELLED), "the job was cancelled");
    }
}

// That of the last step to have one, among those that have succeeded.
static const char *kept_caveat(kt_queue *queue, kt_arena *arena, int64_t job) {
    sqlite3_stmt *kept = KT_QUERY(
        &queue->database, "SELECT outcome FROM steps WHERE job = ? AND +state = 4 ORDER BY position DESC",
        KT_INT(job));
    while (kt_database_next(&queue->database, kept)) {
        kt_arena_free(arena);
        const Katachi__V1__Outcome *outcome = KT_UNPACK(arena, outcome, kt_column_bytes(kept, 0));
        if (!outcome) {
            kt_database_spoil(&queue->database);
        } else if (*outcome->caveat) {
            sqlite3_reset(kept);
            return outcome->caveat;
        }
    }
    return "";
}

void kt_queue_retry(kt_queue *queue, int64_t job) {
    kt_database *database = &queue->database;
    if (job_state(queue, job) <= KT_STATE(SUCCEEDED)) {
        return;
    }
    // A step that succeeded in spite of a failed input runs again too, or its result would still tell of
    // that.
    KT_EXECUTE(
        database,
        "WITH RECURSIVE again (step) AS (SELECT number FROM steps WHERE job = ? AND state NOT IN (4, 8)"
        " UNION SELECT consumer FROM again JOIN links ON producer = step)"
        " UPDATE steps SET state = 1, failed_attempts = 0, reused = 0, outcome = NULL WHERE number IN again",
        KT_INT(job));
    KT_EXECUTE(database,
               "UPDATE steps SET waiting_for = (SELECT count(*) FROM links JOIN steps AS earlier"
               " ON earlier.number = producer WHERE consumer = steps.number AND earlier.state = 1)"
               " WHERE job = ? AND +state = 1",
               KT_INT(job));
    kt_arena arena = {0};
    KT_EXECUTE(database,
               "UPDATE jobs SET state = 2, error = NULL, finished = NULL, caveat = ?2,"
               " steps_done = (SELECT count(*) FROM steps WHERE job = ?1 AND state <> 1) WHERE number = ?1",
               KT_INT(job), KT_TEXT(kept_caveat(queue, &arena, job)));
    kt_arena_free(&arena);
    queue->open_jobs++;
    kt_queue_advance(queue, job);
}

void kt_queue_forget(kt_queue *queue, int64_t ended_before_ms, int most) {
    kt_database *database = &queue->database;
    for (int64_t job; most-- > 0 && (job = KT_NUMBER(database, "SELECT number FROM jobs WHERE finished < ?",
                                                     KT_INT(ended_before_ms)));) {
        // Its files get the grace of fresh uploads, which lets a backup in progress copy them.
        sqlite3_stmt *files = KT_QUERY(database, "SELECT file FROM file_uses WHERE job = ?", KT_INT(job));
        while (kt_database_next(database, files)) {
            kt_store_touch(&queue->store, (const char *)sqlite3_column_text(files, 0), NULL);
        }
        KT_EXECUTE(database, "DELETE FROM links WHERE consumer IN (SELECT number FROM steps WHERE job = ?)",
                   KT_INT(job));
        KT_EXECUTE(database, "DELETE FROM steps WHERE job = ?", KT_INT(job));
        KT_EXECUTE(database, "DELETE FROM file_uses WHERE job = ?", KT_INT(job));
        KT_EXECUTE(database, "DELETE FROM jobs WHERE number = ?", KT_INT(job));
    }
}

// A pipeline holds its files as a job does, under the negative of its number, so that they are neither
// tidied away nor left out of a backup.
#include "services/broker/pipelines.h"

#include <string.h>

enum {
    MOST_BYTES = 16 << 20 // of all of them, since they are listed in one message
};

void kt_pipelines_remove(kt_queue *queue, const char *name) {
    KT_EXECUTE(&queue->database,
               "DELETE FROM file_uses WHERE job = (SELECT -number FROM pipelines WHERE name = ?)",
               KT_TEXT(name));
    KT_EXECUTE(&queue->database, "DELETE FROM pipelines WHERE name = ?", KT_TEXT(name));
}

bool kt_pipelines_save(kt_queue *queue, const Katachi__V1__SavedPipeline *pipeline, kt_refusal *refusal) {
    kt_database *database = &queue->database;
    const int64_t others =
        KT_NUMBER(database, "SELECT sum(length(CAST(name || text AS BLOB))) FROM pipelines WHERE name != ?",
                  KT_TEXT(pipeline->name));
    if ((size_t)others + strlen(pipeline->name) + strlen(pipeline->text) > MOST_BYTES) {
        return KT_REFUSE(refusal, RESOURCE, "the saved pipelines would be over %d MB; delete some",
                         MOST_BYTES >> 20);
    }
    for (size_t i = 0; i < pipeline->n_files; i++) {
        if (!kt_store_touch(&queue->store, pipeline->files[i]->id, NULL)) {
            return KT_REFUSE(refusal, INPUT, "file %s is not in the store; upload it first",
                             pipeline->files[i]->id);
        }
    }
    kt_pipelines_remove(queue, pipeline->name);
    const int64_t number =
        KT_NUMBER(database, "INSERT INTO pipelines (name, text) VALUES (?, ?) RETURNING number",
                  KT_TEXT(pipeline->name), KT_TEXT(pipeline->text));
    for (size_t i = 0; i < pipeline->n_files; i++) {
        kt_queue_use_file(queue, -number, pipeline->files[i]->id);
    }
    return true;
}

Katachi__V1__PipelineList *kt_pipelines_list(kt_arena *arena, kt_queue *queue) {
    Katachi__V1__PipelineList *list = KT_MESSAGE(arena, pipeline_list);
    sqlite3_stmt *query = KT_QUERY(&queue->database, "SELECT name, text FROM pipelines ORDER BY name", {0});
    for (Katachi__V1__SavedPipeline *pipeline;
         list && kt_database_next(&queue->database, query) &&
         (pipeline = KT_APPEND(arena, list, pipelines, saved_pipeline));) {
        pipeline->name = kt_column_text(arena, query, 0);
        pipeline->text = kt_column_text(arena, query, 1);
    }
    return arena->failed ? NULL : list;
}

#include "services/broker/database.h"

#include <stdio.h>

#include "common/core/words.h"

// Entry N takes the schema from version N to N + 1. Released entries never change.
// States are the numbers of katachi.v1.State; a running step is a queued one that a worker holds, which
// is known in memory only. Times are milliseconds since 1970.
static const char *const MIGRATIONS[] = {
    "CREATE TABLE jobs (number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,"
    "  idempotency_key TEXT UNIQUE, graph_hash TEXT NOT NULL, label TEXT NOT NULL,"
    "  priority INTEGER NOT NULL, result_step TEXT NOT NULL, state INTEGER NOT NULL, error TEXT,"
    "  step_count INTEGER NOT NULL, steps_done INTEGER NOT NULL DEFAULT 0,"
    "  created INTEGER NOT NULL, finished INTEGER);"
    "CREATE INDEX jobs_by_state ON jobs (state, number);"
    "CREATE INDEX jobs_by_age ON jobs (finished) WHERE finished IS NOT NULL;"
    "CREATE TABLE steps (number INTEGER PRIMARY KEY, job INTEGER NOT NULL, position INTEGER NOT NULL,"
    "  name TEXT NOT NULL, operation TEXT NOT NULL, service TEXT NOT NULL, automatic INTEGER NOT NULL,"
    "  state INTEGER NOT NULL, waiting_for INTEGER NOT NULL DEFAULT 0,"
    "  failed_attempts INTEGER NOT NULL DEFAULT 0, epoch INTEGER NOT NULL DEFAULT 0,"
    "  rank INTEGER, due INTEGER, memory INTEGER, work_hash TEXT, reused INTEGER NOT NULL DEFAULT 0,"
    "  definition BLOB NOT NULL, outcome BLOB, UNIQUE (job, position), UNIQUE (job, name));"
    "CREATE INDEX steps_unblocked ON steps (job) WHERE state = 1 AND waiting_for = 0;"
    "CREATE INDEX steps_queued ON steps (service, rank, due, memory) WHERE state = 2;"
    "CREATE INDEX steps_reusable ON steps (work_hash) WHERE state = 4 AND work_hash IS NOT NULL;"
    "CREATE TABLE links (producer INTEGER, consumer INTEGER, PRIMARY KEY (producer, consumer)) WITHOUT ROWID;"
    "CREATE INDEX links_by_consumer ON links (consumer);"
    "CREATE TABLE file_uses (job INTEGER, file TEXT, PRIMARY KEY (job, file)) WITHOUT ROWID;"
    "CREATE INDEX file_uses_by_file ON file_uses (file);",
    "CREATE INDEX steps_queued_by_size ON steps (service, memory, rank, due) WHERE state = 2;",
    ("ALTER TABLE jobs ADD COLUMN caveat TEXT;"
     "CREATE TABLE pipelines (number INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, text TEXT NOT NULL);"),
};

static void note(kt_database *database, int code) {
    if (code != SQLITE_OK && code != SQLITE_ROW && code != SQLITE_DONE && !database->failure) {
        database->failure = code;
    }
}

static void execute(kt_database *database, const char *sql) {
    if (!database->failure) {
        note(database, sqlite3_exec(database->handle, sql, NULL, NULL, NULL));
    }
}

static bool migrate(kt_database *database, kt_error *error) {
    const int64_t version = KT_NUMBER(database, "PRAGMA user_version", {0});
    if (version < 0 || version > (int64_t)KT_COUNT_OF(MIGRATIONS)) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "its schema, version %lld, is of a later Katachi; upgrade this one",
                       (long long)version);
    }
    for (size_t next = (size_t)version; next < KT_COUNT_OF(MIGRATIONS); next++) {
        char mark[48];
        snprintf(mark, sizeof mark, "PRAGMA user_version = %zu", next + 1);
        execute(database, "BEGIN IMMEDIATE");
        execute(database, MIGRATIONS[next]);
        execute(database, mark);
        if (!kt_database_commit(database, error)) {
            return false;
        }
    }
    return kt_database_commit(database, error);
}

bool kt_database_open(kt_database *database, const char *path, kt_error *error) {
    *database = (kt_database){0};
    note(database, sqlite3_open_v2(path ? path : ":memory:", &database->handle,
                                   SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL));
    // Anything less than FULL can lose an acknowledged commit in a power cut.
    execute(database, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA temp_store = MEMORY;"
                      "PRAGMA busy_timeout = 2000; PRAGMA cache_size = -16000");
    if (!migrate(database, error)) {
        kt_error_prefix(error, "%s", path ? path : "memory");
        kt_database_close(database);
        return false;
    }
    return true;
}

void kt_database_close(kt_database *database) {
    for (size_t i = 0; i < database->prepared.count; i++) {
        sqlite3_finalize(database->prepared.items[i].statement);
    }
    KT_LIST_FREE(&database->prepared);
    sqlite3_close(database->handle);
    *database = (kt_database){0};
}

bool kt_database_commit(kt_database *database, kt_error *error) {
    for (size_t i = 0; i < database->prepared.count; i++) {
        sqlite3_reset(database->prepared.items[i].statement);
    }
    if (database->handle && !sqlite3_get_autocommit(database->handle)) {
        execute(database, "COMMIT");
    }
    const int failure = database->failure;
    if (!failure) {
        return true;
    }
    database->failure = 0;
    sqlite3_exec(database->handle, "ROLLBACK", NULL, NULL, NULL);
    return KT_FAIL(error, KT_ERROR_RESOURCE, "the job store failed: %s; check the server's disk",
                   sqlite3_errstr(failure));
}

bool kt_database_is_settled(const kt_database *database) {
    return !database->failure && sqlite3_get_autocommit(database->handle);
}

void kt_database_spoil(kt_database *database) {
    note(database, SQLITE_NOMEM);
}

static sqlite3_stmt *prepare(kt_database *database, const char *sql) {
    for (size_t i = 0; i < database->prepared.count; i++) {
        if (database->prepared.items[i].sql == sql) {
            sqlite3_reset(database->prepared.items[i].statement);
            return database->prepared.items[i].statement;
        }
    }
    sqlite3_stmt *statement = NULL;
    note(database,
         sqlite3_prepare_v3(database->handle, sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, NULL));
    if (statement && !KT_PUSH(&database->prepared, (kt_prepared){sql, statement})) {
        sqlite3_finalize(statement);
        kt_database_spoil(database);
        return NULL;
    }
    return statement;
}

sqlite3_stmt *kt_database_query(kt_database *database, const char *sql, const kt_sql_value *values) {
    sqlite3_stmt *query = database->failure ? NULL : prepare(database, sql);
    if (query && !sqlite3_stmt_readonly(query) && sqlite3_get_autocommit(database->handle)) {
        execute(database, "BEGIN IMMEDIATE");
    }
    // NOLINTNEXTLINE(performance-no-int-to-ptr): SQLite's own constant
    const sqlite3_destructor_type copied = SQLITE_TRANSIENT;
    for (int place = 1; query && values->type; values++, place++) {
        if (values->type == SQLITE_INTEGER) {
            note(database, sqlite3_bind_int64(query, place, values->number));
        } else if (values->type == SQLITE_TEXT) {
            note(database, sqlite3_bind_text(query, place, values->data, -1, copied));
        } else {
            note(database, sqlite3_bind_blob64(query, place, values->data, (uint64_t)values->number, copied));
        }
    }
    return query;
}

bool kt_database_next(kt_database *database, sqlite3_stmt *query) {
    if (database->failure) {
        return false;
    }
    const int code = sqlite3_step(query);
    note(database, code);
    return code == SQLITE_ROW;
}

int64_t kt_database_number(kt_database *database, sqlite3_stmt *query) {
    const int64_t number = kt_database_next(database, query) ? sqlite3_column_int64(query, 0) : 0;
    sqlite3_reset(query);
    return number;
}

char *kt_column_text(kt_arena *arena, sqlite3_stmt *query, int column) {
    const unsigned char *text = sqlite3_column_text(query, column);
    return kt_arena_print(arena, "%s", text ? (const char *)text : "");
}

ProtobufCBinaryData kt_column_bytes(sqlite3_stmt *query, int column) {
    uint8_t *data = (uint8_t *)sqlite3_column_blob(query, column);
    return (ProtobufCBinaryData){(size_t)sqlite3_column_bytes(query, column), data};
}

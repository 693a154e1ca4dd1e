// The job store's one SQLite connection. Writes gather in a transaction until kt_database_commit, so that
// many requests share one sync. A failure is remembered rather than returned: after it statements do
// nothing, and the commit reports it and undoes them all.
#ifndef KATACHI_BROKER_DATABASE_H
#define KATACHI_BROKER_DATABASE_H

#include <sqlite3.h>

#include "common/messaging/message.h"

#define KT_DATABASE_FILE "jobs.sqlite"

typedef struct {
    const char *sql;
    sqlite3_stmt *statement;
} kt_prepared;

typedef struct {
    sqlite3 *handle;
    KT_LIST(kt_prepared) prepared;
    int failure; // SQLite's code
} kt_database;

// Creates it, or brings its schema up to date. With `path` NULL it lives in memory.
bool kt_database_open(kt_database *database, const char *path, kt_error *error);
void kt_database_close(kt_database *database);

bool kt_database_commit(kt_database *database, kt_error *error);

// Whether all that can be read from it is on disk.
bool kt_database_is_settled(const kt_database *database);

// Fails the transaction, for lack of memory outside SQLite.
void kt_database_spoil(kt_database *database);

typedef struct {
    int type; // SQLite's
    int64_t number;
    const void *data;
} kt_sql_value;

#define KT_INT(value) ((kt_sql_value){SQLITE_INTEGER, (int64_t)(value), NULL})
#define KT_TEXT(value) ((kt_sql_value){SQLITE_TEXT, 0, (value)})
static inline kt_sql_value kt_sql_bytes(ProtobufCBinaryData bytes) {
    return (kt_sql_value){SQLITE_BLOB, (int64_t)bytes.len, bytes.len ? bytes.data : (const uint8_t *)""};
}

// `sql` is a literal. Its statement is shared, so a query must not be nested inside itself.
sqlite3_stmt *kt_database_query(kt_database *database, const char *sql, const kt_sql_value *values);
#define KT_QUERY(database, sql, ...)                                                                         \
    kt_database_query((database), (sql), (const kt_sql_value[]){__VA_ARGS__, {0}})

// Moves to the next row, if there is one.
bool kt_database_next(kt_database *database, sqlite3_stmt *query);

#define KT_EXECUTE(database, sql, ...) kt_database_next((database), KT_QUERY((database), (sql), __VA_ARGS__))

// The first column of the first row, or 0.
int64_t kt_database_number(kt_database *database, sqlite3_stmt *query);
#define KT_NUMBER(database, sql, ...) kt_database_number((database), KT_QUERY((database), (sql), __VA_ARGS__))

// A copy; "" for NULL.
char *kt_column_text(kt_arena *arena, sqlite3_stmt *query, int column);

// Valid until the query moves.
ProtobufCBinaryData kt_column_bytes(sqlite3_stmt *query, int column);

#endif

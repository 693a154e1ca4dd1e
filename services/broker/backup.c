#include "services/broker/backup.h"

#include <unistd.h>

#include "common/core/file.h"
#include "common/core/words.h"
#include "common/messaging/store.h"
#include "services/broker/database.h"

static bool snapshot(const char *from, const char *to, kt_error *error) {
    sqlite3 *source = NULL;
    sqlite3_stmt *vacuum = NULL;
    unlink(to);
    const bool ok =
        (sqlite3_open_v2(from, &source, SQLITE_OPEN_READONLY, NULL) == SQLITE_OK &&
         sqlite3_busy_timeout(source, 10000) == SQLITE_OK &&
         sqlite3_prepare_v2(source, "VACUUM INTO ?", -1, &vacuum, NULL) == SQLITE_OK &&
         sqlite3_bind_text(vacuum, 1, to, -1, NULL) == SQLITE_OK && sqlite3_step(vacuum) == SQLITE_DONE) ||
        KT_FAIL(error, KT_ERROR_RESOURCE, "%s: cannot be copied: %s", from, sqlite3_errmsg(source));
    sqlite3_finalize(vacuum);
    sqlite3_close(source);
    return ok;
}

static bool is_sound(const char *path, const char *id, kt_error *error) {
    kt_stored found;
    return kt_hash_file(&found, path, error) &&
           (kt_same(found.id.text, id) ||
            KT_FAIL(error, KT_ERROR_RESOURCE, "%s: it no longer matches its hash", path));
}

// A damaged or missing file is left out and counted: it must not keep all the rest from being saved.
static bool copy_files(size_t *left_out, const char *data, const kt_store *store, const char *jobs,
                       kt_error *error) {
    kt_database database;
    if (!kt_database_open(&database, jobs, error)) {
        return false;
    }
    bool ok = true;
    sqlite3_stmt *files = KT_QUERY(&database, "SELECT DISTINCT file FROM file_uses", {0});
    while (ok && kt_database_next(&database, files)) {
        const char *id = (const char *)sqlite3_column_text(files, 0);
        const kt_path from = kt_path_join(kt_path_join(data, "files").text, id);
        if (kt_store_touch(store, id, NULL)) {
            continue;
        }
        if (is_sound(from.text, id, error)) {
            ok = kt_file_copy(from.text, kt_store_path(store, id).text, true, error);
        } else {
            ++*left_out;
        }
    }
    ok = ok && kt_database_commit(&database, error);
    kt_database_close(&database);
    return ok;
}

bool kt_backup(const char *data, const char *destination, kt_error *error) {
    if (access(kt_path_join(data, KT_DATABASE_FILE).text, R_OK) != 0) {
        return KT_FAIL_SYSTEM(error, data, "read a job store there (name the server's --data folder)");
    }
    kt_store store;
    if (!kt_store_open(&store, destination, false, error)) {
        return false;
    }
    const int lock = kt_folder_lock(destination);
    if (lock < 0) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: a broker is using it; choose another folder", destination);
    }
    const kt_path unfinished = kt_path_join(store.work.text, KT_DATABASE_FILE);
    size_t left_out = 0;
    bool ok = snapshot(kt_path_join(data, KT_DATABASE_FILE).text, unfinished.text, error) &&
              copy_files(&left_out, data, &store, unfinished.text, error);
    if (ok) {
        // A log left by a broker that once ran on the backup would be replayed into the new copy.
        unlink(kt_path_join(destination, KT_DATABASE_FILE "-wal").text);
        ok = kt_file_copy(unfinished.text, kt_path_join(destination, KT_DATABASE_FILE).text, true, error);
    }
    unlink(unfinished.text);
    close(lock);
    return ok && (left_out == 0 || KT_FAIL(error, KT_ERROR_RESOURCE,
                                           "%s; check the disk. The backup is whole but for %zu such",
                                           error->message, left_out));
}

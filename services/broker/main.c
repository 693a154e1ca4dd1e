#include <errno.h>
#include <unistd.h>

#include "common/core/file.h"
#include "common/core/signals.h"
#include "common/messaging/log.h"
#include "services/broker/backup.h"
#include "services/broker/broker.h"

enum {
    DAY_MS = 86400000,
    PAUSES = 50, // in waiting for a process that was just killed to let go
    PAUSE_US = 100000
};

typedef struct {
    const char *data, *key, *allow, *backup;
    kt_word_list endpoints;
    double attempts, retry_delay, lease, most_jobs, reserve_mb, keep_days, drain;
    bool check, private;
} settings;

static bool lock_data(const char *folder, kt_error *error) {
    for (int i = 0; i < PAUSES; i++) {
        if (kt_folder_lock(folder) >= 0) {
            return true;
        }
        usleep(PAUSE_US);
    }
    return KT_FAIL(error, KT_ERROR_INPUT, "%s: another broker is using it; stop that one first", folder);
}

static bool run(const settings *given, kt_error *error) {
    const int64_t keep_ms = (int64_t)(given->keep_days * DAY_MS);
    kt_broker broker = {
        .queue = {.most_attempts = (uint32_t)given->attempts,
                  .first_retry_ms = (int64_t)(1000 * given->retry_delay)},
        .roster.lease_ms = (int64_t)(1000 * given->lease),
        .files = {.reserve_bytes = (uint64_t)given->reserve_mb << 20,
                  .grace_ms = keep_ms > 0 && keep_ms < DAY_MS ? keep_ms : DAY_MS},
        .most_open_jobs = (int64_t)given->most_jobs,
        .keep_ms = keep_ms,
        .drain_ms = (int64_t)(1000 * given->drain),
    };
    if (given->private) {
        // Its command watches the workers itself, and the same crash would only come again.
        broker.queue.most_attempts = 1;
        broker.roster.lease_ms = INT64_MAX;
        broker.files.reserve_bytes = 0;
    } else {
        kt_log_start("broker");
    }
    const kt_path jobs = kt_path_join(given->data, KT_DATABASE_FILE);
    const bool ok = kt_store_open(&broker.queue.store, given->data, given->private, error) &&
                    lock_data(given->data, error) &&
                    kt_port_open(&broker.port, &given->endpoints, given->key, given->allow, error) &&
                    kt_database_open(&broker.queue.database, given->private ? NULL : jobs.text, error);
    if (ok) {
        kt_queue_recount(&broker.queue);
        kt_log("started", NULL, "%lld jobs are open", (long long)broker.queue.open_jobs);
        kt_broker_run(&broker);
        kt_log("stopped", NULL, "%lld jobs are open", (long long)broker.queue.open_jobs);
    }
    kt_port_close(&broker.port);
    kt_files_close(&broker.files);
    kt_database_close(&broker.queue.database);
    KT_LIST_FREE(&broker.roster.workers);
    KT_LIST_FREE(&broker.waiters);
    return ok;
}

static bool act(const settings *given, kt_error *error) {
    if (given->check && given->endpoints.count > 0) {
        return kt_broker_check(&(kt_address){given->endpoints.items[0], given->key, given->key}, NULL, NULL,
                               error);
    }
    if (given->data && given->backup) {
        return kt_backup(given->data, given->backup, error);
    }
    return ((given->data && given->endpoints.count > 0) ||
            KT_FAIL(error, KT_ERROR_INPUT, "give --data and --listen; see --help")) &&
           run(given, error);
}

// A living command kills its broker and clears up itself. One that was killed outright may take a moment
// to go, and its workers to stop.
static void clear_up_if_orphaned(const char *folder) {
    for (int i = 0; i < PAUSES && !kt_signals_orphaned(); i++) {
        usleep(PAUSE_US);
    }
    for (int i = 0; i < PAUSES && kt_signals_orphaned() && rmdir(folder) != 0 && errno != ENOENT; i++) {
        usleep(PAUSE_US);
        kt_folder_empty(folder);
    }
}

int main(int argc, char **argv) {
    (void)argc;
    kt_signals_catch();
    kt_allow_many_files();
    settings given = {.attempts = 5,
                      .retry_delay = 1,
                      .lease = 10,
                      .most_jobs = 1e6,
                      .reserve_mb = 256,
                      .keep_days = 30,
                      .drain = 60};
    const kt_flag flags[] = {
        {"--data", "FOLDER", "the job store and its files, on a local disk", .text = &given.data},
        {"--listen", "ENDPOINT", "as in tcp://0.0.0.0:5555; may be repeated", .each = &given.endpoints},
        {"--key", "FILE.key", "the broker's own key", .text = &given.key},
        {"--allow", "FILE", "the public keys that may connect", .text = &given.allow},
        {"--attempts", "N", "how often a step is tried (5)", .number = &given.attempts, .least = 1,
         .most = 1000},
        {"--retry-delay", "SECONDS", "before the second attempt; it then doubles (1)",
         .number = &given.retry_delay, .most = 1e6},
        {"--lease", "SECONDS", "how long a worker may be silent (10)", .number = &given.lease, .least = 2,
         .most = 1e6},
        {"--most-jobs", "N", "open jobs beyond which new ones are refused (1000000)",
         .number = &given.most_jobs, .least = 1, .most = 1e9},
        {"--reserve", "MB", "free disk below which new work is refused (256)", .number = &given.reserve_mb,
         .most = 1e9},
        {"--keep-days", "DAYS", "how long ended jobs are kept (30; 0 for ever)", .number = &given.keep_days,
         .most = 1e5},
        {"--drain", "SECONDS", "how long SIGTERM waits for running steps (60)", .number = &given.drain,
         .most = 1e6},
        {"--backup", "FOLDER", "copy the data folder there, and exit", .text = &given.backup},
        {"--check", NULL, "exit with 0 if a broker answers at --listen", .on = &given.check},
        {"--private", .on = &given.private},
        {0},
    };
    const kt_flag *const tables[] = {flags, NULL};
    if (kt_flags_want_help(argv + 1)) {
        puts("Usage: katachi-broker --data FOLDER --listen ENDPOINT\n");
        kt_flags_describe(stdout, tables);
        return 0;
    }
    kt_error error;
    const bool ok = kt_flags_parse(NULL, tables, argv + 1, &error) && act(&given, &error);
    if (!ok) {
        fprintf(stderr, "katachi-broker: %s\n", error.message);
    }
    if (ok && given.private) {
        clear_up_if_orphaned(given.data);
    }
    KT_LIST_FREE(&given.endpoints);
    return ok ? 0 : given.check ? 1 : 2;
}

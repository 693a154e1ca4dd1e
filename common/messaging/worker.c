#include "common/messaging/worker.h"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/core/signals.h"
#include "common/messaging/log.h"
#include "common/messaging/worker_loop.h"

enum {
    MEGABYTE = 1 << 20,
    HEAPS_WHEN_CONFINED = 4,
    MOST_WORKERS_IN_A_STORE = 1000
};

static uint64_t machine_memory(void) {
    uint64_t bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    static const char *const container_limits[] = {"/sys/fs/cgroup/memory.max",
                                                   "/sys/fs/cgroup/memory/memory.limit_in_bytes"};
    for (size_t i = 0; i < KT_COUNT_OF(container_limits); i++) {
        FILE *file = fopen(container_limits[i], "re");
        char line[32];
        const uint64_t limit = file && fgets(line, sizeof line, file) ? strtoull(line, NULL, 10) : 0;
        bytes = limit > 0 && limit < bytes ? limit : bytes;
        if (file) {
            fclose(file);
        }
    }
    return bytes;
}

// Takes the first work folder that no living worker holds, which also clears what a dead one left.
static bool claim_folder(kt_workplace *place, kt_error *error) {
    for (int slot = 0; slot < MOST_WORKERS_IN_A_STORE; slot++) {
        char name[16];
        snprintf(name, sizeof name, "%d", slot);
        place->folder = kt_path_join(place->store.work.text, name);
        if (!kt_folder_make(place->folder.text, error)) {
            return false;
        }
        if (kt_folder_lock(place->folder.text) >= 0) {
            kt_folder_empty(place->folder.text);
            return true;
        }
    }
    return KT_FAIL_SYSTEM(error, place->store.work.text, "lock a work folder");
}

static bool open_workplace(kt_workplace *place, const char *store, const char *cache, bool private,
                           kt_error *error) {
    if (!store == !cache) {
        return KT_FAIL(error, KT_ERROR_INPUT, "give either --store, on the broker's machine, or --cache");
    }
    const char *folder = store ? store : cache;
    kt_path absolute;
    place->remote = !store;
    return kt_folder_make(folder, error) &&
           (realpath(folder, absolute.text) || KT_FAIL_SYSTEM(error, folder, "find it")) &&
           kt_store_open(&place->store, absolute.text, private, error) && claim_folder(place, error);
}

static bool work(const kt_workplace *place, const kt_worker_limits *limits, kt_error *error) {
    kt_launcher launcher;
    if (!kt_launcher_start(&launcher, place, error)) {
        return false;
    }
    kt_signals_catch();
    kt_client client;
    bool ok = kt_client_open(&client, &place->address, error);
    if (ok) {
        kt_log("started", NULL, "working for %s", place->address.endpoint);
        ok = kt_worker_loop(&client, &launcher, place, limits, error);
    }
    kt_launcher_stop(&launcher);
    kt_client_close(&client);
    return ok;
}

// The C library reserves 64 MB of addresses for each thread's heap. With many cores, that alone fills what
// `ulimit -v` allows.
static void share_heaps_if_confined(void) {
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        mallopt(M_ARENA_MAX, HEAPS_WHEN_CONFINED);
    }
}

int kt_worker_main(const char *service, const kt_handler *handlers, char *const *argv) {
    share_heaps_if_confined();
    kt_workplace place = {.handlers = handlers};
    kt_worker_limits limits = {.service = service, .time_limit = 3600, .drain_limit = 60};
    const char *store = NULL;
    const char *cache = NULL;
    double cache_mb = 8192;
    double memory_mb = 0;
    bool private = false;
    bool check = false;
    const kt_flag flags[] = {
        KT_ADDRESS_FLAGS(&place.address),
        {"--store", "FOLDER", "the broker's data folder, on its own machine", .text = &store},
        {"--cache", "FOLDER", "where to keep copies of files, on any other machine", .text = &cache},
        {"--cache-size", "MB", "how much to keep there (8192)", .number = &cache_mb, .most = 1e9},
        {"--memory", "MB", "the most that a step may use (all there is)", .number = &memory_mb, .most = 1e9},
        {"--time-limit", "SECONDS", "the longest that a step may take (3600; 0 for no limit)",
         .number = &limits.time_limit, .most = 1e9},
        {"--drain", "SECONDS", "how long SIGTERM waits for the step in hand (60)",
         .number = &limits.drain_limit, .most = 1e9},
        {"--check", NULL, "exit with 0 if the broker lists such a worker on this machine", .on = &check},
        {"--private", .on = &private},
        {0},
    };
    const kt_flag *const tables[] = {flags, NULL};
    if (kt_flags_want_help(argv + 1)) {
        printf("Usage: katachi-%s --broker ENDPOINT (--store FOLDER | --cache FOLDER)\n\n", service);
        kt_flags_describe(stdout, tables);
        return 0;
    }
    kt_error error;
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, sizeof host - 1);
    snprintf(limits.id_start, sizeof limits.id_start, "%s-", host);
    bool ok = kt_flags_parse(NULL, tables, argv + 1, &error) &&
              (check ? kt_broker_check(&place.address, service, limits.id_start, &error)
                     : open_workplace(&place, store, cache, private, &error));
    if (ok && !check) {
        place.cache_bytes = (uint64_t)(cache_mb * MEGABYTE);
        place.memory_limit = (uint64_t)(memory_mb * MEGABYTE);
        if (private) {
            limits.time_limit = 0; // its user is watching
        } else {
            limits.memory = place.memory_limit ? place.memory_limit : machine_memory();
            kt_log_start(service);
        }
        ok = work(&place, &limits, &error);
    }
    if (!ok) {
        fprintf(stderr, "katachi-%s: %s\n", service, error.message);
    }
    // 2 tells a supervisor that the settings are at fault, and starting again cannot help.
    return ok ? 0 : check || error.code == KT_ERROR_INTERNAL ? 1 : 2;
}

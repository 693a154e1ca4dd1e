#include "common/core/signals.h"
#include "common/core/words.h"
#include "common/messaging/log.h"
#include "gateway/cli/children.h"
#include "gateway/cli/commands.h"
#include "gateway/cli/supervisor.h"

#define USAGE "katachi serve --data FOLDER"

enum {
    USUAL_WORKERS = 2, // so that a small step need not wait for a long one
    MOST_WORKERS = 256
};

typedef enum {
    BROKER = 1,
    GATEWAY = 2,
    WORKER = 4
} role;

// Flags that are handed on to the programs that they concern, which check them.
static const struct {
    const char *name, *value, *help;
    unsigned roles;
} SETTINGS[] = {
    {"--listen", "HOST:PORT", "where HTTP is answered (127.0.0.1:8470); off loopback, set KATACHI_TOKEN",
     GATEWAY},
    {"--token-file", "FILE", "holds the bearer token, in place of KATACHI_TOKEN", GATEWAY},
    {"--certificate", "FILE", "a PEM certificate chain, for TLS", GATEWAY},
    {"--certificate-key", "FILE", "its PEM key", GATEWAY},
    {"--most-upload", "MB", "the largest file (16384)", GATEWAY},
    {"--allow", "FILE", "the public keys of the workers that may connect", BROKER},
    {"--attempts", "N", "how often a step is tried (5)", BROKER},
    {"--retry-delay", "SECONDS", "before the second attempt; it then doubles (1)", BROKER},
    {"--lease", "SECONDS", "how long a worker may be silent (10)", BROKER},
    {"--most-jobs", "N", "open jobs beyond which new ones are refused (1000000)", BROKER},
    {"--reserve", "MB", "free disk below which new work is refused (256)", BROKER},
    {"--keep-days", "DAYS", "how long ended jobs are kept (30; 0 for ever)", BROKER},
    {"--drain", "SECONDS", "how long SIGTERM waits for running steps (60)", BROKER | WORKER},
    {"--memory", "MB", "the most that a step may use (all there is)", WORKER},
    {"--time-limit", "SECONDS", "the longest that a step may take (3600; 0 for no limit)", WORKER},
};

typedef struct {
    const char *data, *key, *broker_listen, *settings[KT_COUNT_OF(SETTINGS)];
    kt_word_list workers;
    kt_path endpoint;
    kt_arena arena;
    KT_LIST(kt_member) members;
} server;

static void add_pair(const char **arguments, const char *name, const char *value) {
    while (*arguments) {
        arguments++;
    }
    if (value) {
        arguments[0] = name;
        arguments[1] = value;
    }
}

static bool add_member(server *self, const char *name, role part, kt_error *error) {
    const char **arguments = KT_TAKE(&self->arena, const char *, 2 * KT_COUNT_OF(SETTINGS) + 16);
    if (!arguments) {
        return KT_FAIL_MEMORY(error);
    }
    add_pair(arguments, part == BROKER ? "--listen" : "--broker", self->endpoint.text);
    add_pair(arguments, part == BROKER ? "--data" : "--store", part == GATEWAY ? NULL : self->data);
    add_pair(arguments, "--key", self->key); // the broker admits its own key
    add_pair(arguments, part == BROKER ? "--listen" : "--broker-key",
             part == BROKER ? self->broker_listen : self->key);
    for (size_t i = 0; i < KT_COUNT_OF(SETTINGS); i++) {
        add_pair(arguments, SETTINGS[i].name, SETTINGS[i].roles & part ? self->settings[i] : NULL);
    }
    return KT_PUSH(&self->members, (kt_member){name, arguments, .stops_last = part == GATEWAY}) ||
           KT_FAIL_MEMORY(error);
}

static bool is_first_of_its_service(const kt_operation *const *operation) {
    const kt_operation *const *first = kt_operations;
    while (*first && !kt_same((*first)->service, (*operation)->service)) {
        first++;
    }
    return first == operation;
}

// "N" or "SERVICE=N". -1 on failure.
static long read_count(const char **service, kt_arena *arena, const char *word, kt_error *error) {
    const char *equals = strchr(word, '=');
    const char *digits = equals ? equals + 1 : word;
    char *end = NULL;
    const long count = strtol(digits, &end, 10);
    kt_hint hint = {.typed = *service =
                        kt_arena_print(arena, "%.*s", equals ? (int)(equals - word) : 0, word)};
    bool known = !equals;
    for (const kt_operation *const *operation = kt_operations; *operation; operation++) {
        known = known || kt_same(*service, (*operation)->service);
        if (is_first_of_its_service(operation)) {
            kt_hint_offer(&hint, (*operation)->service);
        }
    }
    if (!known) {
        kt_error_set(error, KT_ERROR_INPUT, "--workers: there is no service '%s'; %s", *service,
                     kt_hint_text(&hint));
    } else if (end == digits || *end || count < 0 || count > MOST_WORKERS) {
        kt_error_set(error, KT_ERROR_INPUT, "--workers: '%s' is not N or SERVICE=N, with N up to %d", word,
                     MOST_WORKERS);
    } else {
        return count;
    }
    return -1;
}

static bool add_workers(server *self, const char *service, kt_error *error) {
    long general = USUAL_WORKERS;
    long own = -1;
    for (size_t i = 0; i < self->workers.count; i++) {
        const char *named = NULL;
        const long count = read_count(&named, &self->arena, self->workers.items[i], error);
        if (count < 0) {
            return false;
        }
        general = *named ? general : count;
        own = kt_same(named, service) ? count : own;
    }
    bool ok = true;
    for (long i = 0; ok && i < (own < 0 ? general : own); i++) {
        ok = add_member(self, service, WORKER, error);
    }
    return ok;
}

static bool serve(server *self, kt_error *error) {
    kt_path folder;
    if (!self->data) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--data is missing; the usage is: " USAGE);
    }
    if (!kt_folder_make(self->data, error) ||
        !(realpath(self->data, folder.text) || KT_FAIL_SYSTEM(error, self->data, "find it"))) {
        return false;
    }
    self->endpoint = kt_socket_endpoint(folder.text);
    bool ok = add_member(self, "broker", BROKER, error) && add_member(self, "gateway", GATEWAY, error);
    for (const kt_operation *const *operation = kt_operations; ok && *operation; operation++) {
        ok = !is_first_of_its_service(operation) || add_workers(self, (*operation)->service, error);
    }
    setenv("OMP_WAIT_POLICY", "passive", false); // steps share the cores, and a spinning thread wastes one
    kt_signals_catch();
    kt_log_start("serve");
    return ok && kt_supervise(self->members.items, self->members.count, error);
}

kt_exit kt_command_serve(kt_call call, kt_error *error) {
    server self = {0};
    const kt_flag own[] = {
        {"--data", "FOLDER", "the job store and its files, on a local disk", .text = &self.data},
        {"--workers", "[SERVICE=]N", "how many of each service, or of one (2); may be repeated",
         .each = &self.workers},
        {"--broker-listen", "ENDPOINT", "for workers on other machines, as in tcp://0.0.0.0:5555",
         .text = &self.broker_listen},
        {"--key", "FILE.key", "the broker's own key, for them", .text = &self.key},
        {0},
    };
    kt_flag handed_on[KT_COUNT_OF(SETTINGS) + 1] = {0};
    for (size_t i = 0; i < KT_COUNT_OF(SETTINGS); i++) {
        handed_on[i] =
            (kt_flag){SETTINGS[i].name, SETTINGS[i].value, SETTINGS[i].help, .text = &self.settings[i]};
    }
    const kt_flag *const tables[] = {own, handed_on, NULL};
    if (call.describe) {
        const kt_argument arguments[] = {{0}};
        call.describe(
            &(kt_help){"Run the broker, the HTTP gateway and the workers, and restart any that ends", USAGE,
                       arguments, tables, "katachi serve --data /var/lib/katachi --listen 127.0.0.1:8470"});
        return KT_EXIT_DONE;
    }
    const bool ok = kt_flags_parse(NULL, tables, call.words, error) && serve(&self, error);
    KT_LIST_FREE(&self.workers);
    KT_LIST_FREE(&self.members);
    kt_arena_free(&self.arena);
    return ok ? KT_EXIT_DONE : KT_EXIT_ERROR;
}

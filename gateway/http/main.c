#include <errno.h>
#include <netdb.h>
#include <unistd.h>

#include "common/core/file.h"
#include "common/core/signals.h"
#include "common/core/words.h"
#include "common/messaging/log.h"
#include "gateway/http/server.h"

enum {
    BIND_TRIES = 20, // a gateway that was just killed may take a moment to let go
    PAUSE_US = 100000,
    LONGEST_SECRET_FILE = 1 << 20
};

typedef struct {
    const char *listen, *token_file, *certificate, *certificate_key;
    double most_upload_mb;
} settings;

// Leaves *text alone if there is no path.
static bool read_whole(const char **text, kt_arena *arena, const char *path, kt_error *error) {
    kt_input input;
    if (!path) {
        return true;
    }
    if (!kt_input_open(&input, path, error)) {
        kt_error_prefix(error, "%s", path);
        return false;
    }
    const bool is_wide = input.bytes.size > 0 && memchr(input.bytes.data, 0, input.bytes.size);
    *text = kt_arena_print(arena, "%.*s", input.bytes.size < LONGEST_SECRET_FILE ? (int)input.bytes.size : 0,
                           input.bytes.data);
    kt_input_close(&input);
    if (is_wide) { // UTF-16 would be read as its first letter alone
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: it is not plain text; save it as UTF-8", path);
    }
    return (*text)[strspn(*text, " \r\n")] || KT_FAIL(error, KT_ERROR_INPUT, "%s: it is empty", path);
}

static bool bind_to(int listener, const struct addrinfo *address) {
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    for (int i = 1; bind(listener, address->ai_addr, address->ai_addrlen) != 0; i++) {
        if (errno != EADDRINUSE || i == BIND_TRIES) {
            return false;
        }
        usleep(PAUSE_US);
    }
    return listen(listener, SOMAXCONN) == 0;
}

static bool check_address(const char *where, kt_error *error) {
    const char *colon = strrchr(where, ':');
    char *end = "";
    const long port = colon ? strtol(colon + 1, &end, 10) : 0;
    return (!*end && port >= 1 && port <= UINT16_MAX) ||
           KT_FAIL(error, KT_ERROR_INPUT, "--listen: '%s' is not HOST:PORT, as in 127.0.0.1:8470", where);
}

// -1 on failure.
static int open_listener(kt_arena *arena, const char *where, kt_error *error) {
    const char *colon = strrchr(where, ':');
    const int bracket = where[0] == '[';
    const char *host = kt_arena_print(arena, "%.*s", (int)(colon - where) - 2 * bracket, where + bracket);
    const struct addrinfo hints = {
        .ai_flags = AI_PASSIVE, .ai_family = bracket ? AF_INET6 : AF_INET, .ai_socktype = SOCK_STREAM};
    struct addrinfo *address = NULL;
    const int problem = getaddrinfo(*host ? host : NULL, colon + 1, &hints, &address);
    if (problem) {
        kt_error_set(error, KT_ERROR_INPUT, "%s: cannot listen: %s", where, gai_strerror(problem));
        return -1;
    }
    int listener = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0 || !bind_to(listener, address)) {
        kt_error_system(error, where, "listen");
        close(listener);
        listener = -1;
    }
    freeaddrinfo(address);
    return listener;
}

static bool run(kt_gateway *gateway, kt_arena *arena, const settings *given, kt_error *error) {
    const char *token = getenv("KATACHI_TOKEN");
    const char *certificate = NULL;
    const char *key = NULL;
    if (!check_address(given->listen, error) || !read_whole(&token, arena, given->token_file, error) ||
        !read_whole(&certificate, arena, given->certificate, error) ||
        !read_whole(&key, arena, given->certificate_key, error)) {
        return false;
    }
    if (!certificate != !key) {
        return KT_FAIL(error, KT_ERROR_INPUT, "give both --certificate and --certificate-key, or neither");
    }
    const kt_bytes secret = kt_token_of(token);
    if (given->token_file && secret.size == 0) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: it holds no token", given->token_file);
    }
    gateway->tls = certificate != NULL;
    gateway->has_token = secret.size > 0;
    gateway->token_hash = kt_hash_bytes(secret.data, secret.size);
    gateway->most_upload_bytes = (uint64_t)given->most_upload_mb << 20;
    if (!gateway->has_token && !kt_host_is_local(given->listen)) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "%s: other machines can reach it, so set KATACHI_TOKEN to a long secret",
                       given->listen);
    }
    kt_client *first = kt_pool_borrow(&gateway->pool, error); // shows a fault in the keys now
    kt_pool_return(&gateway->pool, first);
    const int listener = first ? open_listener(arena, given->listen, error) : -1;
    if (listener < 0) {
        return false;
    }
    kt_log_start("gateway");
    kt_log("started", NULL, "listening on http%s://%s, %s a token", gateway->tls ? "s" : "", given->listen,
           gateway->has_token ? "with" : "without");
    return kt_gateway_serve(gateway, listener, certificate, key, error);
}

int main(int argc, char **argv) {
    (void)argc;
    kt_signals_catch();
    kt_allow_many_files();
    kt_gateway gateway = {.pool.lock = PTHREAD_MUTEX_INITIALIZER};
    settings given = {.listen = "127.0.0.1:8470", .most_upload_mb = 16384};
    const kt_flag flags[] = {
        {"--listen", "HOST:PORT", "where to answer (127.0.0.1:8470)", .text = &given.listen},
        KT_ADDRESS_FLAGS(&gateway.pool.address),
        {"--token-file", "FILE", "holds the bearer token, in place of KATACHI_TOKEN",
         .text = &given.token_file},
        {"--certificate", "FILE", "a PEM certificate chain, for TLS", .text = &given.certificate},
        {"--certificate-key", "FILE", "its PEM key", .text = &given.certificate_key},
        {"--most-upload", "MB", "the largest file (16384)", .number = &given.most_upload_mb, .least = 1,
         .most = 1e7},
        {0},
    };
    const kt_flag *const tables[] = {flags, NULL};
    if (kt_flags_want_help(argv + 1)) {
        puts("Usage: katachi-gateway --broker ENDPOINT [FLAG...]\n");
        kt_flags_describe(stdout, tables);
        return 0;
    }
    kt_error error;
    kt_arena arena = {0};
    const bool ok = kt_flags_parse(NULL, tables, argv + 1, &error) && run(&gateway, &arena, &given, &error);
    if (!ok) {
        fprintf(stderr, "katachi-gateway: %s\n", error.message);
    }
    kt_pool_close(&gateway.pool);
    kt_arena_free(&arena);
    return ok ? 0 : 2;
}

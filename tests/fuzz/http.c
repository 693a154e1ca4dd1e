// The gateway's routes, before a new broker. The input is the server's token file, which may be blank, and
// then requests, with dividers between. A request is its head, a blank line and its body; the length is added
// here. The word "work" in place of one finishes a step. Each goes through libmicrohttpd on a socket pair.
#include <signal.h>
#include <sys/socket.h>
#include <unistd.h>
#include <zmq.h>

#include "common/core/words.h"
#include "gateway/http/dispatch.h"
#include "gateway/http/routes.h"
#include "tests/fuzz/harness/fuzz.h"
#include "tests/fuzz/harness/inner_broker.h"

enum {
    MOST_REQUESTS = 16,
    MOST_UPLOAD_BYTES = 4096
};

static kt_client client;
static kt_gateway gateway = {.pool = {.lock = PTHREAD_MUTEX_INITIALIZER, .idle = {&client}, .idle_count = 1},
                             .most_upload_bytes = MOST_UPLOAD_BYTES};
static const char *token;
static kt_error refusal;
static bool answered; // the latest request

// The linker puts this in zmq_poll's place, so the broker works whenever the gateway would wait for it.
int work_rather_than_wait(zmq_pollitem_t *items, int count, long most_ms) __asm__("__wrap_zmq_poll");
int work_rather_than_wait(zmq_pollitem_t *items, int count, long most_ms) {
    (void)items, (void)count, (void)most_ms;
    kt_inner_broker_turn();
    return 0;
}

static void require_right_to_ask(const kt_exchange *exchange) {
    const char *host = kt_exchange_header(exchange, MHD_HTTP_HEADER_HOST);
    const char *origin = kt_exchange_header(exchange, MHD_HTTP_HEADER_ORIGIN);
    if (*token) {
        KT_REQUIRE(exchange->route->open ||
                   strstr(kt_exchange_header(exchange, MHD_HTTP_HEADER_AUTHORIZATION), token));
    } else {
        KT_REQUIRE(kt_starts_with(host, "localhost") || kt_starts_with(host, "127.") ||
                   kt_starts_with(host, "[::1]"));
        KT_REQUIRE(!*origin || strstr(origin, host));
    }
}

static void judge_and_complete(void *owner, struct MHD_Connection *connection, void **context,
                               enum MHD_RequestTerminationCode how) {
    const kt_exchange *exchange = *context;
    answered |= exchange && exchange->status && how == MHD_REQUEST_TERMINATED_COMPLETED_OK;
    if (exchange && exchange->status >= MHD_HTTP_BAD_REQUEST) {
        // This broker's queue is soon full, and nothing else is the server's fault.
        KT_REQUIRE(exchange->status < MHD_HTTP_INTERNAL_SERVER_ERROR ||
                   strstr(exchange->error.message, "full"));
        kt_error_set(&refusal, KT_ERROR_INPUT, "%u: %s", exchange->status, exchange->error.message);
    } else if (exchange && exchange->status) {
        require_right_to_ask(exchange);
    }
    kt_dispatch_complete(owner, connection, context, how);
}

// The client says no more afterwards, which ends any wait for a job.
static void send_request(int socket, kt_bytes request) {
    const char *blank = memmem(request.data, request.size, "\n\n", 2);
    const size_t head_size = blank ? (size_t)(blank - request.data) : request.size;
    const size_t body_size = blank ? request.size - head_size - 2 : 0;
    KT_REQUIRE(write(socket, request.data, head_size) == (ssize_t)head_size);
    dprintf(socket, "\nContent-Length: %zu\n\n", body_size);
    KT_REQUIRE(write(socket, request.data + request.size - body_size, body_size) == (ssize_t)body_size);
    shutdown(socket, SHUT_WR);
}

static void serve(struct MHD_Daemon *daemon, kt_bytes request) {
    int ends[2];
    KT_REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    send_request(ends[0], request);
    KT_REQUIRE(
        MHD_add_connection(daemon, ends[1], &(struct sockaddr){AF_UNIX, {0}}, sizeof(struct sockaddr)));
    static char response[1 << 16];
    do {
        KT_REQUIRE(MHD_run(daemon));
        while (read(ends[0], response, sizeof response) > 0) {
        }
    } while (MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_CURRENT_CONNECTIONS)->num_connections > 0);
    close(ends[0]);
}

bool kt_fuzz_read(kt_bytes input, kt_error *error) {
    static struct MHD_Daemon *daemon;
    if (!daemon) {
        signal(SIGPIPE, SIG_IGN);
        daemon = MHD_start_daemon(MHD_USE_NO_LISTEN_SOCKET, 0, NULL, NULL, kt_dispatch_request, &gateway,
                                  MHD_OPTION_NOTIFY_COMPLETED, judge_and_complete, &gateway, MHD_OPTION_END);
        KT_REQUIRE(daemon);
    }
    kt_arena arena = {0};
    const kt_bytes file = kt_fuzz_next_piece(&input);
    const kt_bytes secret = kt_token_of(kt_arena_print(&arena, "%.*s", (int)file.size, file.data));
    token = kt_arena_print(&arena, "%.*s", (int)secret.size, secret.data);
    client.socket = kt_inner_broker_start();
    gateway.has_token = secret.size > 0;
    gateway.token_hash = kt_hash_bytes(secret.data, secret.size);
    refusal.code = KT_ERROR_NONE;
    for (int i = 0; i < MOST_REQUESTS && input.size > 0; i++) {
        const kt_bytes request = kt_fuzz_next_piece(&input);
        if (kt_fuzz_begins(request, "work")) {
            kt_inner_broker_work("segmentation");
            continue;
        }
        answered = false;
        serve(daemon, request);
        if (!answered) {
            kt_error_set(&refusal, KT_ERROR_INPUT, "request %d is not HTTP, or was cut off", i + 1);
        }
    }
    kt_inner_broker_stop();
    kt_arena_free(&arena);
    *error = refusal;
    return refusal.code == KT_ERROR_NONE;
}

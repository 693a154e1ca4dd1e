#include "gateway/http/server.h"

#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "common/core/clock.h"
#include "common/core/signals.h"
#include "gateway/http/dispatch.h"

enum {
    MOST_CONNECTIONS = 256,
    IDLE_SECONDS = 60,
    CONNECTION_BYTES = 256 << 10, // bounds the headers, and is the size of an upload's reads
    DRAIN_MS = 10000,
    PAUSE_MS = 100
};

bool kt_gateway_serve(kt_gateway *gateway, int listener, const char *certificate, const char *key,
                      kt_error *error) {
    struct MHD_OptionItem options[] = {
        {MHD_OPTION_LISTEN_SOCKET, listener, NULL},
        {MHD_OPTION_CONNECTION_LIMIT, MOST_CONNECTIONS, NULL},
        {MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, NULL},
        {MHD_OPTION_CONNECTION_MEMORY_LIMIT, CONNECTION_BYTES, NULL},
        {certificate ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, (char *)certificate},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, (char *)key},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END, 0, NULL},
    };
    const unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
                           (certificate ? MHD_USE_TLS : 0);
    json_object_seed(0); // before there are threads
    struct MHD_Daemon *daemon =
        MHD_start_daemon(flags, 0, NULL, NULL, kt_dispatch_request, gateway, MHD_OPTION_NOTIFY_COMPLETED,
                         kt_dispatch_complete, gateway, MHD_OPTION_ARRAY, options, MHD_OPTION_END);
    if (!daemon) {
        return KT_FAIL(
            error, KT_ERROR_INPUT, "cannot start the HTTP server%s",
            certificate ? "; check that the certificate and its key are PEM files, and belong together" : "");
    }
    while (kt_signals_stop() == KT_STOP_NONE) {
        kt_signals_pause(PAUSE_MS);
    }
    MHD_quiesce_daemon(daemon);
    shutdown(listener, SHUT_RDWR); // new clients are refused, and so try again
    const int64_t deadline = kt_steady_ms() + DRAIN_MS;
    while (gateway->requests_in_hand > 0 && kt_signals_stop() != KT_STOP_NOW && kt_steady_ms() < deadline) {
        poll(NULL, 0, PAUSE_MS);
    }
    raise(SIGINT); // ends the calls to the broker that are still waiting
    MHD_stop_daemon(daemon);
    close(listener);
    return true;
}

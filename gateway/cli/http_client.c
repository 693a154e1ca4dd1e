#include "gateway/cli/http_client.h"

#include <jansson.h>
#include <unistd.h>

#include "common/core/clock.h"
#include "common/core/signals.h"
#include "common/core/words.h"
#include "common/messaging/keys.h"
#include "gateway/cli/curl_library.h"

enum {
    // A server that has never answered is more likely mistyped than restarting.
    FIRST_PATIENCE_MS = 10000,
    PATIENCE_MS = 300000,
    FIRST_PAUSE_MS = 50,
    LONGEST_PAUSE_MS = 1000,
    PARTING_MS = 3000,
    CONNECT_SECONDS = 10,
    STALL_SECONDS = 90,
    MOST_RESPONSE_BYTES = 1 << 30,
    HTTP_OK = 200,
    HTTP_REDIRECT = 300,
    HTTP_BAD_GATEWAY = 502,
    HTTP_GATEWAY_TIMEOUT = 504
};

struct kt_http {
    CURL *curl;
    kt_arena arena;
    const char *url, *authority, *authorization;
    bool direct, answered;
};

// One try at a request.
typedef struct {
    kt_hasher hasher; // of `output`
    CURL *curl;
    kt_http_request *request;
    kt_bytes body;
    size_t sent;
    FILE *output; // takes a response that succeeds, if it is not NULL
    KT_LIST(char) response;
    char problem[CURL_ERROR_SIZE];
} transfer;

kt_http *kt_http_open(const char *url, const char *authority, kt_error *error) {
    if (!kt_curl_load(error)) {
        return NULL;
    }
    kt_http *http = KT_NEW(kt_http, 1);
    if (!http || kt_curl.global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK ||
        !(http->curl = kt_curl.easy_init())) {
        free(http);
        (void)KT_FAIL_MEMORY(error);
        return NULL;
    }
    const kt_bytes token = kt_token_of(getenv("KATACHI_TOKEN"));
    const char *scheme_end = strstr(url, "://");
    const size_t length = strlen(url);
    http->url = kt_arena_print(&http->arena, "%s%.*s", scheme_end ? "" : "http://",
                               (int)(length - (length && url[length - 1] == '/')), url);
    http->authority = authority;
    http->direct = kt_host_is_local(scheme_end ? scheme_end + strlen("://") : url);
    if (token.size > 0) {
        http->authorization =
            kt_arena_print(&http->arena, "Authorization: Bearer %.*s", (int)token.size, token.data);
    }
    return http;
}

void kt_http_close(kt_http *http) {
    if (http) {
        kt_curl.easy_cleanup(http->curl);
        kt_curl.global_cleanup();
        kt_arena_free(&http->arena);
        free(http);
    }
}

static size_t give_body(char *buffer, size_t item, size_t count, void *context) {
    transfer *self = context;
    const size_t left = self->body.size - self->sent;
    const size_t size = left < item * count ? left : item * count;
    if (size > 0) {
        memcpy(buffer, self->body.data + self->sent, size);
    }
    if (self->request->file) {
        kt_input_evict(self->request->file, self->sent, size);
    }
    self->sent += size;
    return size;
}

static size_t take_response(const char *data, size_t item, size_t count, void *context) {
    transfer *self = context;
    const size_t size = item * count;
    kt_curl.easy_getinfo(self->curl, CURLINFO_RESPONSE_CODE, &self->request->status);
    if (self->output && self->request->status == HTTP_OK) {
        kt_hasher_add(&self->hasher, data, size);
        fwrite(data, 1, size, self->output);
        return size;
    }
    if (size == 0 || self->response.count > MOST_RESPONSE_BYTES ||
        !KT_RESERVE(&self->response, self->response.count + size)) {
        return 0;
    }
    memcpy(self->response.items + self->response.count, data, size);
    self->response.count += size;
    return size;
}

static int is_interrupted(void *context, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                          curl_off_t sent) {
    (void)to_get, (void)got, (void)to_send, (void)sent;
    return !((transfer *)context)->request->parting && kt_signals_stop() != KT_STOP_NONE;
}

static struct curl_slist *headers_for(const kt_http *http, kt_arena *arena, const kt_http_request *request) {
    const char *const lines[] = {
        "Accept: application/x-protobuf",
        request->file ? "Content-Type: application/octet-stream" : "Content-Type: application/x-protobuf",
        http->authorization,
        request->idempotency_key ? kt_arena_print(arena, "Idempotency-Key: %s", request->idempotency_key)
                                 : NULL,
    };
    struct curl_slist *headers = NULL;
    for (size_t i = 0; i < KT_COUNT_OF(lines); i++) {
        struct curl_slist *longer = lines[i] ? kt_curl.slist_append(headers, lines[i]) : NULL;
        headers = longer ? longer : headers;
    }
    return headers;
}

static CURLcode try_once(const kt_http *http, transfer *self) {
    CURL *curl = http->curl;
    kt_http_request *request = self->request;
    kt_arena arena = {0};
    struct curl_slist *headers = headers_for(http, &arena, request);
    kt_curl.easy_reset(curl);
    kt_curl.easy_setopt(curl, CURLOPT_URL, kt_arena_print(&arena, "%s%s", http->url, request->path));
    kt_curl.easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    kt_curl.easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    kt_curl.easy_setopt(curl, CURLOPT_ERRORBUFFER, self->problem);
    kt_curl.easy_setopt(curl, CURLOPT_WRITEFUNCTION, take_response);
    kt_curl.easy_setopt(curl, CURLOPT_WRITEDATA, self);
    kt_curl.easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, is_interrupted);
    kt_curl.easy_setopt(curl, CURLOPT_XFERINFODATA, self);
    kt_curl.easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    kt_curl.easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    kt_curl.easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    kt_curl.easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, (long)STALL_SECONDS);
    kt_curl.easy_setopt(curl, CURLOPT_TIMEOUT_MS, request->parting ? (long)PARTING_MS : 0L);
    kt_curl.easy_setopt(curl, CURLOPT_NOBODY, (long)kt_same(request->method, "HEAD"));
    if (http->direct) { // a proxy's loopback is not this machine's
        kt_curl.easy_setopt(curl, CURLOPT_PROXY, "");
    }
    if (http->authority) {
        kt_curl.easy_setopt(curl, CURLOPT_CAINFO, http->authority);
    }
    if (kt_same(request->method, "POST")) {
        kt_curl.easy_setopt(curl, CURLOPT_POST, 1L);
        kt_curl.easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)self->body.size);
        kt_curl.easy_setopt(curl, CURLOPT_READFUNCTION, give_body);
        kt_curl.easy_setopt(curl, CURLOPT_READDATA, self);
    }
    self->curl = curl;
    self->sent = self->response.count = 0;
    const CURLcode code = kt_curl.easy_perform(curl);
    kt_curl.easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &request->status);
    kt_curl.slist_free_all(headers);
    kt_arena_free(&arena);
    return code;
}

static bool may_pass(const kt_http *http, CURLcode code, long status) {
    switch (code) {
    case CURLE_COULDNT_RESOLVE_HOST: // a container's name goes while it restarts
        return http->answered;
    case CURLE_OK:
        return status >= HTTP_BAD_GATEWAY && status <= HTTP_GATEWAY_TIMEOUT;
    case CURLE_COULDNT_CONNECT:
    case CURLE_OPERATION_TIMEDOUT:
    case CURLE_GOT_NOTHING:
    case CURLE_SEND_ERROR:
    case CURLE_SEND_FAIL_REWIND:
    case CURLE_RECV_ERROR:
    case CURLE_PARTIAL_FILE:
    case CURLE_SSL_CONNECT_ERROR:
        return true;
    default:
        return false;
    }
}

static bool explain(const kt_http *http, const transfer *self, CURLcode code, kt_error *error) {
    if (kt_signals_stop() != KT_STOP_NONE) {
        return KT_FAIL(error, KT_ERROR_CANCELLED, "interrupted");
    }
    if (code != CURLE_OK) {
        return KT_FAIL(error, KT_ERROR_RESOURCE, "%s: %s; %s", http->url,
                       *self->problem ? self->problem : kt_curl.easy_strerror(code),
                       code == CURLE_PEER_FAILED_VERIFICATION
                           ? "name the certificate to trust with --ca"
                           : "check the address, and that the server runs");
    }
    json_t *problem =
        json_loadb(self->response.count ? self->response.items : "", self->response.count, 0, NULL);
    const char *detail = json_string_value(json_object_get(problem, "detail"));
    if (detail) {
        kt_error_set(error, KT_ERROR_INPUT, "%s: %s", http->url, detail);
    } else {
        kt_error_set(error, KT_ERROR_INPUT, "%s: HTTP status %ld; is it a Katachi server?", http->url,
                     self->request->status);
    }
    json_decref(problem);
    return false;
}

// A download starts again from nothing, which a pipe cannot do.
static bool start_afresh(transfer *self) {
    const bool untouched = self->hasher.size == 0;
    kt_hasher_start(&self->hasher);
    return untouched || (fseek(self->output, 0, SEEK_SET) == 0 && ftruncate(fileno(self->output), 0) == 0);
}

static bool perform(kt_http *http, transfer *self, kt_error *error) {
    kt_hasher_start(&self->hasher);
    int64_t first_failure = 0;
    for (int pause_ms = FIRST_PAUSE_MS;;
         pause_ms = 2 * pause_ms < LONGEST_PAUSE_MS ? 2 * pause_ms : LONGEST_PAUSE_MS) {
        const CURLcode code = try_once(http, self);
        const long status = self->request->status;
        http->answered = http->answered || status != 0;
        if (code == CURLE_OK && status >= HTTP_OK && status < HTTP_REDIRECT) {
            return true;
        }
        first_failure = first_failure ? first_failure : kt_steady_ms();
        // A download that always breaks off is a damaged file, which waiting does not mend.
        const int64_t patience_ms =
            http->answered && code != CURLE_PARTIAL_FILE ? PATIENCE_MS : FIRST_PATIENCE_MS;
        if (self->request->parting || !may_pass(http, code, status) ||
            kt_steady_ms() - first_failure > patience_ms || kt_signals_stop() != KT_STOP_NONE ||
            !start_afresh(self)) {
            return explain(http, self, code, error);
        }
        kt_signals_pause(pause_ms);
    }
}

ProtobufCMessage *kt_http_ask(kt_http *http, kt_arena *arena, kt_http_request *request,
                              const ProtobufCMessageDescriptor *type, kt_error *error) {
    transfer self = {.request = request};
    if (request->file) {
        self.body = request->file->bytes;
    } else if (request->message) {
        const ProtobufCBinaryData packed = kt_message_pack(arena, request->message);
        self.body = (kt_bytes){(const char *)packed.data, packed.len};
    }
    ProtobufCMessage *answer = NULL;
    if (perform(http, &self, error)) {
        answer = kt_message_unpack(
            arena, type, (ProtobufCBinaryData){self.response.count, (uint8_t *)self.response.items});
        if (!answer) {
            kt_error_set(error, KT_ERROR_INPUT, "%s: the answer is not a %s; is it a Katachi server?",
                         http->url, type->name);
        }
    }
    KT_LIST_FREE(&self.response);
    return answer;
}

bool kt_http_download(kt_http *http, const char *id, kt_output *output, kt_error *error) {
    char route[sizeof "/v1/files/" + KT_ID_LENGTH];
    snprintf(route, sizeof route, "/v1/files/%s", id);
    kt_http_request request = {"GET", .path = route};
    transfer self = {.request = &request, .output = output->stream};
    const bool ok = perform(http, &self, error) &&
                    (kt_same(kt_hasher_finish(&self.hasher).id.text, id) ||
                     KT_FAIL(error, KT_ERROR_RESOURCE, "%s: the download does not match its hash; try again",
                             output->path));
    KT_LIST_FREE(&self.response);
    return ok;
}

#include "gateway/http/dispatch.h"

#include "common/core/words.h"
#include "common/messaging/log.h"
#include "gateway/http/access.h"
#include "gateway/http/routes.h"
#include "gateway/plan/pipeline.h"

static bool matches(kt_exchange *self, const char *pattern) {
    const char *path = self->path;
    for (size_t count = 0; *pattern;) {
        if (*pattern == '{') {
            const size_t length = strcspn(path, "/");
            if (length == 0) {
                return false;
            }
            self->arguments[count++] = kt_arena_print(&self->arena, "%.*s", (int)length, path);
            path += length;
            pattern = strchr(pattern, '}') + 1;
        } else if (*pattern++ != *path++) {
            return false;
        }
    }
    return !*path;
}

// Leaves `allowed` as the methods that the path has.
static const kt_route *find_route(kt_exchange *self, const char **allowed) {
    const char *method = kt_same(self->method, MHD_HTTP_METHOD_HEAD) ? MHD_HTTP_METHOD_GET : self->method;
    for (const kt_route *route = kt_routes; route->path; route++) {
        self->arguments[0] = self->arguments[1] = NULL;
        if (matches(self, route->path)) {
            if (kt_same(route->method, method)) {
                return route;
            }
            *allowed = kt_arena_print(&self->arena, "%s%s%s", *allowed, **allowed ? ", " : "", route->method);
        }
    }
    return NULL;
}

static uint64_t most_body_bytes(const kt_exchange *self) {
    return self->route->takes == KT_TAKES_FILE ? self->gateway->most_upload_bytes : KT_MOST_PIPELINE_BYTES;
}

static bool fits(kt_exchange *self, uint64_t bytes) {
    return bytes <= most_body_bytes(self) ||
           KT_PROBLEM(self, MHD_HTTP_CONTENT_TOO_LARGE, "the body is over this server's limit of %llu MB",
                      (unsigned long long)most_body_bytes(self) >> 20);
}

// All that can be refused before the body is read.
static void begin(kt_exchange *self) {
    const char *allowed = "";
    self->route = find_route(self, &allowed);
    if (!kt_access_check(self, self->route && self->route->open)) {
        return;
    }
    if (!self->route && *allowed) {
        (void)KT_PROBLEM(self, MHD_HTTP_METHOD_NOT_ALLOWED, "%s takes %s", self->path, allowed);
        kt_respond_header(self, MHD_HTTP_HEADER_ALLOW, allowed);
    } else if (!self->route) {
        (void)KT_PROBLEM(self, MHD_HTTP_NOT_FOUND, "there is no %s; /openapi.json lists the routes",
                         self->path);
    } else if (fits(self, strtoull(kt_exchange_header(self, MHD_HTTP_HEADER_CONTENT_LENGTH), NULL, 10)) &&
               self->route->takes == KT_TAKES_FILE) {
        if (kt_starts_with(kt_exchange_header(self, MHD_HTTP_HEADER_CONTENT_TYPE), "multipart/")) {
            (void)KT_PROBLEM(self, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE,
                             "send the file itself as the body, not a form");
        } else if (kt_exchange_connect(self) && !kt_upload_start(&self->upload, self->client, &self->error)) {
            kt_respond_problem(self, 0);
        }
    }
}

// A response cannot be sent midway, so after a failure the rest is read and dropped, up to the limit.
static bool take_body(kt_exchange *self, const char *data, size_t size) {
    self->received += size;
    if (self->status) {
        return self->received <= 2 * most_body_bytes(self);
    }
    if (!fits(self, self->received)) {
        return true;
    }
    if (self->route->takes == KT_TAKES_FILE) {
        if (!kt_upload_add(&self->upload, data, size, &self->error)) {
            kt_respond_problem(self, 0);
        }
        return true;
    }
    if (!KT_RESERVE(&self->body, self->body.count + size)) {
        return false;
    }
    memcpy(self->body.items + self->body.count, data, size);
    self->body.count += size;
    return true;
}

static enum MHD_Result send_response(kt_exchange *self) {
    const bool failed = self->status >= MHD_HTTP_BAD_REQUEST;
    self->gateway->responses[self->status / 100]++;
    // Reads that succeed would drown the rest, and HEAD is how clients ask whether a file is needed.
    const bool reads =
        kt_same(self->method, MHD_HTTP_METHOD_GET) || kt_same(self->method, MHD_HTTP_METHOD_HEAD);
    if (!reads || (failed && self->status != MHD_HTTP_NOT_FOUND)) {
        kt_log("request", self->job, "%s %s %u%s%s", self->method, self->path, self->status,
               failed ? ": " : "", failed ? self->error.message : "");
    }
    if (!self->response) {
        return MHD_NO;
    }
    const enum MHD_Result queued = MHD_queue_response(self->connection, self->status, self->response);
    MHD_destroy_response(self->response);
    self->response = NULL;
    return queued;
}

enum MHD_Result kt_dispatch_request(void *gateway, struct MHD_Connection *connection, const char *path,
                                    const char *method, const char *version, const char *data, size_t *size,
                                    void **context) {
    (void)version;
    kt_exchange *self = *context;
    if (!self) {
        self = *context = aligned_alloc(_Alignof(kt_exchange), sizeof *self);
        if (!self) {
            return MHD_NO;
        }
        *self = (kt_exchange){.gateway = gateway, .connection = connection, .method = method, .path = path};
        self->gateway->requests_in_hand++;
        begin(self);
        return self->status ? send_response(self) : MHD_YES;
    }
    if (*size > 0) {
        const size_t count = *size;
        *size = 0;
        return self->route && take_body(self, data, count) ? MHD_YES : MHD_NO;
    }
    if (!self->status) {
        self->route->handle(self);
    }
    return send_response(self);
}

void kt_dispatch_complete(void *gateway, struct MHD_Connection *connection, void **context,
                          enum MHD_RequestTerminationCode how) {
    (void)gateway, (void)connection, (void)how;
    kt_exchange *self = *context;
    if (!self) {
        return;
    }
    if (self->response) {
        MHD_destroy_response(self->response);
    }
    kt_upload_close(&self->upload);
    kt_pool_return(&self->gateway->pool, self->client);
    KT_LIST_FREE(&self->body);
    kt_arena_free(&self->arena);
    self->gateway->requests_in_hand--;
    free(self);
    *context = NULL;
}

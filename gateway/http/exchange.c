#include "gateway/http/exchange.h"

#include <poll.h>

#include "common/core/words.h"
#include "common/messaging/json.h"
#include "gateway/plan/job_view.h"
#include "gateway/plan/pipeline.h"

// Rides out a broker's restart; a longer absence is the client's to wait for.
static const int64_t BROKER_PATIENCE_MS = 5000;

const char *kt_exchange_header(const kt_exchange *self, const char *name) {
    const char *value = MHD_lookup_connection_value(self->connection, MHD_HEADER_KIND, name);
    return value ? value : "";
}

const char *kt_exchange_query(const kt_exchange *self, const char *name) {
    const char *value = MHD_lookup_connection_value(self->connection, MHD_GET_ARGUMENT_KIND, name);
    return value ? value : "";
}

bool kt_exchange_number(double *number, kt_exchange *self, const char *name, double most) {
    const char *text = kt_exchange_query(self, name);
    char *end = "";
    if (*text) {
        *number = strtod(text, &end);
    }
    return (!*end && *number >= 0 && *number <= most) ||
           KT_PROBLEM(self, MHD_HTTP_BAD_REQUEST, "'%s' must be a number from 0 to %g", name, most);
}

json_t *kt_exchange_json(kt_exchange *self) {
    return kt_pipeline_parse((kt_bytes){self->body.items, self->body.count}, &self->error);
}

Katachi__V1__JobQuery kt_exchange_job_query(kt_exchange *self) {
    Katachi__V1__JobQuery query = KATACHI__V1__JOB_QUERY__INIT;
    self->job = query.id = self->arguments[0];
    return query;
}

bool kt_exchange_is_abandoned(const kt_exchange *self) {
    const union MHD_ConnectionInfo *info =
        MHD_get_connection_info(self->connection, MHD_CONNECTION_INFO_CONNECTION_FD);
    return info && poll(&(struct pollfd){info->connect_fd, POLLRDHUP, 0}, 1, 0) > 0;
}

bool kt_exchange_connect(kt_exchange *self) {
    if (!self->client && !(self->client = kt_pool_borrow(&self->gateway->pool, &self->error))) {
        kt_respond_problem(self, MHD_HTTP_SERVICE_UNAVAILABLE);
    }
    return self->client != NULL;
}

kt_envelope *kt_exchange_call(kt_exchange *self, kt_arena *arena, kt_envelope request,
                              Katachi__V1__Envelope__BodyCase expected) {
    if (!kt_exchange_connect(self)) {
        return NULL;
    }
    kt_envelope *answer =
        kt_client_call(self->client, arena, request, expected, BROKER_PATIENCE_MS, &self->error);
    if (!answer) {
        kt_respond_problem(self, 0);
    }
    return answer;
}

void kt_respond_header(kt_exchange *self, const char *name, const char *value) {
    if (self->response) {
        MHD_add_response_header(self->response, name, value);
    }
}

// Without a response, the connection is closed.
void kt_respond(kt_exchange *self, unsigned status, const char *type, struct MHD_Response *response) {
    assert(!self->status);
    self->status = response ? status : MHD_HTTP_INTERNAL_SERVER_ERROR;
    self->response = response;
    kt_respond_header(self, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    kt_respond_header(self, "X-Content-Type-Options", "nosniff");
    kt_respond_header(self, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
}

static struct MHD_Response *copy_of(const void *data, size_t size) {
    return data ? MHD_create_response_from_buffer(size, (void *)data, MHD_RESPMEM_MUST_COPY) : NULL;
}

void kt_respond_text(kt_exchange *self, unsigned status, const char *type, const char *text) {
    kt_respond(self, status, type, copy_of(text, text ? strlen(text) : 0));
}

static void respond_typed_json(kt_exchange *self, unsigned status, const char *type, json_t *json) {
    char *text = json_dumps(json, KT_JSON_STYLE);
    const size_t length = text ? strlen(text) : 0;
    if (text) {
        text[length] = '\n';
    }
    kt_respond(self, status, type, copy_of(text, length + 1));
    free(text);
    json_decref(json);
}

void kt_respond_json(kt_exchange *self, unsigned status, json_t *json) {
    respond_typed_json(self, status, "application/json", json);
}

void kt_respond_message(kt_exchange *self, unsigned status, const ProtobufCMessage *message) {
    if (strcasestr(kt_exchange_header(self, MHD_HTTP_HEADER_ACCEPT), "protobuf")) {
        const ProtobufCBinaryData bytes = kt_message_pack(&self->arena, message);
        kt_respond(self, status, KT_PROTOBUF_TYPE, copy_of(bytes.data, bytes.len));
    } else if (message->descriptor == KT_DESCRIPTOR(job)) {
        kt_respond_json(self, status, kt_job_to_json(KT_AS(job, message)));
    } else {
        kt_respond_json(self, status, kt_message_to_json(message));
    }
}

static unsigned status_of(const kt_exchange *self) {
    const Katachi__V1__Fault fault =
        self->client && self->client->fault ? self->client->fault : kt_fault_of(self->error.code);
    switch (fault) {
    case KT_FAULT(INPUT):
        return MHD_HTTP_BAD_REQUEST;
    case KT_FAULT(NOT_FOUND):
        return MHD_HTTP_NOT_FOUND;
    case KT_FAULT(CONFLICT):
        return MHD_HTTP_CONFLICT;
    case KT_FAULT(RESOURCE):
        return MHD_HTTP_INSUFFICIENT_STORAGE;
    case KT_FAULT(UNAVAILABLE):
        return MHD_HTTP_SERVICE_UNAVAILABLE;
    default:
        return MHD_HTTP_INTERNAL_SERVER_ERROR;
    }
}

void kt_respond_problem(kt_exchange *self, unsigned status) {
    status = status ? status : status_of(self);
    respond_typed_json(self, status, "application/problem+json",
                       json_pack("{ss ss si so}", "type", "about:blank", "title",
                                 MHD_get_reason_phrase_for(status), "status", (int)status, "detail",
                                 kt_json_text(self->error.message)));
    if (status == MHD_HTTP_SERVICE_UNAVAILABLE) {
        kt_respond_header(self, MHD_HTTP_HEADER_RETRY_AFTER, "1");
    }
}

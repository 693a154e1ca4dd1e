// From a request's body to a job: the same planner as the command line's, on files in the store.
#include "gateway/http/submit.h"

#include <sys/mman.h>

#include "common/formats/mesh_read.h"
#include "gateway/http/routes.h"
#include "gateway/plan/kinds.h"

// The head is laid in an empty mapping of the whole file's size, since the size tells a binary STL.
static bool recognise(kt_plan *plan, kt_source *source, const Katachi__V1__Chunk *head, kt_error *error) {
    const size_t size = head->file->size > head->data.len ? head->file->size : head->data.len;
    char *content =
        mmap(NULL, size + 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (content == MAP_FAILED) { // NOLINT(performance-no-int-to-ptr): the system's own constant
        return KT_FAIL_MEMORY(error);
    }
    if (head->data.len > 0) {
        memcpy(content, head->data.data, head->data.len);
    }
    source->kind = kt_kind_of_content(&plan->arena, (kt_bytes){content, size}, source->name);
    source->size = size;
    munmap(content, size + 1);
    return true;
}

static bool add_stored(kt_pipeline_files *files, kt_plan *plan, kt_step *step, const char *id,
                       kt_source source, kt_error *error) {
    const kt_stored_files *self = (kt_stored_files *)files;
    kt_client *client = self->exchange->client;
    if (id == files->given) {
        source.name = source.name ? source.name : files->given;
        if (!self->given) {
            source.id = source.kind = "";
            return kt_step_add_input(step, source, error);
        }
        double unit = 0;
        id = self->given->file;
        source.units = *self->given->units ? self->given->units : source.units;
        if (!kt_unit_parse(&unit, source.units, error)) {
            return false;
        }
    }
    Katachi__V1__File *noted =
        self->noted ? KT_APPEND(&self->exchange->arena, self->noted, files, file) : NULL;
    if (noted) {
        noted->id = kt_arena_print(&self->exchange->arena, "%s", id);
    }
    kt_arena arena = {0};
    source.id = id;
    source.name = source.name ? source.name : source.port;
    const Katachi__V1__Chunk *head = kt_download_chunk(client, &arena, id, 0, KT_KIND_HEAD_BYTES, error);
    if (!head && client->fault == KT_FAULT(NOT_FOUND)) {
        client->fault = KT_FAULT(INPUT);
        kt_error_set(error, KT_ERROR_INPUT,
                     "'%s' is not the id of a stored file; POST the file to /v1/files first", id);
    }
    const bool ok = head && recognise(plan, &source, head, error) && kt_step_add_input(step, source, error);
    kt_arena_free(&arena);
    return ok;
}

kt_stored_files kt_stored_files_of(kt_exchange *exchange) {
    return (kt_stored_files){.files.add = add_stored, .exchange = exchange};
}

static bool plan_json(kt_exchange *self, kt_plan *plan, kt_pipeline_files *files, const char *operation) {
    json_t *document = kt_exchange_json(self);
    if (operation) {
        json_object_set_new(document, "operation", json_string(operation));
    }
    const bool ok = document && kt_pipeline_plan(plan, document, files, &self->error);
    json_decref(document);
    plan->label = plan->label ? plan->label : "pipeline";
    return ok;
}

static bool plan_protobuf(kt_exchange *self, kt_plan *plan, kt_pipeline_files *files, const char *operation) {
    if (operation) {
        return KT_FAIL(&self->error, KT_ERROR_INPUT,
                       "this route takes JSON; POST a protobuf Graph to /v1/jobs");
    }
    const Katachi__V1__Graph *graph = KT_UNPACK(
        &self->arena, graph, ((ProtobufCBinaryData){self->body.count, (uint8_t *)self->body.items}));
    return graph ? kt_pipeline_plan_graph(plan, graph, files, &self->error)
                 : KT_FAIL(&self->error, KT_ERROR_INPUT, "the body is not a katachi.v1.Graph");
}

void kt_submit_graph(kt_exchange *self, Katachi__V1__Graph *graph) {
    // A key of its own lets the gateway send the request to the broker twice.
    const kt_id fresh = kt_id_random();
    const char *key = kt_exchange_header(self, "Idempotency-Key");
    Katachi__V1__Submit submit = KATACHI__V1__SUBMIT__INIT;
    submit.graph = graph;
    submit.idempotency_key = (char *)(*key ? key : fresh.text);
    const kt_envelope *answer =
        kt_exchange_call(self, &self->arena, KT_ENVELOPE(SUBMIT, submit, &submit), KT_BODY(JOB));
    if (answer) {
        self->job = answer->job->id;
        kt_respond_message(self, MHD_HTTP_CREATED, &answer->job->base);
        kt_respond_header(self, MHD_HTTP_HEADER_LOCATION,
                          kt_arena_print(&self->arena, "/v1/jobs/%s", self->job));
    }
}

void kt_submit_plan(kt_exchange *self, kt_plan *plan, bool planned) {
    Katachi__V1__Graph *graph = planned ? kt_plan_graph(plan, &self->error) : NULL;
    if (graph) {
        kt_submit_graph(self, graph);
    } else {
        kt_respond_problem(self, 0);
    }
    kt_plan_free(plan);
}

void kt_route_submit(kt_exchange *self) {
    const char *operation = self->arguments[0];
    if (operation && !kt_operation_find(operation, &self->error)) {
        kt_respond_problem(self, MHD_HTTP_NOT_FOUND);
        return;
    }
    if (!kt_exchange_connect(self)) {
        return;
    }
    kt_stored_files stored = kt_stored_files_of(self);
    kt_plan plan = {0};
    const bool is_protobuf = strcasestr(kt_exchange_header(self, MHD_HTTP_HEADER_CONTENT_TYPE), "protobuf");
    const bool planned = (is_protobuf ? plan_protobuf : plan_json)(self, &plan, &stored.files, operation);
    kt_submit_plan(self, &plan, planned);
}

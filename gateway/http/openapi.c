// The OpenAPI 3.1 document, from the tables of routes and operations.
#include <ctype.h>

#include "common/core/words.h"
#include "gateway/http/routes.h"
#include "gateway/http/schemas.h"

static const struct {
    const char *name, *type, *description;
} QUERIES[] = {
    {"wait", "number", "seconds to wait for the job to end, up to 3600"},
    {"steps", "boolean", "false leaves out the steps of a job that has not ended"},
    {"step", "string", "which step of a pipeline"},
    {"name", "string", "of the file, whose extension picks the format"},
    {"state", "string", "queued (which includes running), succeeded, failed or cancelled"},
    {"limit", "integer", "jobs on a page: 50, and at most 1000"},
    {"page", "string", "next_page of the page before"},
};

static void add_parameter(json_t *list, const char *name, size_t length, const char *place, const char *type,
                          const char *description) {
    json_array_append_new(list, json_pack("{ss% ss sb s{ss} ss*}", "name", name, length, "in", place,
                                          "required", kt_same(place, "path"), "schema", "type", type,
                                          "description", description));
}

static json_t *parameters_of(const kt_route *route, const char *path) {
    json_t *list = json_array();
    for (const char *brace = path; (brace = strchr(brace, '{')); brace++) {
        add_parameter(list, brace + 1, strcspn(brace + 1, "}"), "path", "string", NULL);
    }
    for (size_t i = 0; route->queries && i < KT_COUNT_OF(QUERIES); i++) {
        if (kt_word_listed(route->queries, QUERIES[i].name)) {
            add_parameter(list, QUERIES[i].name, strlen(QUERIES[i].name), "query", QUERIES[i].type,
                          QUERIES[i].description);
        }
    }
    if (route->creates && route->takes != KT_TAKES_FILE) {
        add_parameter(list, "Idempotency-Key", strlen("Idempotency-Key"), "header", "string",
                      "sending the same key and body again gives the same job");
    }
    return list;
}

// Takes over the schema, which may be NULL.
static json_t *content_of(const char *type, json_t *schema) {
    return json_pack("{s{so*}}", type, "schema", schema);
}

static json_t *with_protobuf(json_t *content) {
    json_object_set_new(content, KT_PROTOBUF_TYPE, json_object());
    return content;
}

static json_t *responses_of(json_t *schemas, const kt_route *route) {
    json_t *content = NULL;
    if (route->gives || route->handle == kt_route_result) {
        content = with_protobuf(
            content_of("application/json", route->gives ? kt_schema_of_message(schemas, route->gives)
                                                        : kt_schema_of_result(schemas)));
    } else {
        content = content_of(route->gives_type, NULL);
    }
    json_t *headers = route->creates ? json_pack("{s{s{ss}}}", "Location", "schema", "type", "string") : NULL;
    return json_pack("{s{ss so so*} s{ss so}}", route->creates ? "201" : "200", "description", "Done",
                     "content", content, "headers", headers, "default", "description",
                     "A problem, by RFC 9457", "content",
                     content_of("application/problem+json", kt_schema_of_problem(schemas)));
}

// `operation` is NULL but for the route that stands for each operation.
static void add_route(json_t *paths, json_t *schemas, const kt_route *route, const kt_operation *operation) {
    kt_arena arena = {0};
    const char *path = operation ? kt_arena_print(&arena, "/v1/operations/%s", operation->name) : route->path;
    json_t *body = NULL;
    if (route->takes == KT_TAKES_FILE) {
        body = content_of("application/octet-stream", NULL);
    } else if (operation) {
        body = content_of("application/json", kt_schema_of_request(schemas, operation));
    } else if (route->takes == KT_TAKES_JOB) {
        body = with_protobuf(content_of("application/json", kt_schema_of_pipeline(schemas)));
    } else if (route->takes == KT_TAKES_PIPELINE) {
        body = content_of("application/json", kt_schema_of_pipeline(schemas));
    } else if (route->takes == KT_TAKES_INPUT) {
        body = content_of("application/json", kt_schema_of_message(schemas, KT_DESCRIPTOR(pipeline_input)));
    }
    json_t *entry =
        json_pack("{ss ss so so so* so*}", "operationId",
                  operation ? kt_arena_print(&arena, "run_%s", operation->name) : route->name, "summary",
                  operation ? operation->summary : route->summary, "parameters", parameters_of(route, path),
                  "responses", responses_of(schemas, route), "requestBody",
                  body ? json_pack("{sb so}", "required", true, "content", body) : NULL, "security",
                  route->open ? json_array() : NULL);
    if (!json_object_get(paths, path)) {
        json_object_set_new(paths, path, json_object());
    }
    char *method = kt_arena_print(&arena, "%s", route->method);
    for (char *letter = method; *letter; letter++) {
        *letter = (char)tolower(*letter);
    }
    json_object_set_new(json_object_get(paths, path), method, entry);
    kt_arena_free(&arena);
}

void kt_route_openapi(kt_exchange *self) {
    json_t *paths = json_object();
    json_t *schemas = json_object();
    for (const kt_route *route = kt_routes; route->path; route++) {
        if (!strstr(route->path, "{operation}")) {
            add_route(paths, schemas, route, NULL);
            continue;
        }
        for (const kt_operation *const *operation = kt_operations; *operation; operation++) {
            add_route(paths, schemas, route, *operation);
        }
    }
    kt_respond_json(self, MHD_HTTP_OK,
                    json_pack("{ss s{ss ss} s[{s[]}] so s{so s{s{ss ss}}}}", "openapi", "3.1.0", "info",
                              "title", "Katachi", "version", KATACHI_VERSION, "security", "token", "paths",
                              paths, "components", "schemas", schemas, "securitySchemes", "token", "type",
                              "http", "scheme", "bearer"));
}

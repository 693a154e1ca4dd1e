#include "gateway/http/schemas.h"

#include "common/core/words.h"
#include "gateway/plan/kinds.h"

static json_t *reference(const char *name) {
    return json_pack("{ss+}", "$ref", "#/components/schemas/", name);
}

static json_t *define(json_t *schemas, const char *name, json_t *schema) {
    json_object_set_new(schemas, name, schema);
    return reference(name);
}

static json_t *typed(const char *type, const char *description) {
    return json_pack("{ss ss*}", "type", type, "description", description);
}

static json_t *object_of(json_t *properties) {
    return json_pack("{ss so}", "type", "object", "properties", properties);
}

static json_t *list_of(json_t *item) {
    return json_pack("{ss so}", "type", "array", "items", item);
}

static json_t *schema_of_value(json_t *schemas, const ProtobufCFieldDescriptor *field) {
    switch (field->type) {
    case PROTOBUF_C_TYPE_MESSAGE:
        return kt_schema_of_message(schemas, field->descriptor);
    case PROTOBUF_C_TYPE_ENUM: {
        const ProtobufCEnumDescriptor *type = field->descriptor;
        json_t *names = json_array();
        for (unsigned i = 0; i < type->n_values; i++) {
            json_array_append_new(names, json_string(type->values[i].name));
        }
        return json_pack("{ss so}", "type", "string", "enum", names);
    }
    case PROTOBUF_C_TYPE_BOOL:
        return typed("boolean", NULL);
    case PROTOBUF_C_TYPE_STRING:
        return typed("string", NULL);
    case PROTOBUF_C_TYPE_BYTES:
        return typed("string", "base64");
    case PROTOBUF_C_TYPE_FLOAT:
    case PROTOBUF_C_TYPE_DOUBLE:
        return typed("number", NULL);
    case PROTOBUF_C_TYPE_INT64:
    case PROTOBUF_C_TYPE_SINT64:
    case PROTOBUF_C_TYPE_SFIXED64:
    case PROTOBUF_C_TYPE_UINT64:
    case PROTOBUF_C_TYPE_FIXED64:
        return typed("string", "a 64-bit integer, in decimal");
    default:
        return typed("integer", NULL);
    }
}

static json_t *properties_of(json_t *schemas, const ProtobufCMessageDescriptor *type) {
    json_t *properties = json_object();
    for (unsigned i = 0; i < type->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &type->fields[i];
        json_t *value = schema_of_value(schemas, field);
        json_object_set_new(properties, field->name,
                            field->label == PROTOBUF_C_LABEL_REPEATED ? list_of(value) : value);
    }
    return properties;
}

json_t *kt_schema_of_message(json_t *schemas, const ProtobufCMessageDescriptor *type) {
    const char *name = type->name + strlen(type->package_name) + 1;
    if (json_object_get(schemas, name)) {
        return reference(name);
    }
    json_t *properties = properties_of(schemas, type);
    if (type == KT_DESCRIPTOR(step_status)) { // as kt_job_to_json gives it
        json_object_update_new(properties, properties_of(schemas, KT_DESCRIPTOR(outcome)));
        json_object_del(properties, "outcome");
        json_object_del(properties, "failure");
        json_object_del(properties, "ends_route");
        json_object_set_new(properties, "error", typed("string", NULL));
        json_object_set_new(properties, "result", kt_schema_of_result(schemas));
    }
    return define(schemas, name, object_of(properties));
}

json_t *kt_schema_of_result(json_t *schemas) {
    json_t *results = json_array();
    for (const kt_operation *const *operation = kt_operations; *operation; operation++) {
        json_array_append_new(results, kt_schema_of_message(schemas, (*operation)->result));
    }
    return define(schemas, "AnyResult", json_pack("{so}", "anyOf", results));
}

static json_t *schema_of_source(json_t *schemas) {
    json_t *file = json_pack("{so so so}", "file", typed("string", "the id that POST /v1/files gave"), "name",
                             typed("string", "what results and errors call it"), "units",
                             typed("string", "of a file that states none: mm, cm, m, um, in or ft"));
    json_object_set_new(file, "scan", typed("boolean", "take the mesh for a scan, however it looks"));
    json_object_set_new(file, "imports", list_of(object_of(json_copy(file))));
    json_t *link = json_pack("{so so}", "step", typed("string", "another step of the pipeline"), "output",
                             typed("string", "which of its outputs; by default, the one that suits"));
    return define(schemas, "Source",
                  json_pack("{s[ooo]}", "anyOf", typed("string", "a stored file's id"), object_of(file),
                            object_of(link)));
}

static json_t *schema_of_inputs(json_t *schemas, const kt_operation *operation) {
    json_t *ports = json_object();
    json_t *required = json_array();
    for (const kt_input_port *port = operation->inputs; port->name; port++) {
        json_t *schema = port->many ? list_of(schema_of_source(schemas)) : schema_of_source(schemas);
        json_object_set_new(schema, "description", json_string(port->help ? port->help : port->name));
        json_object_set_new(ports, port->name, schema);
        if (!port->optional && !port->hidden) {
            json_array_append_new(required, json_string(port->name));
        }
    }
    return json_pack("{ss so so}", "type", "object", "properties", ports, "required", required);
}

static json_t *schema_of_outputs(const kt_operation *operation) {
    kt_arena arena = {0};
    json_t *ports = json_object();
    for (const kt_output_port *port = operation->outputs; port->name; port++) {
        json_object_set_new(ports, port->name,
                            typed("string", kt_arena_print(&arena, "%s; a file's name, ending in %s",
                                                           port->help ? port->help : port->name,
                                                           kt_kinds_text(&arena, port->formats))));
    }
    kt_arena_free(&arena);
    return object_of(ports);
}

static json_t *schema_of_parameters(json_t *schemas, const kt_operation *operation) {
    json_t *fields = properties_of(schemas, operation->parameters);
    json_t *required = json_array();
    for (const kt_option *option = operation->options; option->field; option++) {
        json_object_set_new(json_object_get(fields, option->field), "description", json_string(option->help));
        if (option->required) {
            json_array_append_new(required, json_string(option->field));
        }
    }
    return json_pack("{ss so so}", "type", "object", "properties", fields, "required", required);
}

static json_t *job_properties(void) {
    return json_pack("{so so}", "priority",
                     typed("integer", "-10 to 10; each point counts as a minute of waiting"), "label",
                     typed("string", "for lists of jobs"));
}

json_t *kt_schema_of_request(json_t *schemas, const kt_operation *operation) {
    json_t *properties =
        json_pack("{so so so}", "inputs", schema_of_inputs(schemas, operation), "parameters",
                  schema_of_parameters(schemas, operation), "outputs", schema_of_outputs(operation));
    json_object_update_new(properties, job_properties());
    char name[128];
    snprintf(name, sizeof name, "%s-request", operation->name);
    return define(schemas, name, object_of(properties));
}

json_t *kt_schema_of_pipeline(json_t *schemas) {
    json_t *names = json_array();
    for (const kt_operation *const *operation = kt_operations; *operation; operation++) {
        json_array_append_new(names, json_string((*operation)->name));
    }
    const char *as_own = "as in the operation's own request";
    json_t *step = json_pack("{so s{ss so} so so so}", "name", typed("string", NULL), "operation", "type",
                             "string", "enum", names, "inputs", typed("object", as_own), "parameters",
                             typed("object", as_own), "outputs", typed("object", as_own));
    json_t *properties = json_pack("{so so}", "version", typed("integer", "of the format: 1"), "steps",
                                   list_of(object_of(step)));
    json_object_update_new(properties, job_properties());
    return define(schemas, "Pipeline", object_of(properties));
}

json_t *kt_schema_of_problem(json_t *schemas) {
    return define(schemas, "Problem",
                  object_of(json_pack("{so so so so}", "type", typed("string", NULL), "title",
                                      typed("string", NULL), "status", typed("integer", NULL), "detail",
                                      typed("string", "the cause, and the remedy"))));
}

// The operation table, for a client that builds forms from it.
#include "common/core/words.h"
#include "gateway/http/routes.h"
#include "gateway/plan/kinds.h"
#include "katachi/v1/catalogue.pb-c.h"

// What users bring, from which a form guesses the files that suit an input.
#define EXTENSIONS "stl ply obj off 3mf xyz ktr step stp dxf scad csg features"

static char **split(size_t *count, kt_arena *arena, const char *words) {
    char **list = KT_TAKE(arena, char *, strlen(words));
    char *rest = kt_arena_print(arena, "%s", words);
    for (*count = 0; !arena->failed && rest;) {
        list[(*count)++] = strsep(&rest, " ");
    }
    return list;
}

static void describe_input(kt_arena *arena, Katachi__V1__InputPort *message, const kt_input_port *port) {
    message->name = (char *)port->name;
    message->help = kt_text_or_empty(port->help);
    message->optional = port->optional;
    message->many = port->many;
    size_t count = 0;
    message->extensions = split(&count, arena, EXTENSIONS);
    for (size_t i = 0; i < count && !kt_same(port->accepts, KT_KIND_ANY); i++) {
        const kt_operation *first = NULL;
        if (kt_kind_route(&first, kt_kind_of_format(message->extensions[i]), port->accepts) != KT_NO_ROUTE) {
            message->extensions[message->n_extensions++] = message->extensions[i];
        }
    }
}

static void describe_option(kt_arena *arena, Katachi__V1__Option *message, const kt_option *option,
                            const ProtobufCFieldDescriptor *field) {
    message->name = (char *)option->field;
    message->value = kt_text_or_empty(option->value);
    message->help = kt_text_or_empty(option->help);
    message->required = option->required;
    message->repeated = field->label == PROTOBUF_C_LABEL_REPEATED;
    message->type = field->type == PROTOBUF_C_TYPE_BOOL     ? "boolean"
                    : field->type == PROTOBUF_C_TYPE_STRING ? "text"
                    : field->type == PROTOBUF_C_TYPE_ENUM   ? "choice"
                                                            : "number";
    if (field->type == PROTOBUF_C_TYPE_ENUM) {
        const ProtobufCEnumDescriptor *type = field->descriptor;
        message->choices = KT_TAKE(arena, char *, type->n_values);
        for (unsigned i = 1; message->choices && i < type->n_values; i++) { // 0 is the default
            message->choices[message->n_choices++] =
                kt_arena_print(arena, "%s", kt_enum_word_of(type, type->values[i].value).text);
        }
    }
}

static void describe(kt_arena *arena, Katachi__V1__Operation *message, const kt_operation *operation) {
    message->name = (char *)operation->name;
    message->service = (char *)operation->service;
    message->summary = (char *)operation->summary;
    message->command = operation->example != NULL;
    for (const kt_input_port *port = operation->inputs; port->name; port++) {
        Katachi__V1__InputPort *input = port->hidden ? NULL : KT_APPEND(arena, message, inputs, input_port);
        if (input) {
            describe_input(arena, input, port);
        }
    }
    for (const kt_output_port *port = operation->outputs; port->name; port++) {
        Katachi__V1__OutputPort *output = port->help ? KT_APPEND(arena, message, outputs, output_port) : NULL;
        if (output) {
            output->name = (char *)port->name;
            output->help = (char *)port->help;
            output->required = port->required;
            output->formats = split(&output->n_formats, arena, port->formats);
        }
    }
    for (const kt_option *option = operation->options; option->field; option++) {
        Katachi__V1__Option *entry = KT_APPEND(arena, message, options, option);
        if (entry) {
            describe_option(
                arena, entry, option,
                protobuf_c_message_descriptor_get_field_by_name(operation->parameters, option->field));
        }
    }
}

void kt_route_catalogue(kt_exchange *self) {
    Katachi__V1__Catalogue catalogue = KATACHI__V1__CATALOGUE__INIT;
    for (const kt_operation *const *operation = kt_operations; *operation; operation++) {
        Katachi__V1__Operation *entry = KT_APPEND(&self->arena, &catalogue, operations, operation);
        if (entry) {
            describe(&self->arena, entry, *operation);
        }
    }
    if (self->arena.failed) {
        (void)KT_FAIL_MEMORY(&self->error);
        kt_respond_problem(self, 0);
    } else {
        kt_respond_message(self, MHD_HTTP_OK, &catalogue.base);
    }
}

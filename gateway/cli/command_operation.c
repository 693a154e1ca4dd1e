#include <ctype.h>

#include "common/formats/mesh_read.h"
#include "gateway/cli/commands.h"
#include "gateway/cli/run_plan.h"
#include "gateway/plan/kinds.h"

#define SLOTS(list) KT_COUNT_OF(((kt_operation *)0)->list)

// What the user typed, by the place of each port and option in the operation.
typedef struct {
    const kt_operation *operation;
    kt_plan plan;
    kt_word_list inputs[SLOTS(inputs)], values[SLOTS(options)], rest;
    const char *outputs[SLOTS(outputs)];
    bool switches[SLOTS(options)];
    kt_flag flags[SLOTS(inputs) + SLOTS(outputs) + SLOTS(options) + 1];
    kt_run_options run;
    kt_flag run_flags[KT_RUN_FLAG_COUNT];
} command;

static const char *flag_for(command *self, const char *name) {
    char *flag = kt_arena_print(&self->plan.arena, "--%s", name);
    for (char *c = flag; (c = strchr(c, '_'));) {
        *c = '-';
    }
    return flag;
}

static const char *placeholder_for(command *self, const kt_input_port *port) {
    char *text = kt_arena_print(&self->plan.arena, "%s%s", port->name, port->many ? "..." : "");
    for (char *c = text; *c; c++) {
        *c = (char)toupper((unsigned char)*c);
    }
    return text;
}

static bool is_by_place(const kt_input_port *port) {
    return !port->by_flag && !port->hidden;
}

static void make_flags(command *self) {
    const kt_operation *operation = self->operation;
    kt_flag *flag = self->flags;
    for (size_t i = 0; operation->inputs[i].name; i++) {
        const kt_input_port *port = &operation->inputs[i];
        if (port->by_flag) {
            *flag++ = (kt_flag){flag_for(self, port->name), port->many ? "PATH" : "FILE", port->help,
                                .each = &self->inputs[i]};
        }
    }
    for (size_t i = 0; operation->outputs[i].name; i++) {
        const kt_output_port *port = &operation->outputs[i];
        if (port->help) {
            *flag++ =
                (kt_flag){flag_for(self, port->name), "FILE",
                          kt_arena_print(&self->plan.arena, "%s (%s)", port->help,
                                         kt_kinds_text(&self->plan.arena, port->formats)),
                          .text = &self->outputs[i], .alias = kt_same(port->name, "output") ? "-o" : NULL};
        }
    }
    for (size_t i = 0; operation->options[i].field; i++) {
        const kt_option *option = &operation->options[i];
        if (!option->by_place) {
            *flag++ = (kt_flag){flag_for(self, option->field), option->value, option->help,
                                .on = option->value ? NULL : &self->switches[i],
                                .each = option->value ? &self->values[i] : NULL};
        }
    }
    kt_run_flags(self->run_flags, &self->run, true);
    if (operation->units_help) {
        self->run_flags[KT_RUN_FLAG_UNITS].help = operation->units_help;
    }
}

// With all that is required.
static const char *usage_of(command *self) {
    const kt_operation *operation = self->operation;
    kt_arena *arena = &self->plan.arena;
    const char *text = kt_arena_print(arena, "katachi %s", operation->name);
    for (const kt_input_port *port = operation->inputs; port->name; port++) {
        if (is_by_place(port)) {
            text = kt_arena_print(arena, port->optional ? "%s [%s]" : "%s %s", text,
                                  placeholder_for(self, port));
        } else if (port->by_flag && !port->optional) {
            text = kt_arena_print(arena, "%s %s %s", text, flag_for(self, port->name),
                                  port->many ? "PATH" : "FILE");
        }
    }
    for (const kt_option *option = operation->options; option->field; option++) {
        if (option->by_place) {
            text = kt_arena_print(arena, option->required ? "%s %s" : "%s [%s]", text, option->value);
        } else if (option->required) {
            text = kt_arena_print(arena, "%s %s %s", text, flag_for(self, option->field), option->value);
        }
    }
    for (const kt_output_port *port = operation->outputs; port->name; port++) {
        if (port->required) {
            text = kt_arena_print(arena, "%s %s OUT.%.*s", text,
                                  kt_same(port->name, "output") ? "-o" : flag_for(self, port->name),
                                  (int)strcspn(port->formats, " "), port->formats);
        }
    }
    return text;
}

static void describe(command *self, kt_help_writer *writer) {
    const kt_operation *operation = self->operation;
    kt_argument arguments[SLOTS(inputs) + SLOTS(options)] = {0};
    kt_argument *argument = arguments;
    for (const kt_input_port *port = operation->inputs; port->name; port++) {
        if (is_by_place(port)) {
            *argument++ = (kt_argument){placeholder_for(self, port), port->help};
        }
    }
    for (const kt_option *option = operation->options; option->field; option++) {
        if (option->by_place) {
            *argument++ = (kt_argument){option->value, option->help};
        }
    }
    writer(&(kt_help){operation->summary, usage_of(self), arguments,
                      (const kt_flag *const[]){self->flags, self->run_flags, NULL}, operation->example});
}

// With a guess at what the user meant by it.
static bool refuse_word(command *self, const char *word, kt_error *error) {
    const kt_output_port *first = self->operation->outputs;
    const bool may_be_output =
        first->name && kt_same(first->name, "output") && !self->outputs[0] && *kt_path_extension(word);
    return KT_FAIL(error, KT_ERROR_INPUT, "unexpected word '%s'; %sthe usage is: %s", word,
                   may_be_output ? "an output needs -o before it, and " : "", usage_of(self));
}

// Deals out the words that are not flags. A port for many files takes those that nothing else needs.
static bool place_words(command *self, kt_error *error) {
    const kt_operation *operation = self->operation;
    size_t needed = 0;
    const char *missing = NULL;
    for (const kt_input_port *port = operation->inputs; port->name; port++) {
        if (is_by_place(port) && !port->optional && needed++ == self->rest.count) {
            missing = placeholder_for(self, port);
        }
    }
    for (const kt_option *option = operation->options; option->field; option++) {
        if (option->by_place && option->required && needed++ == self->rest.count) {
            missing = option->value;
        }
    }
    if (missing) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s is missing; the usage is: %s", missing, usage_of(self));
    }
    size_t spare = self->rest.count - needed;
    size_t next = 0;
    bool ok = true;
    for (size_t i = 0; operation->inputs[i].name; i++) {
        const kt_input_port *port = &operation->inputs[i];
        if (is_by_place(port)) {
            const size_t extra = port->many ? spare : port->optional && spare > 0;
            for (size_t count = extra + !port->optional; count > 0; count--, next++) {
                ok = ok && KT_PUSH(&self->inputs[i], self->rest.items[next]);
            }
            spare -= extra;
        }
    }
    for (size_t i = 0; operation->options[i].field; i++) {
        if (operation->options[i].by_place && next < self->rest.count) {
            ok = ok && KT_PUSH(&self->values[i], self->rest.items[next]);
            next++;
        }
    }
    return (ok || KT_FAIL_MEMORY(error)) &&
           (next == self->rest.count || refuse_word(self, self->rest.items[next], error));
}

static bool require(command *self, bool given, const char *name, kt_error *error) {
    return given || KT_FAIL(error, KT_ERROR_INPUT, "%s is missing; the usage is: %s", flag_for(self, name),
                            usage_of(self));
}

static json_t *json_of_values(const ProtobufCFieldDescriptor *field, const kt_word_list *values) {
    if (field->label != PROTOBUF_C_LABEL_REPEATED) {
        return json_string_nocheck(values->items[values->count - 1]);
    }
    json_t *list = json_array();
    for (size_t i = 0; i < values->count; i++) {
        for (const char *rest = values->items[i]; *rest;) {
            const size_t length = strcspn(rest, field->type == PROTOBUF_C_TYPE_STRING ? "" : ",");
            json_array_append_new(list, json_stringn_nocheck(rest, length));
            rest += length + (rest[length] == ',');
        }
    }
    return list;
}

static bool set_parameters(command *self, kt_step *step, kt_error *error) {
    json_t *parameters = json_object();
    bool ok = true;
    for (size_t i = 0; ok && self->operation->options[i].field; i++) {
        const kt_option *option = &self->operation->options[i];
        const ProtobufCFieldDescriptor *field =
            protobuf_c_message_descriptor_get_field_by_name(self->operation->parameters, option->field);
        if (!field) {
            ok = KT_FAIL(error, KT_ERROR_INTERNAL, "%s has no field %s", self->operation->parameters->name,
                         option->field);
        } else if (self->switches[i] || self->values[i].count > 0) {
            json_t *value = self->switches[i] ? json_true() : json_of_values(field, &self->values[i]);
            // Under the name that the user typed, which messages then use.
            ok = json_object_set_new(parameters,
                                     option->by_place ? option->field : flag_for(self, option->field),
                                     value) == 0 ||
                 KT_FAIL_MEMORY(error);
        } else {
            ok = require(self, !option->required, option->field, error);
        }
    }
    ok = ok && kt_plan_set_parameters(&self->plan, step, parameters, error);
    json_decref(parameters);
    return ok;
}

static bool add_files(command *self, kt_step *step, kt_error *error) {
    const kt_operation *operation = self->operation;
    for (size_t i = 0; operation->outputs[i].name; i++) {
        const kt_output_port *port = &operation->outputs[i];
        if (self->outputs[i] ? !kt_plan_add_output(&self->plan, step, port->name, self->outputs[i], error)
                             : !require(self, !port->required, port->name, error)) {
            return false;
        }
    }
    for (size_t i = 0; operation->inputs[i].name; i++) {
        const kt_input_port *port = &operation->inputs[i];
        if (!require(self, self->inputs[i].count > 0 || port->optional || port->hidden, port->name, error)) {
            return false;
        }
        for (size_t k = 0; k < self->inputs[i].count; k++) {
            const char *path = self->inputs[i].items[k];
            if (!kt_plan_add_file(&self->plan, step, port->name, path, path, self->run.units, error)) {
                return false;
            }
        }
    }
    return true;
}

static bool make_plan(command *self, char *const *words, kt_error *error) {
    double unit = 0;
    if (!kt_flags_parse(&self->rest, (const kt_flag *const[]){self->flags, self->run_flags, NULL}, words,
                        error) ||
        !place_words(self, error) || !kt_unit_parse(&unit, self->run.units, error)) {
        return false;
    }
    kt_plan *plan = &self->plan;
    plan->label = kt_arena_print(&plan->arena, "%s %s", self->operation->name,
                                 self->rest.count ? self->rest.items[0] : "");
    plan->result = kt_plan_add_step(plan, self->operation, self->operation->name, error);
    return plan->result && set_parameters(self, plan->result, error) &&
           add_files(self, plan->result, error) && kt_plan_complete(plan, error);
}

kt_exit kt_command_operation(kt_call call, kt_error *error) {
    command self = {.operation = call.operation};
    make_flags(&self);
    kt_exit status = KT_EXIT_DONE;
    if (call.describe) {
        describe(&self, call.describe);
    } else {
        status =
            make_plan(&self, call.words, error) ? kt_run_plan(&self.plan, &self.run, error) : KT_EXIT_ERROR;
    }
    for (size_t i = 0; i < KT_COUNT_OF(self.inputs); i++) {
        KT_LIST_FREE(&self.inputs[i]);
    }
    for (size_t i = 0; i < KT_COUNT_OF(self.values); i++) {
        KT_LIST_FREE(&self.values[i]);
    }
    KT_LIST_FREE(&self.rest);
    kt_plan_free(&self.plan);
    return status;
}

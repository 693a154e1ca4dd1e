#include "gateway/plan/operation.h"

#include "common/core/words.h"

const kt_operation *kt_operation_find(const char *name, kt_error *error) {
    kt_hint hint = {.typed = name};
    for (const kt_operation *const *operation = kt_operations; *operation; operation++) {
        if (kt_same((*operation)->name, name)) {
            return *operation;
        }
        kt_hint_offer(&hint, (*operation)->name);
    }
    kt_error_set(error, KT_ERROR_INPUT, "unknown operation '%s'; %s", name, kt_hint_text(&hint));
    return NULL;
}

const kt_input_port *kt_operation_input(const kt_operation *operation, const char *name, kt_error *error) {
    kt_hint hint = {.typed = name};
    for (const kt_input_port *port = operation->inputs; port->name; port++) {
        if (kt_same(port->name, name)) {
            return port;
        }
        kt_hint_offer(&hint, port->name);
    }
    kt_error_set(error, KT_ERROR_INPUT, "%s has no input '%s'; %s", operation->name, name,
                 kt_hint_text(&hint));
    return NULL;
}

const kt_output_port *kt_operation_output(const kt_operation *operation, const char *name, kt_error *error) {
    kt_hint hint = {.typed = name};
    for (const kt_output_port *port = operation->outputs; port->name; port++) {
        if (kt_same(port->name, name)) {
            return port;
        }
        kt_hint_offer(&hint, port->name);
    }
    kt_error_set(error, KT_ERROR_INPUT, "%s has no output '%s'; %s", operation->name, name,
                 kt_hint_text(&hint));
    return NULL;
}

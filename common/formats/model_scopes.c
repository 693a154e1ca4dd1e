// Names in a model: variables, parameters, functions and modules.
#include "common/formats/model_reader.h"

enum {
    NAMES_IN_STEP = 32 // comparing this many names counts as a step
};

kt_binding *kt_scope_bind(kt_reader *reader, kt_scope *scope, const char *name, kt_value value) {
    kt_binding *binding = KT_READER_NEW(reader, kt_binding, 1);
    *binding = (kt_binding){name, KT_SYNTAX_ASSIGN, true, NULL, value, scope->newest};
    scope->newest = binding;
    return binding;
}

static kt_binding *find_here(kt_reader *reader, const kt_scope *scope, const char *name,
                             kt_syntax_kind kind) {
    size_t compared = 0;
    kt_binding *binding = scope->newest;
    for (; binding && (binding->kind != kind || !kt_same(binding->name, name)); binding = binding->older) {
        compared++;
    }
    reader->steps += compared / NAMES_IN_STEP;
    return binding;
}

const kt_binding *kt_scope_find(kt_reader *reader, const kt_scope *scope, const char *name,
                                kt_syntax_kind kind, const kt_scope **home) {
    const bool dynamic = name[0] == '$' && !kt_same(name, "$children");
    for (; scope; scope = dynamic ? scope->caller : scope->outer) {
        const kt_binding *binding = find_here(reader, scope, name, kind);
        if (binding && binding->ready) {
            if (home) {
                *home = scope;
            }
            return binding;
        }
    }
    return NULL;
}

void kt_scope_unknown(kt_reader *reader, const kt_scope *scope, const kt_syntax *use, kt_syntax_kind kind) {
    kt_hint *hint = KT_READER_NEW(reader, kt_hint, 1);
    hint->typed = use->text;
    if (kind != KT_SYNTAX_ASSIGN) {
        (kind == KT_SYNTAX_MODULE ? kt_offer_modules : kt_offer_functions)(hint);
    }
    for (; scope; scope = scope->outer) {
        for (const kt_binding *binding = scope->newest; binding; binding = binding->older) {
            if (binding->kind == kind && kt_same(binding->name, use->text)) {
                kt_reader_stop(reader, use->place, "'%s' is used before it is set; move its assignment up",
                               use->text);
            }
            if (binding->kind == kind) {
                kt_hint_offer(hint, binding->name);
            }
        }
    }
    kt_reader_stop(reader, use->place, "there is no %s '%.60s'; %s",
                   kind == KT_SYNTAX_MODULE     ? "module"
                   : kind == KT_SYNTAX_FUNCTION ? "function"
                                                : "variable",
                   use->text, kt_hint_text(hint));
}

// As in OpenSCAD, a variable has one value in its whole scope: its last expression, worked out at its first
// place.
void kt_scope_declare(kt_reader *reader, kt_scope *scope, const kt_syntax *statements) {
    for (const kt_syntax *statement = statements; statement; statement = statement->next) {
        if (statement->kind >= KT_SYNTAX_ASSIGN) {
            kt_reader_enter(reader, statement->place);
            kt_binding *binding = find_here(reader, scope, statement->text, statement->kind);
            binding = binding ? binding : kt_scope_bind(reader, scope, statement->text, (kt_value){0});
            binding->kind = statement->kind;
            binding->syntax = statement;
            binding->ready = statement->kind != KT_SYNTAX_ASSIGN;
            reader->depth--;
        }
    }
    for (const kt_syntax *statement = statements; statement; statement = statement->next) {
        kt_binding *binding = statement->kind == KT_SYNTAX_ASSIGN
                                  ? find_here(reader, scope, statement->text, KT_SYNTAX_ASSIGN)
                                  : NULL;
        if (binding && !binding->ready) {
            binding->value = kt_evaluate(reader, scope, binding->syntax->parts[0]);
            binding->ready = true;
        }
    }
}

static const char *label_of(kt_reader *reader, const kt_syntax *argument) {
    if (!argument->label) {
        kt_reader_stop(reader, argument->place, "expected NAME = VALUE");
    }
    return argument->label;
}

void kt_scope_let(kt_reader *reader, kt_scope *scope, const kt_syntax *arguments) {
    for (const kt_syntax *argument = arguments; argument; argument = argument->next) {
        const kt_value value = kt_evaluate(reader, scope, argument);
        kt_scope_bind(reader, scope, label_of(reader, argument), value);
    }
}

static const char *parameter_name(const kt_syntax *parameter) {
    return parameter->label ? parameter->label : parameter->text;
}

void kt_scope_pass(kt_reader *reader, kt_scope *scope, const kt_syntax *definition, const kt_syntax *call) {
    const kt_syntax *next_parameter = definition->parts[0];
    for (const kt_syntax *argument = call->parts[0]; argument; argument = argument->next) {
        const char *name = argument->label;
        if (!name) {
            if (!next_parameter) {
                kt_reader_stop(reader, argument->place, "%s() takes fewer arguments", call->text);
            }
            name = parameter_name(next_parameter);
            next_parameter = next_parameter->next;
        }
        kt_scope_bind(reader, scope, name, kt_evaluate(reader, scope->caller, argument));
    }
    for (const kt_syntax *parameter = definition->parts[0]; parameter; parameter = parameter->next) {
        if (!find_here(reader, scope, parameter_name(parameter), KT_SYNTAX_ASSIGN)) {
            const kt_value value = parameter->label ? kt_evaluate(reader, scope, parameter) : (kt_value){0};
            kt_scope_bind(reader, scope, parameter_name(parameter), value);
        }
    }
}

void kt_scope_loop(kt_reader *reader, const kt_scope *scope, const kt_syntax *variables, kt_loop *body) {
    if (!variables) {
        body->run(body, reader, scope);
        return;
    }
    kt_value values = kt_evaluate(reader, scope, variables);
    const kt_value single = values;
    if (values.kind != KT_VALUE_LIST && values.kind != KT_VALUE_RANGE) {
        values = (kt_value){KT_VALUE_LIST, single.kind != KT_VALUE_UNDEFINED, .items = &single};
    }
    kt_binding variable = {.name = label_of(reader, variables), .kind = KT_SYNTAX_ASSIGN, .ready = true};
    const kt_scope inner = {scope, scope, &variable, NULL};
    for (uint32_t i = 0; i < values.count; i++) {
        kt_reader_enter(reader, variables->place);
        variable.value = kt_value_item(values, i);
        kt_scope_loop(reader, &inner, variables->next, body);
        reader->depth--;
    }
}

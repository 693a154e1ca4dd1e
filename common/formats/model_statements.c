// Runs a model's statements: loops, conditions and the model's own modules. Each gives one shape or none.
#include "common/formats/model_reader.h"

typedef struct {
    kt_model_node *first, *last;
} chain;

static void extend(chain *shapes, kt_model_node *shape) {
    if (shape) {
        *(shapes->last ? &shapes->last->next : &shapes->first) = shape;
        shapes->last = shape;
    }
}

kt_model_node *kt_model_node_new(kt_reader *reader, kt_model_kind kind, kt_model_place place,
                                 kt_model_node *children) {
    if (++reader->node_count > KT_MODEL_MOST_NODES) {
        kt_reader_stop(reader, place, "the model has more than the limit of %d shapes and operations",
                       KT_MODEL_MOST_NODES);
    }
    const kt_model_node *example = NULL;
    for (const kt_model_node *child = children; child; child = child->next) {
        if (example && !kt_model_is_nothing(child) && child->flat != example->flat) {
            kt_reader_stop(reader, child->place,
                           "flat and solid shapes cannot be combined; extrude the flat one");
        }
        example = kt_model_is_nothing(child) ? example : child;
    }
    kt_model_node *node = KT_READER_NEW(reader, kt_model_node, 1);
    // Only a complement makes something of nothing.
    const bool vanishes = kind >= KT_MODEL_TRANSFORM && kind != KT_MODEL_COMPLEMENT && !example;
    *node = (kt_model_node){.kind = vanishes ? KT_MODEL_UNION : kind,
                            .place = place,
                            .flat = example && example->flat,
                            .first_child = vanishes ? NULL : children};
    return node;
}

kt_model_node *kt_model_group(kt_reader *reader, kt_model_place place, kt_model_node *children) {
    return children && !children->next ? children
                                       : kt_model_node_new(reader, KT_MODEL_UNION, place, children);
}

static kt_model_node *run_statement(kt_reader *reader, const kt_scope *scope, const kt_syntax *statement);

static bool gives_shape(const kt_syntax *statement) {
    return statement->kind < KT_SYNTAX_ASSIGN;
}

// With `chosen` below 0, all that give a shape.
static void run_some(chain *shapes, kt_reader *reader, kt_scope scope, const kt_syntax *statements,
                     double chosen) {
    kt_scope_declare(reader, &scope, statements);
    double number = 0;
    for (const kt_syntax *statement = statements; statement; statement = statement->next) {
        if (gives_shape(statement) && (chosen < 0 || number++ == floor(chosen))) {
            extend(shapes, run_statement(reader, &scope, statement));
        }
    }
}

kt_model_node *kt_run_statements(kt_reader *reader, const kt_scope *outer, const kt_scope *caller,
                                 const kt_syntax *statements) {
    chain shapes = {0};
    run_some(&shapes, reader, (kt_scope){.outer = outer, .caller = caller}, statements, -1);
    return shapes.first;
}

static kt_model_node *run_group(kt_reader *reader, const kt_scope *scope, kt_model_place place,
                                const kt_syntax *statements) {
    kt_model_node *shapes = kt_run_statements(reader, scope, scope, statements);
    return shapes ? kt_model_group(reader, place, shapes) : NULL;
}

typedef struct {
    kt_loop loop;
    const kt_syntax *statement;
    chain shapes;
} repetition;

static void repeat(kt_loop *loop, kt_reader *reader, const kt_scope *scope) {
    repetition *body = (repetition *)loop;
    extend(&body->shapes, run_group(reader, scope, body->statement->place, body->statement->parts[1]));
}

static kt_model_node *run_loop(kt_reader *reader, const kt_scope *scope, const kt_syntax *statement) {
    repetition body = {{repeat}, statement, {0}};
    kt_scope_loop(reader, scope, statement->parts[0], &body.loop);
    return kt_model_node_new(reader, kt_same(statement->text, "for") ? KT_MODEL_UNION : KT_MODEL_INTERSECTION,
                             statement->place, body.shapes.first);
}

static kt_model_node *run_children(kt_reader *reader, const kt_scope *scope, const kt_syntax *statement) {
    const kt_scope *body = scope;
    while (body && !body->invocation) {
        body = body->outer;
    }
    if (!body) {
        kt_reader_stop(reader, statement->place, "children() has a meaning only inside a module");
    }
    const kt_value wanted =
        statement->parts[0] ? kt_evaluate(reader, scope, statement->parts[0]) : kt_number_value(-1);
    const bool several = wanted.kind >= KT_VALUE_LIST;
    chain shapes = {0};
    for (uint32_t i = 0; i < (several ? wanted.count : 1); i++) {
        const kt_value index = several ? kt_value_item(wanted, i) : wanted;
        if (index.kind != KT_VALUE_NUMBER || (statement->parts[0] && !(index.number >= 0))) {
            kt_reader_stop(reader, statement->place, "children() needs numbers from 0");
        }
        run_some(&shapes, reader, (kt_scope){.outer = body->caller, .caller = scope},
                 body->invocation->parts[1], index.number);
    }
    return shapes.first ? kt_model_group(reader, statement->place, shapes.first) : NULL;
}

static kt_model_node *run_module(kt_reader *reader, const kt_scope *scope, const kt_syntax *statement) {
    kt_scope body = {.caller = scope, .invocation = statement};
    const kt_binding *module = kt_scope_find(reader, scope, statement->text, KT_SYNTAX_MODULE, &body.outer);
    if (!module) {
        kt_model_node *shape = kt_call_module(reader, scope, statement);
        if (!shape) {
            kt_scope_unknown(reader, scope, statement, KT_SYNTAX_MODULE);
        }
        return shape;
    }
    double children = 0;
    for (const kt_syntax *child = statement->parts[1]; child; child = child->next) {
        children += gives_shape(child);
    }
    kt_scope_bind(reader, &body, "$children", kt_number_value(children));
    kt_scope_pass(reader, &body, module->syntax, statement);
    return kt_model_group(reader, statement->place,
                          kt_run_statements(reader, &body, &body, module->syntax->parts[1]));
}

static kt_model_node *run_action(kt_reader *reader, const kt_scope *scope, const kt_syntax *statement) {
    if (statement->kind == KT_SYNTAX_CHOICE) {
        const bool truth = kt_value_is_true(kt_evaluate(reader, scope, statement->parts[0]));
        return run_group(reader, scope, statement->place, statement->parts[truth ? 1 : 2]);
    }
    if (kt_word_listed("for intersection_for", statement->text)) {
        return run_loop(reader, scope, statement);
    }
    if (kt_same(statement->text, "children")) {
        return run_children(reader, scope, statement);
    }
    if (!kt_word_listed("let assert echo", statement->text)) {
        return run_module(reader, scope, statement);
    }
    kt_scope inner = {.outer = scope, .caller = scope};
    if (kt_same(statement->text, "let")) {
        kt_scope_let(reader, &inner, statement->parts[0]);
    } else if (kt_same(statement->text, "assert")) {
        kt_evaluate_assert(reader, scope, statement);
    }
    return run_group(reader, &inner, statement->place, statement->parts[1]);
}

static kt_model_node *run_statement(kt_reader *reader, const kt_scope *scope, const kt_syntax *statement) {
    if (statement->modifier == '*' || statement->modifier == '%') {
        return NULL;
    }
    kt_reader_enter(reader, statement->place);
    kt_model_node *shape = run_action(reader, scope, statement);
    reader->depth--;
    if (statement->modifier == '!' && !reader->only) {
        reader->only = shape;
        return NULL;
    }
    return shape;
}

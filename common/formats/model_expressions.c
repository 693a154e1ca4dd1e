// Evaluates a model's expressions.
#include "common/formats/model_reader.h"

typedef struct {
    kt_value *items;
    uint32_t count, capacity;
} growing_list;

typedef struct {
    kt_loop loop;
    growing_list *list;
    const kt_syntax *body;
} comprehension;

static void append(kt_reader *reader, growing_list *list, kt_value value) {
    if (list->count == list->capacity) {
        list->capacity = list->capacity ? 2 * list->capacity : 3;
        kt_value *items = KT_READER_NEW(reader, kt_value, list->capacity);
        list->items = list->count ? memcpy(items, list->items, list->count * sizeof *items) : items;
    }
    list->items[list->count++] = value;
}

static void generate(kt_reader *reader, const kt_scope *scope, const kt_syntax *item, growing_list *list);

static void generate_body(kt_loop *loop, kt_reader *reader, const kt_scope *scope) {
    generate(reader, scope, ((comprehension *)loop)->body, ((comprehension *)loop)->list);
}

static bool is_call_of(const kt_syntax *syntax, const char *name) {
    return syntax->kind == KT_SYNTAX_CALL && kt_same(syntax->text, name);
}

// Adds what one item of a list stands for, which may be none or many.
static void generate(kt_reader *reader, const kt_scope *scope, const kt_syntax *item, growing_list *list) {
    kt_reader_enter(reader, item->place);
    if (is_call_of(item, "for")) {
        comprehension body = {{generate_body}, list, item->parts[1]};
        kt_scope_loop(reader, scope, item->parts[0], &body.loop);
    } else if (is_call_of(item, "let")) {
        kt_scope inner = {.outer = scope, .caller = scope};
        kt_scope_let(reader, &inner, item->parts[0]);
        generate(reader, &inner, item->parts[1], list);
    } else if (item->kind == KT_SYNTAX_CHOICE) {
        const kt_syntax *chosen =
            item->parts[kt_value_is_true(kt_evaluate(reader, scope, item->parts[0])) ? 1 : 2];
        if (chosen) {
            generate(reader, scope, chosen, list);
        }
    } else {
        const kt_value value =
            kt_evaluate(reader, scope, item->kind == KT_SYNTAX_EACH ? item->parts[0] : item);
        const bool spread = item->kind == KT_SYNTAX_EACH && value.kind >= KT_VALUE_LIST;
        for (uint32_t i = 0; i < (spread ? value.count : 1); i++) {
            append(reader, list, spread ? kt_value_item(value, i) : value);
        }
    }
    reader->depth--;
}

static kt_value evaluate_list(kt_reader *reader, const kt_scope *scope, const kt_syntax *items) {
    growing_list list = {0};
    for (const kt_syntax *item = items; item; item = item->next) {
        generate(reader, scope, item, &list);
    }
    return (kt_value){KT_VALUE_LIST, list.count, .items = list.items};
}

static kt_value evaluate_range(kt_reader *reader, const kt_scope *scope, const kt_syntax *range) {
    double numbers[3] = {0, 0, 1};
    for (int k = 0; k < 3 && range->parts[k]; k++) {
        const kt_value value = kt_evaluate(reader, scope, range->parts[k]);
        if (value.kind != KT_VALUE_NUMBER) {
            kt_reader_stop(reader, range->parts[k]->place, "a range needs numbers, not %s",
                           kt_value_description(value));
        }
        numbers[k] = value.number;
    }
    if (!range->parts[2] && numbers[0] > numbers[1]) {
        kt_reader_stop(reader, range->place,
                       "the range [%g:%g] runs backwards, which versions of OpenSCAD read differently; give "
                       "its step, as in [%g:1:%g]",
                       numbers[0], numbers[1], numbers[0], numbers[1]);
    }
    // A last step that only rounding puts past the end is taken.
    const double steps = floor((numbers[1] - numbers[0]) / numbers[2] * (1 + 1e-15));
    if (!(steps < KT_MODEL_MOST_STEPS)) {
        kt_reader_stop(reader, range->place, "this range has more than the limit of %d items",
                       KT_MODEL_MOST_STEPS);
    }
    kt_value *items = KT_READER_NEW(reader, kt_value, 2);
    items[0] = kt_number_value(numbers[0]);
    items[1] = kt_number_value(numbers[2]);
    return (kt_value){KT_VALUE_RANGE, steps < 0 ? 0 : (uint32_t)steps + 1, .items = items};
}

void kt_evaluate_assert(kt_reader *reader, const kt_scope *scope, const kt_syntax *call) {
    const kt_syntax *condition = call->parts[0];
    if (condition && !kt_value_is_true(kt_evaluate(reader, scope, condition))) {
        const kt_value message =
            condition->next ? kt_evaluate(reader, scope, condition->next) : (kt_value){0};
        const bool explained = message.kind == KT_VALUE_STRING;
        kt_reader_stop(reader, call->place, "the model's assertion fails%s%.200s", explained ? ": " : "",
                       explained ? message.text : "");
    }
}

static kt_value evaluate_call(kt_reader *reader, const kt_scope *scope, const kt_syntax *call) {
    kt_scope inner = {.outer = scope, .caller = scope};
    if (kt_word_listed("let assert echo", call->text)) {
        if (kt_same(call->text, "let")) {
            kt_scope_let(reader, &inner, call->parts[0]);
        } else if (kt_same(call->text, "assert")) {
            kt_evaluate_assert(reader, scope, call);
        }
        return call->parts[1] ? kt_evaluate(reader, &inner, call->parts[1]) : (kt_value){0};
    }
    const kt_binding *function = kt_scope_find(reader, scope, call->text, KT_SYNTAX_FUNCTION, &inner.outer);
    if (function) {
        kt_scope_pass(reader, &inner, function->syntax, call);
        return kt_evaluate(reader, &inner, function->syntax->parts[1]);
    }
    const kt_syntax *first = call->parts[0];
    if (kt_same(call->text, "is_undef") && first && first->kind == KT_SYNTAX_VARIABLE &&
        !kt_scope_find(reader, scope, first->text, KT_SYNTAX_ASSIGN, NULL)) {
        return kt_boolean_value(true);
    }
    kt_value result = {0};
    if (!kt_call_function(&result, reader, call, evaluate_list(reader, scope, first))) {
        kt_scope_unknown(reader, scope, call, KT_SYNTAX_FUNCTION);
    }
    return result;
}

static kt_value evaluate_variable(kt_reader *reader, const kt_scope *scope, const kt_syntax *use) {
    const kt_binding *variable = kt_scope_find(reader, scope, use->text, KT_SYNTAX_ASSIGN, NULL);
    if (!variable) {
        kt_scope_unknown(reader, scope, use, KT_SYNTAX_ASSIGN);
    }
    return variable->value;
}

static kt_value evaluate_operator(kt_reader *reader, const kt_scope *scope, const kt_syntax *operation) {
    const kt_value left = kt_evaluate(reader, scope, operation->parts[0]);
    const char sign = operation->text[0];
    if (operation->kind == KT_SYNTAX_UNARY) {
        const kt_syntax product = {.text = "*", .place = operation->place};
        return sign == '!' ? kt_boolean_value(!kt_value_is_true(left))
                           : kt_value_operate(reader, &product, kt_number_value(sign == '-' ? -1 : 1), left);
    }
    const bool logical = sign == '&' || sign == '|';
    if (logical && kt_value_is_true(left) == (sign == '|')) {
        return kt_boolean_value(sign == '|');
    }
    const kt_value right = kt_evaluate(reader, scope, operation->parts[1]);
    if (operation->kind == KT_SYNTAX_INDEX) {
        const bool within = left.kind == KT_VALUE_LIST && right.kind == KT_VALUE_NUMBER &&
                            right.number >= 0 && right.number < left.count;
        return within ? left.items[(uint32_t)right.number] : (kt_value){0};
    }
    return logical ? kt_boolean_value(kt_value_is_true(right))
                   : kt_value_operate(reader, operation, left, right);
}

static kt_value evaluate(kt_reader *reader, const kt_scope *scope, const kt_syntax *expression) {
    switch (expression->kind) {
    case KT_SYNTAX_NUMBER:
        return kt_number_value(expression->number);
    case KT_SYNTAX_STRING:
        return (kt_value){KT_VALUE_STRING, .text = expression->text};
    case KT_SYNTAX_VARIABLE:
        return evaluate_variable(reader, scope, expression);
    case KT_SYNTAX_UNARY:
    case KT_SYNTAX_BINARY:
    case KT_SYNTAX_INDEX:
        return evaluate_operator(reader, scope, expression);
    case KT_SYNTAX_LIST:
        return evaluate_list(reader, scope, expression->parts[0]);
    case KT_SYNTAX_RANGE:
        return evaluate_range(reader, scope, expression);
    default:
        break;
    }
    if (expression->kind == KT_SYNTAX_CHOICE && kt_same(expression->text, "?")) {
        const bool truth = kt_value_is_true(kt_evaluate(reader, scope, expression->parts[0]));
        return kt_evaluate(reader, scope, expression->parts[truth ? 1 : 2]);
    }
    if (expression->kind != KT_SYNTAX_CALL || is_call_of(expression, "for")) {
        kt_reader_stop(reader, expression->place, "'%s' makes values only inside [ ]", expression->text);
    }
    return evaluate_call(reader, scope, expression);
}

kt_value kt_evaluate(kt_reader *reader, const kt_scope *scope, const kt_syntax *expression) {
    kt_reader_enter(reader, expression->place);
    const kt_value value = evaluate(reader, scope, expression);
    reader->depth--;
    return value;
}

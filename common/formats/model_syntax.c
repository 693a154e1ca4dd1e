// OpenSCAD's grammar, by recursive descent.
#include "common/formats/model_reader.h"

// From the loosest to the tightest.
static const char *const BINARY_OPERATORS[] = {"||", "&&", "== !=", "< <= > >=", "+ -", "* / %"};

static kt_syntax *parse_expression(kt_reader *reader);
static kt_syntax **parse_statement(kt_reader *reader, kt_syntax **link);

static bool is_at(const kt_reader *reader, const char *text) {
    return (reader->token.kind == KT_TOKEN_SYMBOL || reader->token.kind == KT_TOKEN_NAME) &&
           kt_same(reader->token.text, text);
}

static bool accept(kt_reader *reader, const char *text) {
    const bool found = is_at(reader, text);
    if (found) {
        kt_reader_advance(reader);
    }
    return found;
}

static _Noreturn void unexpected(kt_reader *reader, const char *wanted) {
    if (reader->token.kind == KT_TOKEN_END) {
        kt_reader_stop(reader, reader->token.place, "expected %s, but the model ends", wanted);
    }
    kt_reader_stop(reader, reader->token.place, "expected %s, found '%.40s'", wanted, reader->token.text);
}

static void expect(kt_reader *reader, const char *symbol) {
    if (!accept(reader, symbol)) {
        unexpected(reader, (char[]){'\'', symbol[0], '\'', '\0'});
    }
}

// Takes the current token as its place and text.
static kt_syntax *take(kt_reader *reader, kt_syntax_kind kind) {
    kt_syntax *syntax = KT_READER_NEW(reader, kt_syntax, 1);
    *syntax = (kt_syntax){.kind = kind,
                          .place = reader->token.place,
                          .text = reader->token.text,
                          .number = reader->token.number};
    kt_reader_advance(reader);
    return syntax;
}

static kt_syntax *take_name(kt_reader *reader, kt_syntax_kind kind, const char *wanted) {
    if (reader->token.kind != KT_TOKEN_NAME) {
        unexpected(reader, wanted);
    }
    return take(reader, kind);
}

// In "r=1,5" the 5 would be the next argument, and take the place of some parameter.
static void refuse_decimal_comma(kt_reader *reader, const char *label) {
    const char *next = reader->at;
    if (is_at(reader, ",") && next < reader->end && kt_is_digit(next[0]) && kt_is_digit(next[-2])) {
        kt_reader_stop(reader, reader->token.place,
                       "'%.60s' seems to have a decimal comma; write a point, or name the next argument",
                       label);
    }
}

// Arguments, or parameters: a bare name is then a variable without a label.
static kt_syntax *parse_arguments(kt_reader *reader) {
    kt_syntax *first = NULL;
    expect(reader, "(");
    for (kt_syntax **link = &first; !accept(reader, ")"); link = &(*link)->next) {
        *link = parse_expression(reader);
        if ((*link)->kind == KT_SYNTAX_VARIABLE && accept(reader, "=")) {
            const char *label = (*link)->text;
            *link = parse_expression(reader);
            (*link)->label = label;
            refuse_decimal_comma(reader, label);
        }
        if (!accept(reader, ",") && !is_at(reader, ")")) {
            unexpected(reader, "',' or ')'");
        }
    }
    return first;
}

static kt_syntax *parse_condition(kt_reader *reader) {
    kt_syntax *choice = take(reader, KT_SYNTAX_CHOICE);
    expect(reader, "(");
    choice->parts[0] = parse_expression(reader);
    expect(reader, ")");
    return choice;
}

static kt_syntax *parse_list(kt_reader *reader) {
    kt_syntax *list = take(reader, KT_SYNTAX_LIST);
    for (kt_syntax **link = &list->parts[0]; !accept(reader, "]"); link = &(*link)->next) {
        *link = parse_expression(reader);
        if (link == &list->parts[0] && accept(reader, ":")) {
            list->kind = KT_SYNTAX_RANGE;
            list->parts[1] = parse_expression(reader);
            if (accept(reader, ":")) {
                list->parts[2] = list->parts[1];
                list->parts[1] = parse_expression(reader);
            }
            expect(reader, "]");
            break;
        }
        if (!accept(reader, ",") && !is_at(reader, "]")) {
            unexpected(reader, "',' or ']'");
        }
    }
    return list;
}

static kt_syntax *parse_named(kt_reader *reader) {
    if (is_at(reader, "function")) {
        kt_reader_stop(reader, reader->token.place,
                       "OpenSCAD's function literals are not supported; define a named function");
    }
    if (is_at(reader, "if")) {
        kt_syntax *choice = parse_condition(reader);
        choice->parts[1] = parse_expression(reader);
        choice->parts[2] = accept(reader, "else") ? parse_expression(reader) : NULL;
        return choice;
    }
    kt_syntax *named = take(reader, KT_SYNTAX_VARIABLE);
    if (kt_same(named->text, "each")) {
        named->kind = KT_SYNTAX_EACH;
        named->parts[0] = parse_expression(reader);
    } else if (is_at(reader, "(")) {
        named->kind = KT_SYNTAX_CALL;
        named->parts[0] = parse_arguments(reader);
        const bool goes_on =
            !is_at(reader, ";") && !is_at(reader, ")") && !is_at(reader, ",") && !is_at(reader, "]");
        if (kt_word_listed("let for", named->text) ||
            (goes_on && kt_word_listed("assert echo", named->text))) {
            named->parts[1] = parse_expression(reader);
        }
    }
    return named;
}

static kt_syntax *parse_primary(kt_reader *reader) {
    if (reader->token.kind == KT_TOKEN_NUMBER || reader->token.kind == KT_TOKEN_STRING) {
        return take(reader, reader->token.kind == KT_TOKEN_NUMBER ? KT_SYNTAX_NUMBER : KT_SYNTAX_STRING);
    }
    if (reader->token.kind == KT_TOKEN_NAME) {
        return parse_named(reader);
    }
    if (is_at(reader, "[")) {
        return parse_list(reader);
    }
    if (!accept(reader, "(")) {
        unexpected(reader, "a value");
    }
    kt_syntax *inner = parse_expression(reader);
    expect(reader, ")");
    return inner;
}

static kt_syntax *parse_indexed(kt_reader *reader) {
    kt_syntax *value = parse_primary(reader);
    while (is_at(reader, "[") || is_at(reader, ".")) {
        kt_syntax *index = take(reader, KT_SYNTAX_INDEX);
        index->parts[0] = value;
        if (kt_same(index->text, "[")) {
            index->parts[1] = parse_expression(reader);
            expect(reader, "]");
        } else if (is_at(reader, "x") || is_at(reader, "y") || is_at(reader, "z")) {
            index->parts[1] = take(reader, KT_SYNTAX_NUMBER);
            index->parts[1]->number = index->parts[1]->text[0] - 'x';
        } else {
            unexpected(reader, "x, y or z");
        }
        value = index;
    }
    return value;
}

static kt_syntax *parse_unary(kt_reader *reader) {
    kt_reader_enter(reader, reader->token.place);
    kt_syntax *value = NULL;
    if (is_at(reader, "-") || is_at(reader, "+") || is_at(reader, "!")) {
        value = take(reader, KT_SYNTAX_UNARY);
        value->parts[0] = parse_unary(reader);
    } else {
        value = parse_indexed(reader);
        if (is_at(reader, "^")) {
            kt_syntax *power = take(reader, KT_SYNTAX_BINARY);
            power->parts[0] = value;
            power->parts[1] = parse_unary(reader);
            value = power;
        }
    }
    reader->depth--;
    return value;
}

// How tightly the current token binds, from 1; 0 if it is no binary operator.
static size_t binding_power(const kt_reader *reader) {
    for (size_t i = 0; reader->token.kind == KT_TOKEN_SYMBOL && i < KT_COUNT_OF(BINARY_OPERATORS); i++) {
        if (kt_word_listed(BINARY_OPERATORS[i], reader->token.text)) {
            return i + 1;
        }
    }
    return 0;
}

static kt_syntax *parse_binary(kt_reader *reader, size_t looser) {
    kt_syntax *left = parse_unary(reader);
    for (size_t power = binding_power(reader); power > looser; power = binding_power(reader)) {
        kt_syntax *operation = take(reader, KT_SYNTAX_BINARY);
        operation->parts[0] = left;
        operation->parts[1] = parse_binary(reader, power);
        left = operation;
    }
    return left;
}

static kt_syntax *parse_expression(kt_reader *reader) {
    kt_syntax *value = parse_binary(reader, 0);
    if (!is_at(reader, "?")) {
        return value;
    }
    kt_reader_enter(reader, reader->token.place);
    kt_syntax *choice = take(reader, KT_SYNTAX_CHOICE);
    choice->parts[0] = value;
    choice->parts[1] = parse_expression(reader);
    expect(reader, ":");
    choice->parts[2] = parse_expression(reader);
    reader->depth--;
    return choice;
}

static kt_syntax *parse_definition(kt_reader *reader, kt_syntax_kind kind) {
    kt_syntax *definition = take_name(reader, kind, "a name");
    definition->parts[0] = parse_arguments(reader);
    for (const kt_syntax *parameter = definition->parts[0]; parameter; parameter = parameter->next) {
        if (!parameter->label && parameter->kind != KT_SYNTAX_VARIABLE) {
            kt_reader_stop(reader, parameter->place, "expected a parameter's name");
        }
    }
    if (kind == KT_SYNTAX_MODULE) {
        parse_statement(reader, &definition->parts[1]);
    } else {
        expect(reader, "=");
        definition->parts[1] = parse_expression(reader);
        expect(reader, ";");
    }
    return definition;
}

static kt_syntax *parse_action(kt_reader *reader) {
    if (is_at(reader, "if")) {
        kt_syntax *choice = parse_condition(reader);
        parse_statement(reader, &choice->parts[1]);
        if (accept(reader, "else")) {
            parse_statement(reader, &choice->parts[2]);
        }
        return choice;
    }
    kt_syntax *action = take_name(reader, KT_SYNTAX_CALL, "a statement");
    if (kt_word_listed("include use", action->text) && is_at(reader, "<")) {
        kt_reader_stop(
            reader, action->place,
            "OpenSCAD's %s <...> is not supported; export the model as .csg, which needs no other file",
            action->text);
    }
    if (accept(reader, "=")) {
        action->kind = KT_SYNTAX_ASSIGN;
        action->parts[0] = parse_expression(reader);
        expect(reader, ";");
        return action;
    }
    action->parts[0] = parse_arguments(reader);
    if (reader->token.kind == KT_TOKEN_END || is_at(reader, "}")) {
        unexpected(reader, "';'");
    }
    parse_statement(reader, &action->parts[1]);
    return action;
}

// Adds what it reads at `link`, a block's statements one by one. Returns the link after them.
static kt_syntax **parse_statement(kt_reader *reader, kt_syntax **link) {
    kt_reader_enter(reader, reader->token.place);
    char modifier = '\0';
    while (reader->token.kind == KT_TOKEN_SYMBOL && kt_word_listed("* % ! #", reader->token.text)) {
        modifier = (char)(modifier && modifier != '#' ? modifier : reader->token.text[0]);
        kt_reader_advance(reader);
    }
    if (!modifier && accept(reader, "{")) {
        while (!accept(reader, "}")) {
            if (reader->token.kind == KT_TOKEN_END) {
                unexpected(reader, "'}'");
            }
            link = parse_statement(reader, link);
        }
    } else if (modifier || !accept(reader, ";")) {
        *link = accept(reader, "module")     ? parse_definition(reader, KT_SYNTAX_MODULE)
                : accept(reader, "function") ? parse_definition(reader, KT_SYNTAX_FUNCTION)
                                             : parse_action(reader);
        (*link)->modifier = modifier;
        link = &(*link)->next;
    }
    reader->depth--;
    return link;
}

kt_syntax *kt_parse_statements(kt_reader *reader) {
    kt_syntax *first = NULL;
    for (kt_syntax **link = &first; reader->token.kind != KT_TOKEN_END;) {
        link = parse_statement(reader, link);
    }
    return first;
}

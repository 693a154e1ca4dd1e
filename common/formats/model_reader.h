// The model language's insides: text becomes tokens, then syntax, and that is evaluated to shapes.
// All memory is the model's arena, so an error leaves by one jump, from any depth.
#ifndef KATACHI_FORMATS_MODEL_READER_H
#define KATACHI_FORMATS_MODEL_READER_H

#include <setjmp.h>

#include "common/core/words.h"
#include "common/formats/model.h"

typedef enum {
    KT_TOKEN_END,
    KT_TOKEN_SYMBOL,
    KT_TOKEN_NAME,
    KT_TOKEN_NUMBER,
    KT_TOKEN_STRING
} kt_token_kind;

typedef struct {
    kt_token_kind kind;
    kt_model_place place;
    const char *text;
    double number;
} kt_token;

// What `parts` holds is given for each; lists are linked by `next`.
typedef enum {
    KT_SYNTAX_NUMBER,
    KT_SYNTAX_STRING,
    KT_SYNTAX_VARIABLE,
    KT_SYNTAX_UNARY,    // operand
    KT_SYNTAX_BINARY,   // left, right
    KT_SYNTAX_INDEX,    // list, index
    KT_SYNTAX_LIST,     // items
    KT_SYNTAX_RANGE,    // start, end, step
    KT_SYNTAX_CHOICE,   // condition, then, else: an expression or a statement
    KT_SYNTAX_CALL,     // arguments, then a module's children, or the expression after let, for or assert
    KT_SYNTAX_EACH,     // list
    KT_SYNTAX_ASSIGN,   // value
    KT_SYNTAX_FUNCTION, // parameters, expression
    KT_SYNTAX_MODULE,   // parameters, statements
} kt_syntax_kind;

typedef struct kt_syntax {
    kt_syntax_kind kind;
    char modifier; // of a statement: one of * % ! #, or 0
    kt_model_place place;
    const char *text;  // a name, an operator or a string
    const char *label; // a named argument's or a parameter's name
    double number;
    struct kt_syntax *parts[3], *next;
} kt_syntax;

typedef enum {
    KT_VALUE_UNDEFINED,
    KT_VALUE_BOOLEAN,
    KT_VALUE_NUMBER,
    KT_VALUE_STRING,
    KT_VALUE_LIST,
    KT_VALUE_RANGE // `items` are its start and step
} kt_value_kind;

typedef struct kt_value {
    kt_value_kind kind;
    uint32_t count;
    union {
        double number;
        const char *text;
        const struct kt_value *items;
    };
} kt_value;

typedef struct kt_binding {
    const char *name;
    kt_syntax_kind kind; // KT_SYNTAX_ASSIGN for a variable
    bool ready;
    const kt_syntax *syntax;
    kt_value value;
    struct kt_binding *older;
} kt_binding;

// Names are looked for along `outer`, but those that begin with $ along `caller`.
typedef struct kt_scope {
    const struct kt_scope *outer, *caller;
    kt_binding *newest;
    const kt_syntax
        *invocation; // if this is a module's body: the statement in `caller` that has its children
} kt_scope;

typedef struct {
    kt_model *model;
    kt_error *error;
    jmp_buf stop;
    const char *at, *end;
    kt_model_place place;
    kt_token token;
    char *spare; // of the arena's newest block
    size_t spare_size, bytes, steps, node_count;
    int depth;
    kt_model_node *only; // the statement marked with !
} kt_reader;

// model.c
_Noreturn void kt_reader_stop(kt_reader *reader, kt_model_place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void *kt_reader_take(kt_reader *reader, size_t count, size_t size) __attribute__((returns_nonnull));
#define KT_READER_NEW(reader, type, count) ((type *)kt_reader_take((reader), (count), sizeof(type)))
// Counts a step and one level of nesting; the caller undoes the latter with reader->depth--.
void kt_reader_enter(kt_reader *reader, kt_model_place place);

// model_tokens.c
void kt_reader_advance(kt_reader *reader);

// model_syntax.c
kt_syntax *kt_parse_statements(kt_reader *reader);

// model_scopes.c
kt_binding *kt_scope_bind(kt_reader *reader, kt_scope *scope, const char *name, kt_value value);
// NULL if there is none. `home` may be NULL.
const kt_binding *kt_scope_find(kt_reader *reader, const kt_scope *scope, const char *name,
                                kt_syntax_kind kind, const kt_scope **home);
_Noreturn void kt_scope_unknown(kt_reader *reader, const kt_scope *scope, const kt_syntax *use,
                                kt_syntax_kind kind);
// Binds the definitions and assignments among `statements`.
void kt_scope_declare(kt_reader *reader, kt_scope *scope, const kt_syntax *statements);
// Binds each named argument in turn, as let() does.
void kt_scope_let(kt_reader *reader, kt_scope *scope, const kt_syntax *arguments);
// Binds a definition's parameters from a call in scope->caller.
void kt_scope_pass(kt_reader *reader, kt_scope *scope, const kt_syntax *definition, const kt_syntax *call);

// A loop's body embeds this as its first member.
typedef struct kt_loop {
    void (*run)(struct kt_loop *self, kt_reader *reader, const kt_scope *scope);
} kt_loop;
void kt_scope_loop(kt_reader *reader, const kt_scope *scope, const kt_syntax *variables, kt_loop *body);

// model_expressions.c
kt_value kt_evaluate(kt_reader *reader, const kt_scope *scope, const kt_syntax *expression);
void kt_evaluate_assert(kt_reader *reader, const kt_scope *scope, const kt_syntax *call);

// model_values.c
static inline kt_value kt_number_value(double number) {
    return (kt_value){KT_VALUE_NUMBER, .number = number};
}

static inline kt_value kt_boolean_value(bool truth) {
    return (kt_value){KT_VALUE_BOOLEAN, .number = truth};
}

const char *kt_value_description(kt_value value);
bool kt_value_is_true(kt_value value);
// Of a list or a range.
kt_value kt_value_item(kt_value sequence, uint32_t index);
kt_value kt_value_operate(kt_reader *reader, const kt_syntax *operation, kt_value left, kt_value right);

// model_functions.c. False if there is no such function.
bool kt_call_function(kt_value *result, kt_reader *reader, const kt_syntax *call, kt_value arguments);
void kt_offer_functions(kt_hint *hint);
// Exact at multiples of a right angle.
double kt_sine_of_degrees(double degrees);

// model_statements.c. The shapes of the statements, linked by `next`.
kt_model_node *kt_run_statements(kt_reader *reader, const kt_scope *outer, const kt_scope *caller,
                                 const kt_syntax *statements);
// A node over `children`, which may be NULL; they must all be flat or all solid.
kt_model_node *kt_model_node_new(kt_reader *reader, kt_model_kind kind, kt_model_place place,
                                 kt_model_node *children);
// The one child itself, or their union.
kt_model_node *kt_model_group(kt_reader *reader, kt_model_place place, kt_model_node *children);

static inline bool kt_model_is_nothing(const kt_model_node *node) {
    return node->kind == KT_MODEL_UNION && !node->first_child;
}

// model_modules.c. NULL if there is no such module.
kt_model_node *kt_call_module(kt_reader *reader, const kt_scope *scope, const kt_syntax *call);
void kt_offer_modules(kt_hint *hint);

#endif

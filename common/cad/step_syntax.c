#include "common/cad/step_syntax.h"

#include <ctype.h>
#include <limits.h>
#include <string.h>
#include <strings.h>

#include "common/core/memory.h"

#define OPENING "ISO-10303-21"
#define CLOSING "END-ISO-10303-21"
#define REMEDY "; export the file again"

enum {
    MOST_NESTING = 64,   // real files nest lists three or four deep
    MOST_PREAMBLE = 4096 // bytes before the opening keyword: a byte-order mark, or a vault's stamp
};

typedef enum {
    TOKEN_END,
    TOKEN_DAMAGE,
    TOKEN_KEYWORD,
    TOKEN_ENTITY,
    TOKEN_VALUE,
    TOKEN_MARK, // one of ( ) , = ;
} token_kind;

// A place where an entity is defined, or referred to.
typedef struct {
    long entity;
    size_t line;
} mention;

typedef KT_LIST(mention) mention_list;

typedef struct {
    mention_list definitions, references;
    bool out_of_memory, too_deep;
    const char *next, *end;
    size_t line;
    token_kind kind; // of the current token, which runs from `start` to `next`
    const char *start;
    long entity;
} scanner;

// Entities with one of these in their keyword say nothing of shape or place. Ordinary files have some that
// refer to nothing.
static const char *const COSMETIC[] = {
    "STYLE",        "_PRESENTATION", "LAYER",    "COLOUR",   "ANNOTATION", "DRAUGHTING",
    "PERSON",       "ORGANIZATION",  "APPROVAL", "DATE",     "CATEGORY",   "SECURITY",
    "INVISIBILITY", "TOLERANCE",     "DATUM",    "PROPERTY", "ASPECT",     "DIMENSIONAL_CHARACTERISTIC"};

static int peek(const scanner *text, size_t ahead) {
    return (size_t)(text->end - text->next) > ahead ? (unsigned char)text->next[ahead] : EOF;
}

static void take(scanner *text) {
    text->line += *text->next++ == '\n';
}

static void skip_blanks(scanner *text) {
    for (bool comment = false; peek(text, 0) != EOF; take(text)) {
        if (peek(text, 0) == (comment ? '*' : '/') && peek(text, 1) == (comment ? '/' : '*')) {
            comment = !comment;
            take(text);
        } else if (!comment && !isspace(peek(text, 0))) {
            return;
        }
    }
}

static size_t skip_digits(scanner *text) {
    const char *first = text->next;
    while (isdigit(peek(text, 0))) {
        text->next++;
    }
    return (size_t)(text->next - first);
}

static token_kind scan_number(scanner *text) {
    text->next += peek(text, 0) == '-' || peek(text, 0) == '+';
    size_t digits = skip_digits(text);
    if (peek(text, 0) == '.') {
        text->next++;
        digits += skip_digits(text);
    }
    if (digits > 0 && toupper(peek(text, 0)) == 'E') {
        text->next++;
        text->next += peek(text, 0) == '-' || peek(text, 0) == '+';
        digits = skip_digits(text);
    }
    return digits > 0 ? TOKEN_VALUE : TOKEN_DAMAGE;
}

// Exporters leave apostrophes undoubled, so, as in the kernel, only one before a comma or bracket ends a
// text.
static token_kind scan_text(scanner *text) {
    const size_t line = text->line;
    for (take(text); peek(text, 0) != EOF; take(text)) {
        size_t ahead = 1;
        while (peek(text, 0) == '\'' && isspace(peek(text, ahead))) {
            ahead++;
        }
        const int after = peek(text, ahead);
        if (peek(text, 0) == '\'' && (after == ',' || after == ')' || after == '/')) {
            take(text);
            return TOKEN_VALUE;
        }
    }
    text->line = line;
    return TOKEN_END;
}

static void skip_word(scanner *text) {
    do {
        text->next++;
    } while (isalnum(peek(text, 0)) || peek(text, 0) == '_' || peek(text, 0) == '-');
}

static token_kind scan_token(scanner *text) {
    const int first = peek(text, 0);
    if (first == EOF) {
        return TOKEN_END;
    }
    if (first == '\'') {
        return scan_text(text);
    }
    if (first == '#') {
        text->entity = 0;
        for (text->next++; isdigit(peek(text, 0)) && text->entity <= INT_MAX; text->next++) {
            text->entity = 10 * text->entity + (peek(text, 0) - '0');
        }
        return text->next > text->start + 1 && text->entity <= INT_MAX ? TOKEN_ENTITY : TOKEN_DAMAGE;
    }
    if (first == '"' || (first == '.' && !isdigit(peek(text, 1)))) { // a bit string, or an enumeration
        skip_word(text);
        const bool closed = peek(text, 0) == first;
        text->next += closed;
        return closed ? TOKEN_VALUE : TOKEN_DAMAGE;
    }
    if (isdigit(first) || first == '-' || first == '+' || first == '.') {
        return scan_number(text);
    }
    if (isalpha(first) || first == '_' || first == '!') {
        skip_word(text);
        return TOKEN_KEYWORD;
    }
    text->next++;
    return first == '$' || first == '*'      ? TOKEN_VALUE
           : first && strchr("(),=;", first) ? TOKEN_MARK
                                             : TOKEN_DAMAGE;
}

static void advance(scanner *text) {
    skip_blanks(text);
    text->start = text->next;
    text->kind = scan_token(text);
}

static bool at_mark(const scanner *text, char mark) {
    return text->kind == TOKEN_MARK && *text->start == mark;
}

static bool accept_mark(scanner *text, char mark) {
    const bool found = at_mark(text, mark);
    if (found) {
        advance(text);
    }
    return found;
}

static void note(scanner *text, mention_list *list) {
    text->out_of_memory = !KT_PUSH(list, (mention){text->entity, text->line}) || text->out_of_memory;
}

static bool at_cosmetic(const scanner *text) {
    bool found = false;
    for (size_t i = 0; i < KT_COUNT_OF(COSMETIC) && !found; i++) {
        found =
            memmem(text->start, (size_t)(text->next - text->start), COSMETIC[i], strlen(COSMETIC[i])) != NULL;
    }
    return found;
}

static bool parse_list(scanner *text, int depth);

static bool parse_parameter(scanner *text, int depth) {
    const token_kind kind = text->kind;
    if (kind == TOKEN_ENTITY && text->entity != 0) { // some exporters write #0 for nothing
        note(text, &text->references);
    }
    if (kind == TOKEN_VALUE || kind == TOKEN_ENTITY || kind == TOKEN_KEYWORD) {
        advance(text);
    }
    return kind == TOKEN_VALUE || kind == TOKEN_ENTITY || parse_list(text, depth + 1);
}

static bool parse_list(scanner *text, int depth) {
    text->too_deep = depth >= MOST_NESTING;
    if (text->too_deep || !accept_mark(text, '(')) {
        return false;
    }
    while (!accept_mark(text, ')')) {
        if (!parse_parameter(text, depth) || (!accept_mark(text, ',') && !at_mark(text, ')'))) {
            return false;
        }
    }
    return true;
}

// KEYWORD, KEYWORD(...), or a complex entity: (KEYWORD(...) KEYWORD(...) ...).
static bool parse_record(scanner *text) {
    const bool complex = accept_mark(text, '(');
    const size_t reference_count = text->references.count;
    bool cosmetic = false;
    do {
        if (text->kind != TOKEN_KEYWORD) {
            return false;
        }
        cosmetic = cosmetic || at_cosmetic(text);
        advance(text);
        if (at_mark(text, '(') && !parse_list(text, 0)) {
            return false;
        }
    } while (complex && !accept_mark(text, ')'));
    text->references.count = cosmetic ? reference_count : text->references.count;
    return accept_mark(text, ';');
}

static bool at_closing(const scanner *text) {
    return text->kind == TOKEN_KEYWORD && (size_t)(text->next - text->start) == strlen(CLOSING) &&
           strncasecmp(text->start, CLOSING, strlen(CLOSING)) == 0;
}

static bool fail_at(const scanner *text, kt_error *error) {
    if (text->too_deep) {
        return KT_FAIL(error, KT_ERROR_INPUT, "line %zu: lists nest more than the limit of %d deep" REMEDY,
                       text->line, MOST_NESTING);
    }
    if (text->kind == TOKEN_END || text->next == text->end) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "line %zu: the file is cut short, before its " CLOSING "; copy or export it again",
                       text->line);
    }
    char shown[24] = {0};
    for (size_t i = 0; i + 1 < sizeof shown && text->start + i < text->end && text->start[i] != '\n'; i++) {
        shown[i] = isprint((unsigned char)text->start[i]) ? text->start[i] : '?';
    }
    return KT_FAIL(error, KT_ERROR_INPUT, "line %zu: not STEP syntax at \"%s\"" REMEDY, text->line, shown);
}

static bool parse_file(kt_bytes *exchange, scanner *text, kt_bytes file, kt_error *error) {
    const size_t head = file.size < MOST_PREAMBLE ? file.size : MOST_PREAMBLE;
    const char *opening = head > 0 ? memmem(file.data, head, OPENING ";", strlen(OPENING) + 1) : NULL;
    opening = opening || head == 0 ? opening : memmem(file.data, head, OPENING, strlen(OPENING));
    if (!opening && head > 0 && memmem(file.data, head, "I\0S\0O\0-", strlen("I.S.O.-"))) {
        return KT_FAIL(error, KT_ERROR_INPUT, "it was saved as UTF-16, which STEP forbids; save it as UTF-8");
    }
    if (!opening) {
        return KT_FAIL(error, KT_ERROR_INPUT, "line 1: not a STEP file, which begins with " OPENING REMEDY);
    }
    *text = (scanner){.next = file.data, .end = file.data + file.size, .line = 1};
    while (text->next < opening) {
        take(text);
    }
    for (advance(text); !at_closing(text);) {
        if (text->kind == TOKEN_ENTITY) {
            note(text, &text->definitions);
            advance(text);
            if (!accept_mark(text, '=')) {
                return fail_at(text, error);
            }
        }
        if (!parse_record(text)) {
            return fail_at(text, error);
        }
    }
    advance(text);
    *exchange = (kt_bytes){opening, (size_t)(text->next - opening)};
    return (at_mark(text, ';') || fail_at(text, error)) && (!text->out_of_memory || KT_FAIL_MEMORY(error));
}

static int compare_entities(const void *a, const void *b) {
    const long difference = ((const mention *)a)->entity - ((const mention *)b)->entity;
    return (difference > 0) - (difference < 0);
}

// The kernel takes a reference to an undefined entity for one to some other, without a word.
static bool check_mentions(const mention_list *definitions, const mention_list *references, kt_error *error) {
    if (definitions->count == 0) {
        return KT_FAIL(error, KT_ERROR_INPUT, "its DATA section is empty" REMEDY);
    }
    qsort(definitions->items, definitions->count, sizeof(mention), compare_entities);
    for (const mention *again = definitions->items + 1; again < definitions->items + definitions->count;
         again++) {
        if (again->entity == again[-1].entity) {
            return KT_FAIL(error, KT_ERROR_INPUT, "line %zu: #%ld is also defined on line %zu" REMEDY,
                           again->line, again->entity, again[-1].line);
        }
    }
    for (size_t i = 0; i < references->count; i++) {
        const mention *reference = &references->items[i];
        if (!bsearch(reference, definitions->items, definitions->count, sizeof(mention), compare_entities)) {
            return KT_FAIL(error, KT_ERROR_INPUT, "line %zu: #%ld is used but never defined" REMEDY,
                           reference->line, reference->entity);
        }
    }
    return true;
}

static void free_mentions(scanner *text) {
    KT_LIST_FREE(&text->definitions);
    KT_LIST_FREE(&text->references);
}

bool kt_step_check_syntax(kt_bytes *exchange, kt_bytes file, kt_error *error) {
    scanner text = {0};
    const bool sound = parse_file(exchange, &text, file, error) &&
                       check_mentions(&text.definitions, &text.references, error);
    free_mentions(&text);
    return sound;
}

size_t kt_step_line_of(kt_bytes file, long entity) {
    scanner text = {0};
    kt_bytes exchange;
    kt_error ignored;
    parse_file(&exchange, &text, file, &ignored);
    size_t line = 0;
    for (size_t i = 0; i < text.definitions.count && line == 0; i++) {
        line = text.definitions.items[i].entity == entity ? text.definitions.items[i].line : 0;
    }
    free_mentions(&text);
    return line;
}

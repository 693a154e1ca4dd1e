// Clauses and gates for CaDiCaL. A literal is a variable's number, negated for its opposite.
#ifndef KATACHI_DRAWING_SAT_H
#define KATACHI_DRAWING_SAT_H

#include "common/core/memory.h"
#include "services/drawing/search/deadline.h"
#include "services/drawing/search/key_map.h"

enum {
    KT_TRUE = 1,
    KT_FALSE = -1
};

typedef KT_LIST(int) kt_literals;

typedef struct {
    struct CCaDiCaL *solver;
    int variable_count;
    kt_key_map gates;
    kt_deadline *deadline;
    bool failed;
} kt_sat;

// Variables 2 to `reserved` are the caller's.
void kt_sat_open(kt_sat *sat, int reserved, kt_deadline *deadline);
void kt_sat_close(kt_sat *sat);

int kt_sat_variable(kt_sat *sat);
void kt_sat_clause(kt_sat *sat, const int *literals, size_t count);
#define KT_CLAUSE(sat, ...)                                                                                  \
    kt_sat_clause((sat), (const int[]){__VA_ARGS__}, sizeof((const int[]){__VA_ARGS__}) / sizeof(int))

// Appends to a list; sets `failed` if memory runs out.
void kt_sat_note(kt_sat *sat, kt_literals *list, int literal);

// A literal that equals the expression. Equal expressions share one.
int kt_sat_and(kt_sat *sat, int a, int b);
int kt_sat_or(kt_sat *sat, int a, int b);
int kt_sat_differ(kt_sat *sat, int a, int b);

// Whether the clauses can hold with the assumptions true. False once the time is up.
bool kt_sat_solve(kt_sat *sat, const kt_literals *assumptions);

// After kt_sat_solve was true, and before any other call.
bool kt_sat_holds(const kt_sat *sat, int literal);

// Whether the assumption is among those that made kt_sat_solve false, in time. Ask before any other call.
bool kt_sat_blames(const kt_sat *sat, int assumption);

#endif

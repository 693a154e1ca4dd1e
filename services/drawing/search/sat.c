#include "services/drawing/search/sat.h"

#include <ccadical.h>

#include "common/core/sort.h"

enum {
    SATISFIABLE = 10
};

static int must_stop(void *deadline) {
    return kt_is_late(deadline);
}

void kt_sat_open(kt_sat *sat, int reserved, kt_deadline *deadline) {
    *sat = (kt_sat){.solver = ccadical_init(), .variable_count = reserved, .deadline = deadline};
    ccadical_set_option(sat->solver, "quiet", 1);
    ccadical_set_terminate(sat->solver, deadline, must_stop);
    ccadical_add(sat->solver, KT_TRUE);
    ccadical_add(sat->solver, 0);
    for (int variable = 2; variable <= reserved; variable++) {
        ccadical_freeze(sat->solver, variable);
    }
}

void kt_sat_close(kt_sat *sat) {
    ccadical_release(sat->solver);
    kt_key_map_free(&sat->gates);
}

int kt_sat_variable(kt_sat *sat) {
    return ++sat->variable_count;
}

void kt_sat_clause(kt_sat *sat, const int *literals, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (literals[i] == KT_TRUE) {
            return;
        }
    }
    for (size_t i = 0; i < count; i++) {
        ccadical_add(sat->solver, literals[i]);
    }
    ccadical_add(sat->solver, 0);
}

void kt_sat_note(kt_sat *sat, kt_literals *list, int literal) {
    sat->failed = sat->failed || !KT_PUSH(list, literal);
}

// The gate's variable, and whether it is new.
static bool find_gate(int *gate, kt_sat *sat, int first, int second) {
    uint32_t *slot = kt_key_map_at(&sat->gates, kt_keyed((uint32_t)first, (uint32_t)second));
    sat->failed = sat->failed || !slot;
    const bool is_new = slot && !*slot;
    if (is_new) {
        *slot = (uint32_t)kt_sat_variable(sat);
    }
    *gate = slot ? (int)*slot : KT_FALSE;
    return is_new;
}

int kt_sat_and(kt_sat *sat, int a, int b) {
    if (a == KT_FALSE || b == KT_FALSE || a == -b) {
        return KT_FALSE;
    }
    if (a == KT_TRUE || b == KT_TRUE || a == b) {
        return a == KT_TRUE ? b : a;
    }
    int gate;
    if (find_gate(&gate, sat, a < b ? a : b, a < b ? b : a)) {
        KT_CLAUSE(sat, -gate, a);
        KT_CLAUSE(sat, -gate, b);
        KT_CLAUSE(sat, gate, -a, -b);
    }
    return gate;
}

int kt_sat_or(kt_sat *sat, int a, int b) {
    return -kt_sat_and(sat, -a, -b);
}

int kt_sat_differ(kt_sat *sat, int a, int b) {
    if (a == KT_FALSE || b == KT_FALSE || a == b) {
        return a == b ? KT_FALSE : a == KT_FALSE ? b : a;
    }
    int gate;
    if (find_gate(&gate, sat, a < b ? b : a, a < b ? a : b)) { // in the order that no "and" has
        KT_CLAUSE(sat, -gate, a, b);
        KT_CLAUSE(sat, -gate, -a, -b);
        KT_CLAUSE(sat, gate, -a, b);
        KT_CLAUSE(sat, gate, a, -b);
    }
    return gate;
}

bool kt_sat_solve(kt_sat *sat, const kt_literals *assumptions) {
    if (sat->failed || kt_is_late(sat->deadline)) {
        return false;
    }
    for (size_t i = 0; i < assumptions->count; i++) {
        ccadical_assume(sat->solver, assumptions->items[i]);
    }
    return ccadical_solve(sat->solver) == SATISFIABLE;
}

bool kt_sat_holds(const kt_sat *sat, int literal) {
    return (ccadical_val(sat->solver, abs(literal)) > 0) == (literal > 0);
}

bool kt_sat_blames(const kt_sat *sat, int assumption) {
    return ccadical_failed(sat->solver, assumption);
}

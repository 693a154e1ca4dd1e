// "These cells, filled, are drawn as this sheet", as clauses: every edge of the solid has its lines, and
// every line has an edge that is in sight or hidden as it is drawn.
#ifndef KATACHI_DRAWING_FORMULA_H
#define KATACHI_DRAWING_FORMULA_H

#include "common/core/sort.h"
#include "services/drawing/search/sat.h"
#include "services/drawing/search/space.h"

typedef struct {
    kt_sat sat;
    KT_LIST(kt_ranked) demands; // per line, longest first: assume its number to demand that it be explained
    kt_literals omissions;      // per edge and view that may lack its line: the solid has that edge
    kt_literals sharp;          // per edge: it is a sharp edge of the solid
    int sound;                  // assume it to rule out knife edges, and edges with four faces
} kt_formula;

static inline int kt_filled(uint32_t group) {
    return group ? (int)group + 1 : KT_FALSE;
}

// Sets `sat.failed` if memory runs out.
void kt_formula_write(kt_formula *formula, const kt_space *space, kt_deadline *deadline);
void kt_formula_free(kt_formula *formula);

#endif

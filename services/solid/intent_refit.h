// The joint refit. Relations are proposed in rounds; settling a round tests each against those before it,
// moves all the surfaces until the accepted ones hold exactly, and takes back any that cost too much.
#ifndef KATACHI_SOLID_INTENT_REFIT_H
#define KATACHI_SOLID_INTENT_REFIT_H

#include "services/solid/intent.h"
#include "services/solid/intent_equations.h"
#include "services/solid/intent_faces.h"

typedef struct {
    kt_relation_kind kind;
    kt_block_pair faces; // in the order that the condition takes them
    kt_condition condition;
    double strain; // how hard it pulled in the last refit
    bool dropped;
} kt_constraint;

typedef struct {
    kt_intent_faces faces;
    KT_LIST(kt_constraint) constraints; // the settled ones, then the proposed, most trusted first
    size_t settled_count;
    kt_filter *filter; // of the faces under the settled constraints
    bool failed;       // memory ran out
} kt_refit;

typedef struct {
    bool passes;
    double chi_square;
    // The greatest standard deviation among its equations: the test is blind to a departure of this size.
    double angle_doubt, length_doubt;
} kt_verdict;

// A constraint with its condition oriented. `first` and `second` are the same for a condition on one face.
kt_constraint kt_constraint_make(const kt_refit *refit, kt_relation_kind kind, kt_form form, uint32_t first,
                                 uint32_t second);

// Whether no equation misses by more than these. Cheap, to spare most pairs a test.
bool kt_refit_near(const kt_refit *refit, const kt_constraint *constraint, double angle, double length);

// Tests a constraint against the data and the settled constraints.
kt_verdict kt_refit_test(kt_refit *refit, const kt_constraint *constraint);

// Tests it by refitting its two faces under it alone. Slower, but right where a small face is so loosely
// fitted that a linearised test passes anything. Gives no doubts.
kt_verdict kt_refit_test_alone(kt_refit *refit, const kt_constraint *constraint);

void kt_refit_propose(kt_refit *refit, const kt_constraint *constraint);

// Call once before the first test, with nothing proposed. False without memory.
bool kt_refit_settle(kt_refit *refit);

// Accepts a zeroed struct.
void kt_refit_free(kt_refit *refit);

#endif

// A constraint enters the least-squares problem as rows of great weight rather than as exact equations,
// because relations repeat one another (three fillets and their corner, say), and rows that repeat only
// once they hold look independent until then. The weight grows as the surfaces converge.
#include "services/solid/intent_refit.h"

// A test passes up to (sqrt(equations) + this) squared, which noise exceeds once in 15,000 times or less.
#define TEST_DEVIATIONS 3.0
// Neighbours that meet at a small angle are nearly always meant to be tangent, and the border between them
// is a guess that biases both fits. Their test is this many times wider.
#define TANGENT_LENIENCE 2.5
// The chi-square that relations may cost one face in a round: twice what the widest test allows.
#define MOST_FACE_COST 350.0
// Slack is the deviation that a constraint's row is given, as a share of the one it has without it.
#define TRIAL_SLACK 0.03 // covers what linearising a relation that does not yet hold leaves out
#define TIGHT_SLACK 1e-3
#define LEAST_SLACK 1e-7
#define WORST_SHARE 0.01 // of the worst damage: less may be only its echo
#define EXACT 1e-11      // radians, or of the part's size

enum {
    MOST_PULLED_STEPS = 12,
    MOST_STEPS = 24,
    CAREFUL_REPAIRS = 5, // drop one constraint for each face in trouble; later ones drop all of its
    MOST_REPAIRS = 10,   // then the whole round is dropped
};

typedef struct {
    kt_equations equations;
    kt_filter_row rows[KT_ROWS_MOST];
    double deviations[KT_ROWS_MOST]; // from the two faces' own data
} linear_constraint;

static kt_intent_face *face_of(const kt_refit *refit, const kt_constraint *constraint, int side) {
    return &refit->faces.items[constraint->faces.blocks[side]];
}

kt_constraint kt_constraint_make(const kt_refit *refit, kt_relation_kind kind, kt_form form, uint32_t first,
                                 uint32_t second) {
    return (kt_constraint){
        .kind = kind,
        .faces = {{first, second}},
        .condition = {.form = form, .across = kt_perpendicular(refit->faces.items[first].surface.axis)}};
}

static void evaluate(kt_equations *equations, const kt_refit *refit, const kt_constraint *constraint) {
    kt_equations_evaluate(equations, &constraint->condition, &face_of(refit, constraint, 0)->surface,
                          &face_of(refit, constraint, 1)->surface);
}

bool kt_refit_near(const kt_refit *refit, const kt_constraint *constraint, double angle, double length) {
    kt_equations equations;
    evaluate(&equations, refit, constraint);
    bool near = true;
    for (int i = 0; i < equations.count; i++) {
        near = near && fabs(equations.values[i]) <= (equations.angular[i] ? angle : length);
    }
    return near;
}

static bool holds_exactly(const kt_refit *refit, const kt_constraint *constraint) {
    return kt_refit_near(refit, constraint, EXACT, EXACT * refit->faces.size);
}

static void linearise(linear_constraint *linear, const kt_refit *refit, const kt_constraint *constraint) {
    *linear = (linear_constraint){0};
    evaluate(&linear->equations, refit, constraint);
    for (int side = 0; side < 2; side++) {
        const kt_intent_face *face = face_of(refit, constraint, side);
        const kt_surface *other = &face_of(refit, constraint, 1 - side)->surface;
        for (uint32_t k = 0; k < face->parameter_count; k++) {
            kt_equations ends[2];
            for (int end = 0; end < 2; end++) {
                const kt_surface *nudged = &face->nudged[k][end];
                kt_equations_evaluate(&ends[end], &constraint->condition, side ? other : nudged,
                                      side ? nudged : other);
            }
            for (int i = 0; i < linear->equations.count; i++) {
                linear->rows[i].values[side][k] =
                    (ends[1].values[i] - ends[0].values[i]) / (2 * face->nudges[k]);
            }
        }
        for (int i = 0; i < linear->equations.count; i++) {
            linear->deviations[i] += kt_intent_face_variance(face, linear->rows[i].values[side]);
        }
    }
    for (int i = 0; i < linear->equations.count; i++) {
        const double least = EXACT * (linear->equations.angular[i] ? 1 : refit->faces.size);
        linear->deviations[i] = fmax(sqrt(linear->deviations[i]), least);
        linear->rows[i].right = -linear->equations.values[i];
    }
}

static double most_chi_square(const kt_constraint *constraint, int equation_count) {
    const double lenience = constraint->kind == KT_RELATION_TANGENT ? TANGENT_LENIENCE : 1;
    return pow(lenience * (sqrt(equation_count) + TEST_DEVIATIONS), 2);
}

static kt_verdict judge(kt_refit *refit, const kt_constraint *constraint, const linear_constraint *linear) {
    const int count = linear->equations.count;
    kt_prediction prediction;
    kt_filter_predict(&prediction, refit->filter, constraint->faces, linear->rows, count);
    kt_verdict verdict = {0};
    for (int i = 0; i < count; i++) {
        double *doubt = linear->equations.angular[i] ? &verdict.angle_doubt : &verdict.length_doubt;
        *doubt = fmax(*doubt, sqrt(prediction.covariance[i][i]));
        prediction.covariance[i][i] += pow(TRIAL_SLACK * linear->deviations[i], 2);
    }
    // Each equation in turn, given those before it.
    for (int i = 0; i < count; i++) {
        verdict.chi_square += pow(prediction.misses[i], 2) / prediction.covariance[i][i];
        for (int j = i + 1; j < count; j++) {
            const double gain = prediction.covariance[j][i] / prediction.covariance[i][i];
            prediction.misses[j] -= gain * prediction.misses[i];
            for (int k = i + 1; k < count; k++) {
                prediction.covariance[j][k] -= gain * prediction.covariance[i][k];
            }
        }
    }
    verdict.passes = verdict.chi_square <= most_chi_square(constraint, count);
    return verdict;
}

kt_verdict kt_refit_test(kt_refit *refit, const kt_constraint *constraint) {
    linear_constraint linear;
    linearise(&linear, refit, constraint);
    return judge(refit, constraint, &linear);
}

void kt_refit_propose(kt_refit *refit, const kt_constraint *constraint) {
    refit->failed = !KT_PUSH(&refit->constraints, *constraint) || refit->failed;
}

static void impose(kt_refit *refit, const kt_constraint *constraint, const linear_constraint *linear,
                   double slack) {
    for (int i = 0; i < linear->equations.count; i++) {
        kt_filter_add(refit->filter, constraint->faces, &linear->rows[i],
                      1 / (slack * linear->deviations[i]));
    }
}

// Starts the filter again from the faces as they stand and the first `count` constraints.
static void factor(kt_refit *refit, size_t count, double slack, bool pulled) {
    for (uint32_t i = 0; i < refit->faces.count; i++) {
        if (refit->faces.items[i].parameter_count > 0) {
            kt_intent_face_linearise(&refit->faces.items[i], pulled);
            kt_filter_set_block(refit->filter, i, &refit->faces.items[i].factor);
        }
    }
    for (size_t i = 0; i < count; i++) {
        linear_constraint linear;
        linearise(&linear, refit, &refit->constraints.items[i]);
        impose(refit, &refit->constraints.items[i], &linear,
               i < refit->settled_count ? fmin(slack, TIGHT_SLACK) : slack);
    }
}

static bool make_filter(kt_refit *refit) {
    kt_arena scratch = {0};
    uint32_t *sizes = KT_TAKE(&scratch, uint32_t, refit->faces.count);
    kt_block_pair *pairs = KT_TAKE(&scratch, kt_block_pair, refit->constraints.count);
    kt_filter_free(refit->filter);
    refit->filter = NULL;
    if (!scratch.failed) {
        for (uint32_t i = 0; i < refit->faces.count; i++) {
            sizes[i] = refit->faces.items[i].parameter_count;
        }
        for (size_t i = 0; i < refit->constraints.count; i++) {
            pairs[i] = refit->constraints.items[i].faces;
        }
        refit->filter = kt_filter_new(sizes, refit->faces.count, pairs, refit->constraints.count);
    }
    kt_arena_free(&scratch);
    return refit->filter != NULL;
}

static void remove_dropped(kt_refit *refit) {
    size_t kept = refit->settled_count;
    for (size_t i = kept; i < refit->constraints.count; i++) {
        if (!refit->constraints.items[i].dropped) {
            refit->constraints.items[kept++] = refit->constraints.items[i];
        }
    }
    refit->constraints.count = kept;
}

// Keeps each proposal that passes its test given all those kept before it.
static void admit_proposals(kt_refit *refit) {
    factor(refit, refit->settled_count, TIGHT_SLACK, false);
    for (size_t i = refit->settled_count; i < refit->constraints.count; i++) {
        kt_constraint *constraint = &refit->constraints.items[i];
        linear_constraint linear;
        linearise(&linear, refit, constraint);
        constraint->dropped = !judge(refit, constraint, &linear).passes;
        if (!constraint->dropped) {
            impose(refit, constraint, &linear, TRIAL_SLACK);
        }
    }
    remove_dropped(refit);
}

typedef struct {
    double (*steps)[KT_BLOCK_MOST];
    kt_surface *before;
    bool *bound; // by a constraint; the others stay as they were fitted
    bool *troubled;
} face_scratch;

// Returns the greatest change in any face's chi-square.
static double take_step(kt_refit *refit, const face_scratch *scratch) {
    kt_filter_solve(scratch->steps, refit->filter);
    double greatest = 0;
    for (uint32_t i = 0; i < refit->faces.count; i++) {
        if (scratch->bound[i]) {
            greatest = fmax(greatest, fabs(kt_intent_face_move(&refit->faces.items[i], scratch->steps[i])));
        }
    }
    return greatest;
}

static void record_strains(kt_refit *refit) {
    for (size_t i = refit->settled_count; i < refit->constraints.count; i++) {
        kt_constraint *constraint = &refit->constraints.items[i];
        linear_constraint linear;
        linearise(&linear, refit, constraint);
        constraint->strain = 0;
        for (int k = 0; k < linear.equations.count; k++) {
            constraint->strain += pow(linear.equations.values[k] / linear.deviations[k], 2);
        }
    }
}

static bool all_hold_exactly(const kt_refit *refit) {
    for (size_t i = 0; i < refit->constraints.count; i++) {
        if (!holds_exactly(refit, &refit->constraints.items[i])) {
            return false;
        }
    }
    return true;
}

// Gauss-Newton steps to the best fit under slack constraints, then the least moves that make them exact.
static void converge(kt_refit *refit, const face_scratch *scratch) {
    for (uint32_t i = 0; i < refit->faces.count; i++) {
        scratch->bound[i] = false;
    }
    for (size_t i = 0; i < 2 * refit->constraints.count; i++) {
        scratch->bound[refit->constraints.items[i / 2].faces.blocks[i % 2]] = true;
    }
    int step = 0;
    for (double change = INFINITY; (change > 1 || step < 2) && step < MOST_PULLED_STEPS; step++) {
        factor(refit, refit->constraints.count, step == 0 ? TRIAL_SLACK : TIGHT_SLACK, true);
        change = take_step(refit, scratch);
    }
    record_strains(refit);
    double slack = TIGHT_SLACK * TRIAL_SLACK;
    do {
        factor(refit, refit->constraints.count, slack, false);
        take_step(refit, scratch);
        slack = fmax(slack * TRIAL_SLACK, LEAST_SLACK);
    } while (++step < MOST_STEPS && !all_hold_exactly(refit));
    for (uint32_t i = 0; i < refit->faces.count; i++) {
        refit->faces.items[i].trust = 1;
    }
}

// What the constraints cost a face; infinite if they have made nonsense of it.
static double damage_to(const kt_intent_face *face) {
    if (face->parameter_count == 0) {
        return 0;
    }
    const double damage = kt_intent_face_cost(face) - face->free_cost;
    const bool round = face->surface.kind != KT_SURFACE_PLANE && face->surface.kind != KT_SURFACE_CONE;
    return isnan(damage) || (round && face->surface.radius <= 0) ? INFINITY : damage;
}

static bool mark_troubled(const kt_refit *refit, bool *troubled) {
    double worst = 0;
    for (uint32_t i = 0; i < refit->faces.count; i++) {
        worst = fmax(worst, damage_to(&refit->faces.items[i]));
    }
    bool any = worst > MOST_FACE_COST;
    for (uint32_t i = 0; i < refit->faces.count; i++) {
        troubled[i] = any && damage_to(&refit->faces.items[i]) >= fmax(MOST_FACE_COST, WORST_SHARE * worst);
    }
    // A face that was forced out of shape spoils the convergence of others, so it is dealt with first.
    for (size_t i = 0, count = any ? 0 : refit->constraints.count; i < count; i++) {
        const kt_constraint *constraint = &refit->constraints.items[i];
        if (!holds_exactly(refit, constraint)) {
            any = troubled[constraint->faces.blocks[0]] = troubled[constraint->faces.blocks[1]] = true;
        }
    }
    return any;
}

// Of the proposals still standing, on a troubled face unless `troubled` is NULL, the one that pulls hardest.
static kt_constraint *most_strained(const kt_refit *refit, const bool *troubled) {
    kt_constraint *most = NULL;
    for (size_t i = refit->settled_count; i < refit->constraints.count; i++) {
        kt_constraint *constraint = &refit->constraints.items[i];
        const bool suspect =
            !troubled || troubled[constraint->faces.blocks[0]] || troubled[constraint->faces.blocks[1]];
        if (suspect && !constraint->dropped && (!most || constraint->strain > most->strain)) {
            most = constraint;
        }
    }
    return most;
}

// Marks faces that settled constraints tie to troubled ones, until a proposal is on one. False if none is.
static bool trace_to_proposal(const kt_refit *refit, bool *troubled) {
    bool found = most_strained(refit, troubled) != NULL;
    for (size_t i = 0; i < refit->settled_count && !found; i++) {
        const uint32_t *pair = refit->constraints.items[i].faces.blocks;
        if (troubled[pair[0]] != troubled[pair[1]]) {
            troubled[pair[0]] = troubled[pair[1]] = true;
            found = most_strained(refit, troubled) != NULL;
        }
    }
    return found;
}

static void drop_culprits(kt_refit *refit, bool *troubled, int repair) {
    const bool *suspects = repair < MOST_REPAIRS && trace_to_proposal(refit, troubled) ? troubled : NULL;
    for (kt_constraint *culprit = most_strained(refit, suspects); culprit;
         culprit = most_strained(refit, suspects)) {
        culprit->dropped = true;
        if (repair < CAREFUL_REPAIRS) {
            troubled[culprit->faces.blocks[0]] = troubled[culprit->faces.blocks[1]] = false;
        }
    }
    remove_dropped(refit);
}

static void refit_and_repair(kt_refit *refit, const face_scratch *scratch) {
    for (uint32_t i = 0; i < refit->faces.count; i++) {
        scratch->before[i] = refit->faces.items[i].surface;
    }
    for (int repair = 0; refit->constraints.count > refit->settled_count; repair++) {
        converge(refit, scratch);
        if (!mark_troubled(refit, scratch->troubled)) {
            break;
        }
        drop_culprits(refit, scratch->troubled, repair);
        for (uint32_t i = 0; i < refit->faces.count; i++) {
            refit->faces.items[i].surface = scratch->before[i];
        }
    }
    for (uint32_t i = 0; i < refit->faces.count; i++) {
        if (scratch->bound[i]) {
            kt_intent_face_rebase(&refit->faces.items[i]);
        }
    }
    factor(refit, refit->constraints.count, TIGHT_SLACK, false);
}

kt_verdict kt_refit_test_alone(kt_refit *refit, const kt_constraint *constraint) {
    kt_intent_face faces[2] = {*face_of(refit, constraint, 0), *face_of(refit, constraint, 1)};
    kt_constraint only = *constraint;
    only.faces = (kt_block_pair){{0, 1}};
    kt_refit pair = {.faces = {.items = faces, .count = 2, .size = refit->faces.size},
                     .constraints = {.items = &only, .count = 1}};
    if (!make_filter(&pair)) {
        refit->failed = true;
        return (kt_verdict){0};
    }
    double steps[2][KT_BLOCK_MOST];
    bool bound[2] = {false};
    converge(&pair, &(face_scratch){.steps = steps, .bound = bound});
    kt_filter_free(pair.filter);
    kt_equations equations;
    evaluate(&equations, &pair, &only);
    const double damage = damage_to(&faces[0]) + damage_to(&faces[1]);
    return (kt_verdict){.passes =
                            holds_exactly(&pair, &only) && damage <= most_chi_square(&only, equations.count),
                        .chi_square = damage};
}

bool kt_refit_settle(kt_refit *refit) {
    if (refit->failed || (refit->filter && refit->constraints.count == refit->settled_count)) {
        return !refit->failed;
    }
    kt_arena arena = {0};
    const face_scratch scratch = {.steps =
                                      kt_arena_allocate(&arena, refit->faces.count, sizeof *scratch.steps),
                                  .before = KT_TAKE(&arena, kt_surface, refit->faces.count),
                                  .bound = KT_TAKE(&arena, bool, refit->faces.count),
                                  .troubled = KT_TAKE(&arena, bool, refit->faces.count)};
    refit->failed = arena.failed || !make_filter(refit);
    if (!refit->failed) {
        admit_proposals(refit);
        refit_and_repair(refit, &scratch);
        refit->settled_count = refit->constraints.count;
    }
    kt_arena_free(&arena);
    return !refit->failed;
}

void kt_refit_free(kt_refit *refit) {
    kt_filter_free(refit->filter);
    KT_LIST_FREE(&refit->constraints);
    kt_arena_free(&refit->faces.arena);
}

#include "services/drawing/solve.h"

#include "common/core/clock.h"
#include "services/drawing/rules/rules.h"
#include "services/drawing/search/choices.h"
#include "services/drawing/search/terms.h"

#define KERNEL_SHARE 0.5 // of the time left, for one tree
#define SAME_MISFIT 0.01 // of the length of the lines

enum {
    VARIANTS = 6,         // trees tried for one choice of cells: the kernel fails on some
    MISMATCHED_TREES = 2, // if so many build and do not match, the choice is at fault
    EVERY_VIEW = (1 << KT_MOST_VIEWS) - 1,
    MOST_FREE_BOXES = 8000, // when any view may lack lines, no boxes are grouped, and the search is slow
    MANY_CANDIDATES = 24,   // the cells grow with about the cube of their number
    MOST_RULE_NODES = 80    // a longer tree of the rules is mostly needless primitives
};

// A CAD export agrees to its six decimals, but for curves that it approximates. People's end points miss by
// a few ten-thousandths of the part, and their views may disagree by a thousandth.
static const kt_reading READINGS[] = {
    {.snap = 1e-5, .match = 5e-5},
    {.snap = 1e-5, .match = 6e-4},
    {.snap = 1e-5, .match = 6e-4, .bold = true},
    {.snap = 1e-5, .match = 5e-5, .polygons = true},
    {.snap = 1e-5, .match = 6e-4, .hidden_omitted = true},
    {.snap = 1e-5, .match = 3e-3},
    {.snap = 3e-4, .match = 3e-3},
    {.snap = 2e-3, .match = 4e-3},
    {.snap = 3e-4, .match = 3e-3, .bold = true},
    {.snap = 3e-4, .match = 3e-3, .hidden_omitted = true},
    {.snap = 2e-3, .match = 4e-3, .hidden_omitted = true},
    // People leave out hidden lines that would tell nothing new.
    {.snap = 1e-5, .match = 3e-3, .hidden_omitted = true, .sparse_views = 1},
    {.snap = 1e-5, .match = 3e-3, .hidden_omitted = true, .sparse_views = 2, .peer = true},
    {.snap = 1e-5, .match = 3e-3, .hidden_omitted = true, .sparse_views = 4, .peer = true},
    {.snap = 3e-4, .match = 3e-3, .hidden_omitted = true, .sparse_views = EVERY_VIEW},
};

typedef struct {
    kt_solutions *solutions;
    const kt_solve_options *options;
    kt_reading reading;
    kt_views views;
    kt_error *error;
} attempt;

static bool is_late(const attempt *job) {
    job->solutions->late = job->solutions->late || kt_steady_ms() > job->options->deadline;
    return job->solutions->late;
}

static bool has_enough(const attempt *job) {
    return job->solutions->matches.count >= (job->options->all ? KT_MOST_CHOICES : 2);
}

// A lenient reading matches more lines by moving them, so of two that fit about as well the careful one wins.
static bool is_nearer(const kt_answer *answer, const kt_answer *rival) {
    const double gain = kt_comparison_misfit(&rival->comparison) - kt_comparison_misfit(&answer->comparison);
    const double margin = SAME_MISFIT * answer->comparison.drawn_length;
    return !rival->shape || gain > (answer->snap == rival->snap  ? 0
                                    : answer->snap > rival->snap ? margin
                                                                 : -margin);
}

// Takes the answer, as a match or as the nearest so far.
static bool keep(attempt *job, kt_answer *answer) {
    kt_solutions *solutions = job->solutions;
    bool is_new = kt_answer_matches(answer);
    for (size_t i = 0; is_new && i < solutions->matches.count; i++) {
        is_new = !kt_answers_agree(&solutions->matches.items[i], answer);
    }
    if (is_new && KT_PUSH(&solutions->matches, *answer)) {
        return true;
    }
    if (answer->shape && !kt_answer_matches(answer) && is_nearer(answer, &solutions->nearest)) {
        const kt_answer worse = solutions->nearest;
        solutions->nearest = *answer;
        *answer = worse;
    }
    kt_answer_free(answer);
    return !is_new || KT_FAIL_MEMORY(job->error);
}

static bool build(attempt *job, kt_answer *answer, kt_drawing_method method) {
    answer->method = method;
    answer->first_angle = job->reading.first_angle;
    const double left = (double)(job->options->deadline - kt_steady_ms()) / 1000;
    if (!kt_answer_build(answer, &job->views, fmax(1, KERNEL_SHARE * left), job->error)) {
        kt_answer_free(answer);
        return false;
    }
    return true;
}

static bool try_rules(attempt *job) {
    kt_answer answer = {0};
    answer.tree.failed = !kt_rules_reconstruct(&answer.tree, &job->views);
    if (answer.tree.nodes.count > MOST_RULE_NODES) {
        answer.tree.root = KT_NONE;
    }
    return build(job, &answer, KT_METHOD_RULES) && keep(job, &answer);
}

static bool try_choice(attempt *job, const kt_space *space, const kt_choice *choice, bool exact) {
    int mismatches = 0;
    for (unsigned variant = 0; variant < VARIANTS && (variant == 0 || !is_late(job)); variant++) {
        kt_answer answer = {0};
        kt_terms terms;
        answer.tree.failed = !kt_terms_cover(&terms, space, choice->filled, variant);
        if (!answer.tree.failed) {
            kt_terms_to_tree(&answer.tree, &terms, &space->cells, variant);
        }
        KT_LIST_FREE(&terms);
        if (!build(job, &answer, KT_METHOD_SEARCH)) {
            return false;
        }
        const bool settled =
            kt_answer_matches(&answer) || (answer.shape && (!exact || ++mismatches == MISMATCHED_TREES));
        if (!keep(job, &answer)) {
            return false;
        }
        if (settled) {
            return true;
        }
    }
    job->solutions->unbuilt = job->solutions->unbuilt || exact;
    return true;
}

// A sheet too large or too slow for the search is no error: the rules may have solved it.
static bool divide(attempt *job, kt_space *space, bool *ready) {
    kt_error trouble = {0};
    *ready = kt_space_divide(space, job->options->deadline, &trouble);
    if (trouble.code == KT_ERROR_INPUT) {
        job->solutions->obstacle = trouble;
    }
    return is_late(job) || trouble.code != KT_ERROR_RESOURCE || KT_FAIL_MEMORY(job->error);
}

// `space` has its candidates, and no more.
static bool try_search(attempt *job, kt_space *space, bool exact) {
    kt_choices choices = {0};
    bool ready = false;
    bool ok = divide(job, space, &ready);
    if (ok && ready) {
        ok = (exact ? kt_choose_exact : kt_choose_nearest)(&choices, space, job->options->deadline) ||
             KT_FAIL_MEMORY(job->error);
    }
    int tried = 0;
    for (; ok && tried < choices.count && !has_enough(job) && (tried == 0 || !is_late(job)); tried++) {
        ok = try_choice(job, space, &choices.items[tried], exact);
    }
    job->solutions->late = job->solutions->late || choices.late;
    job->solutions->cut_short = job->solutions->cut_short || (exact && choices.count > 0 && !choices.all);
    kt_choices_free(&choices);
    return ok;
}

// The plan goes above the front view in third angle, and below it in first.
static bool suggests_first_angle(const kt_layout *layout) {
    bool below = false;
    for (int i = 0; i < layout->count; i++) {
        if (layout->views[i].place == KT_PLACE_ABOVE) {
            return false;
        }
        below = below || layout->views[i].place == KT_PLACE_BELOW;
    }
    return below;
}

static int angle_count(const attempt *job) {
    return job->options->angle == KT_ANGLE_DETECT ? 2 : 1;
}

static bool read_views(attempt *job, const kt_layout *layout, kt_reading reading, int angle) {
    const kt_angle_choice chosen = job->options->angle;
    reading.scale = job->options->scale;
    reading.first_angle =
        chosen == KT_ANGLE_DETECT ? suggests_first_angle(layout) != angle : chosen == KT_ANGLE_FIRST;
    job->reading = reading;
    kt_views_free(&job->views);
    return kt_views_read(&job->views, layout, &reading) || KT_FAIL_MEMORY(job->error);
}

// What tells a reading from the plain one with the same tolerances.
typedef struct {
    size_t lines, candidates;
    bool omits, sparse;
} summary;

static summary summarise(const kt_space *space) {
    const kt_views *views = space->candidates.views;
    summary found = {.candidates = space->candidates.list.count};
    for (const kt_part_view *view = views->views; view < views->views + views->count; view++) {
        found.omits = found.omits || view->hidden_omitted;
        found.sparse = found.sparse || view->sparse;
        for (size_t k = 0; k < view->lines.count; k++) {
            found.lines += 1 + view->lines.items[k].sampled;
        }
    }
    return found;
}

// False if the reading would only repeat `plain`.
static bool adds_something(const kt_reading *reading, summary own, summary plain) {
    return reading->sparse_views     ? own.sparse
           : reading->hidden_omitted ? own.omits
           : reading->polygons       ? own.lines != plain.lines
                                     : !reading->bold || own.candidates != plain.candidates;
}

static double box_count(const kt_views *views) {
    return (double)views->levels[0].count * (double)views->levels[1].count * (double)views->levels[2].count;
}

// Where a reading stands, in one projection angle.
typedef enum {
    UNTRIED,
    PUT_OFF, // it has many more candidates than the first, so quicker readings go before it
    TRIED
} standing;

static bool try_reading(attempt *job, standing *state, summary *plain) {
    const kt_reading *reading = &job->reading;
    kt_space space = {0};
    bool ok = kt_candidates_find(&space.candidates, &job->views, reading->bold) || KT_FAIL_MEMORY(job->error);
    const summary own = summarise(&space);
    const bool is_plain = !reading->bold && !reading->polygons && !reading->hidden_omitted;
    const bool wanted = *state == PUT_OFF || adds_something(reading, own, *plain);
    *state = wanted && *state == UNTRIED && !is_plain && !job->solutions->matches.count &&
                     own.candidates > plain->candidates + MANY_CANDIDATES
                 ? PUT_OFF
                 : TRIED;
    *plain = is_plain ? own : *plain;
    if (ok && wanted && *state == TRIED &&
        (reading->sparse_views != EVERY_VIEW || box_count(&job->views) <= MOST_FREE_BOXES)) {
        ok = (reading->bold || job->solutions->matches.count || try_rules(job)) &&
             try_search(job, &space, true);
    }
    kt_space_free(&space);
    return ok;
}

bool kt_solve_exactly(kt_solutions *solutions, const kt_layout *layout, const kt_solve_options *options,
                      kt_error *error) {
    attempt job = {.solutions = solutions, .options = options, .error = error};
    const size_t count = KT_COUNT_OF(READINGS);
    standing states[KT_COUNT_OF(READINGS)][2] = {{UNTRIED}};
    summary plain[2] = {0};
    bool ok = true;
    for (size_t step = 0; ok && step < 2 * count &&
                          (!solutions->matches.count || READINGS[step % count].peer) && !is_late(&job);
         step++) {
        kt_progress_report(options->progress, "searching", (double)step / (double)(2 * count));
        for (int angle = 0; ok && angle < angle_count(&job) && !has_enough(&job) && !is_late(&job); angle++) {
            standing *state = &states[step % count][angle];
            ok = *state == TRIED || (read_views(&job, layout, READINGS[step % count], angle) &&
                                     try_reading(&job, state, &plain[angle]));
        }
    }
    kt_views_free(&job.views);
    return ok;
}

bool kt_solve_nearly(kt_solutions *solutions, const kt_layout *layout, const kt_solve_options *options,
                     kt_error *error) {
    static const kt_reading readings[] = {{.snap = 1e-5, .match = 6e-4},
                                          {.snap = 3e-4, .match = 3e-3, .hidden_omitted = true}};
    attempt job = {.solutions = solutions, .options = options, .error = error};
    const bool was_late = solutions->late;
    solutions->late = false;
    bool ok = read_views(&job, layout, readings[0], 0);
    kt_answer box = {0};
    box.tree.root = kt_csg_add(
        &box.tree,
        (kt_csg_node){.kind = KT_CSG_BOX, .frame = kt_transform_identity(), .size = job.views.size});
    ok = build(&job, &box, KT_METHOD_BOUNDS) && keep(&job, &box) && ok;
    for (size_t r = 0; r < KT_COUNT_OF(readings); r++) {
        for (int angle = 0; ok && angle < angle_count(&job) && !solutions->matches.count && !is_late(&job);
             angle++) {
            kt_progress_report(options->progress, "finding the nearest solid", 1);
            kt_space space = {0};
            ok = read_views(&job, layout, readings[r], angle) &&
                 (kt_candidates_find(&space.candidates, &job.views, false) || KT_FAIL_MEMORY(error)) &&
                 try_search(&job, &space, false);
            kt_space_free(&space);
        }
    }
    solutions->late = solutions->late || was_late;
    // A match that the exact search missed shows that the search cannot vouch for this sheet.
    solutions->cut_short = solutions->cut_short || solutions->matches.count > 0;
    kt_views_free(&job.views);
    return ok;
}

void kt_solutions_free(kt_solutions *solutions) {
    for (size_t i = 0; i < solutions->matches.count; i++) {
        kt_answer_free(&solutions->matches.items[i]);
    }
    KT_LIST_FREE(&solutions->matches);
    kt_answer_free(&solutions->nearest);
    *solutions = (kt_solutions){0};
}

#include "services/drawing/solve.h"

#include "services/drawing/readings.h"
#include "services/drawing/rules/rules.h"
#include "services/drawing/search/choices.h"
#include "services/drawing/search/terms.h"

#define KERNEL_SHARE 0.5     // of the time left, for one tree
#define SAME_COST 1e-5       // a choice's cost counts its faces and, in thousandths, the length of its edges
#define HOPELESS_MISFIT 0.05 // of the length of the lines: no tolerance makes up for it
#define SAME_VOLUME 0.05     // a share: the volume of a choice is rough, but the kernel errs by whole bodies
#define SAME_MISFIT 0.01     // of the length of the lines

enum {
    VARIANTS = 6,         // trees tried for one choice of cells: the kernel fails on some
    MISMATCHED_TREES = 3, // if so many are built faithfully and do not match, the choice is at fault
    MOST_RULE_NODES = 80  // a longer tree of the rules is mostly needless primitives
};

typedef struct {
    kt_solutions *solutions;
    const kt_solve_options *options;
    kt_deadline deadline;
    kt_reading reading;
    kt_views views;
    unsigned failed_trees;    // so that a later reading tries other trees
    double unbuilt_cost;      // of the one choice that was not built, by which a later reading knows it again
    size_t hopeless_rules[2]; // for each angle: the size of a tree of the rules that was far from matching
    bool ruled;               // the rules solved the reading in hand
    bool searched;            // some reading was small enough
    kt_error *error;
} attempt;

static bool has_enough(const attempt *job) {
    return job->solutions->matches.count >= (job->options->all ? KT_MOST_SOLUTIONS : 2);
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
    const double left = (double)(job->deadline.at - kt_steady_ms()) / 1000;
    // Where surfaces touch, a boolean that fails with one tolerance often works with another.
    static const double fuzzes[] = {1, 20, 0};
    const size_t turn = method == KT_METHOD_SEARCH ? job->failed_trees % KT_COUNT_OF(fuzzes) : 0;
    if (!kt_answer_build(answer, &job->views,
                         (kt_kernel_terms){fmax(1, KERNEL_SHARE * left), fuzzes[turn] * job->views.exact},
                         job->error)) {
        kt_answer_free(answer);
        return false;
    }
    return true;
}

static bool try_rules(attempt *job) {
    kt_answer answer = {0};
    answer.tree.failed = !kt_rules_reconstruct(&answer.tree, &job->views);
    size_t *hopeless = &job->hopeless_rules[job->reading.first_angle];
    const size_t size = answer.tree.nodes.count;
    if (size > MOST_RULE_NODES || size == *hopeless) {
        answer.tree.root = KT_NONE;
    }
    if (!build(job, &answer, KT_METHOD_RULES)) {
        return false;
    }
    if (!answer.shape ||
        kt_comparison_misfit(&answer.comparison) > HOPELESS_MISFIT * answer.comparison.drawn_length) {
        *hopeless = size;
    }
    job->ruled = kt_answer_matches(&answer);
    return keep(job, &answer);
}

static bool try_choice(attempt *job, const kt_space *space, const kt_choice *choice, bool exact) {
    int mismatches = 0;
    for (unsigned tried = 0; tried < VARIANTS && (tried == 0 || !kt_is_late(&job->deadline)); tried++) {
        const unsigned variant = job->failed_trees;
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
        if (kt_answer_matches(&answer) && fabs(choice->cost - job->unbuilt_cost) < SAME_COST) {
            job->solutions->unbuilt = false;
        }
        job->failed_trees += !kt_answer_matches(&answer);
        const bool faithful = fabs(answer.facts.volume - choice->volume) <= SAME_VOLUME * choice->volume;
        const bool settled = kt_answer_matches(&answer) ||
                             (answer.shape && (!exact || (faithful && ++mismatches == MISMATCHED_TREES)));
        if (!keep(job, &answer)) {
            return false;
        }
        if (settled) {
            return true;
        }
    }
    if (exact) {
        const bool another = job->solutions->unbuilt && !(fabs(choice->cost - job->unbuilt_cost) < SAME_COST);
        job->unbuilt_cost = another ? NAN : choice->cost;
    }
    job->solutions->unbuilt = job->solutions->unbuilt || exact;
    return true;
}

// A sheet too large or too slow for the search is no error: the rules may have solved it.
static bool divide(attempt *job, kt_space *space, bool *ready) {
    kt_error trouble = {0};
    *ready = kt_space_divide(space, &job->deadline, &trouble);
    // One reading that is too large leaves nothing in doubt, unless it has a match or no other is searched.
    kt_solutions *found = job->solutions;
    if (trouble.code == KT_ERROR_INPUT && (found->matches.count || !job->searched)) {
        found->obstacle = trouble;
    } else if (*ready && found->matches.count == job->ruled) {
        found->obstacle = (kt_error){0};
    }
    job->searched = job->searched || *ready;
    return trouble.code != KT_ERROR_RESOURCE || KT_FAIL_MEMORY(job->error);
}

// `space` has its candidates, and no more.
static bool try_search(attempt *job, kt_space *space, bool exact) {
    kt_choices choices = {0};
    bool ready = false;
    bool ok = divide(job, space, &ready);
    if (ok && ready) {
        ok = (exact ? kt_choose_exact : kt_choose_nearest)(&choices, space, &job->deadline) ||
             KT_FAIL_MEMORY(job->error);
    }
    int tried = 0;
    for (; ok && tried < choices.count && !has_enough(job) && (tried == 0 || !kt_is_late(&job->deadline));
         tried++) {
        ok = try_choice(job, space, &choices.items[tried], exact);
    }
    // A search that misses the solid of the rules may miss others.
    job->solutions->cut_short |= exact && (choices.count > 0 ? !choices.all : job->ruled && choices.all);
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
    job->ruled = false;
    kt_views_free(&job->views);
    return kt_views_read(&job->views, layout, &reading) || KT_FAIL_MEMORY(job->error);
}

// Where a reading stands, in one projection angle.
typedef enum {
    UNTRIED,
    PUT_OFF, // it would be slow, so other readings go before it
    TRIED
} standing;

static bool try_reading(attempt *job, standing *state, kt_reading_summary *plain) {
    const kt_reading *reading = &job->reading;
    kt_space space = {0};
    bool ok = kt_candidates_find(&space.candidates, &job->views, reading->bold) || KT_FAIL_MEMORY(job->error);
    const kt_reading_worth worth =
        *state == PUT_OFF ? KT_READING_QUICK : kt_reading_judge(reading, &space.candidates, plain);
    *state = worth == KT_READING_SLOW && !job->solutions->matches.count ? PUT_OFF : TRIED;
    if (ok && worth != KT_READING_USELESS && *state == TRIED) {
        ok = (reading->bold || job->solutions->matches.count || try_rules(job)) &&
             try_search(job, &space, true);
    }
    kt_space_free(&space);
    return ok;
}

bool kt_solve_exactly(kt_solutions *solutions, const kt_layout *layout, const kt_solve_options *options,
                      kt_error *error) {
    attempt job = {
        .solutions = solutions, .options = options, .deadline.at = options->deadline, .error = error};
    const size_t count = KT_READING_COUNT;
    standing states[KT_READING_COUNT][2] = {{UNTRIED}};
    kt_reading_summary plain[2] = {0};
    bool ok = true;
    for (size_t step = 0;
         ok && step < 2 * count && (!solutions->matches.count || kt_readings[step % count].peer) &&
         !kt_is_late(&job.deadline);
         step++) {
        kt_progress_report(options->progress, "searching", (double)step / (double)(2 * count));
        for (int angle = 0;
             ok && angle < angle_count(&job) && !has_enough(&job) && !kt_is_late(&job.deadline); angle++) {
            standing *state = &states[step % count][angle];
            ok = *state == TRIED || (read_views(&job, layout, kt_readings[step % count], angle) &&
                                     try_reading(&job, state, &plain[angle]));
        }
    }
    solutions->late = job.deadline.missed;
    kt_views_free(&job.views);
    return ok;
}

static bool try_bounds(attempt *job) {
    kt_answer box = {0};
    box.tree.root = kt_csg_add(
        &box.tree,
        (kt_csg_node){.kind = KT_CSG_BOX, .frame = kt_transform_identity(), .size = job->views.size});
    return build(job, &box, KT_METHOD_BOUNDS) && keep(job, &box);
}

bool kt_solve_nearly(kt_solutions *solutions, const kt_layout *layout, const kt_solve_options *options,
                     kt_error *error) {
    attempt job = {
        .solutions = solutions, .options = options, .deadline.at = options->deadline, .error = error};
    bool ok = read_views(&job, layout, kt_near_readings[0], 0) && try_bounds(&job);
    for (int angle = 0; angle < angle_count(&job); angle++) {
        for (size_t r = 0;
             ok && r < KT_NEAR_READING_COUNT && !solutions->matches.count && !kt_is_late(&job.deadline);
             r++) {
            kt_progress_report(options->progress, "finding the nearest solid", 1);
            kt_space space = {0};
            ok = read_views(&job, layout, kt_near_readings[r], angle) &&
                 (kt_candidates_find(&space.candidates, &job.views, false) || KT_FAIL_MEMORY(error)) &&
                 ((r > 0 && !kt_reading_is_fine_enough(&job.reading, &job.views)) ||
                  try_search(&job, &space, false));
            kt_space_free(&space);
        }
    }
    solutions->late = solutions->late || job.deadline.missed;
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

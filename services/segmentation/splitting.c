#include "services/segmentation/splitting.h"

#include "services/segmentation/flattening.h"

enum {
    LEAST_SPLIT = 30, // vertices; fewer cannot pay for a second patch
    LEAST_SIDE = 10,
    TERMS = 6, // of a quadratic in the flattening
    DIRECTIONS = 8,
    BINS = 32,
    CUTS_TRIED = 3,
};

// Samples lie within this many of their own deviations of their mean; an even spread does within 1.73.
static const double FLAT_REACH = 2.2;

// Noise alone gains about 12 from a quadratic on each side, and about 25 at the best of all the cuts.
static const double LEAST_PATTERN = 32;

static const double LEAST_TRIMMED_ROWS = 4;

// The vertices on one side of a straight line in a flattening.
typedef struct {
    kt_vec2 normal;
    double offset;
    double pattern; // the chi-squared that a quadratic on each side takes out of the residuals
} cut;

typedef struct {
    kt_flattening flattening;
    cut line;
    kt_surface sides[2];
    double gain;
    bool trim; // the first side alone, for the whole patch
} split;

static void add_problem(kt_least_squares *sum, const kt_least_squares *other, double sign) {
    for (int i = 0; i < TERMS; i++) {
        for (int j = 0; j <= i; j++) {
            sum->matrix[i][j] += sign * other->matrix[i][j];
        }
        sum->right[i] += sign * other->right[i];
    }
    sum->squares += sign * other->squares;
}

static double explained(const kt_least_squares *problem) {
    double solution[TERMS] = {0};
    kt_least_squares_solve(problem, 1e-9, solution);
    return problem->squares - kt_least_squares_remainder(problem, solution);
}

static cut best_cut_along(kt_vec2 normal, const kt_vec2 *places, const double *residuals, uint32_t count) {
    kt_least_squares bins[BINS];
    kt_least_squares sides[2];
    for (int b = 0; b < BINS + 2; b++) {
        kt_least_squares_reset(b < BINS ? &bins[b] : &sides[b - BINS], TERMS);
    }
    const double width = 2 * FLAT_REACH / BINS;
    for (uint32_t i = 0; i < count; i++) {
        const kt_vec2 p = places[i];
        const double bin = fmin(fmax((kt_dot2(p, normal) + FLAT_REACH) / width, 0), BINS - 1);
        kt_least_squares_add(&bins[(int)bin], (const double[]){1, p.x, p.y, p.x * p.x, p.x * p.y, p.y * p.y},
                             residuals[i]);
    }
    for (int b = 0; b < BINS; b++) {
        add_problem(&sides[1], &bins[b], 1);
    }
    cut best = {normal, 0, 0};
    for (int b = 0; b < BINS; b++) {
        add_problem(&sides[0], &bins[b], 1);
        add_problem(&sides[1], &bins[b], -1);
        if (sides[0].matrix[0][0] >= LEAST_SIDE && sides[1].matrix[0][0] >= LEAST_SIDE) {
            const double pattern = explained(&sides[0]) + explained(&sides[1]);
            best = pattern > best.pattern ? (cut){normal, (b + 1) * width - FLAT_REACH, pattern} : best;
        }
    }
    return best;
}

static bool is_beyond(const cut *line, kt_vec2 place) {
    return kt_dot2(place, line->normal) >= line->offset;
}

static void judge_cut(split *best, const cut *line, kt_samples samples, const kt_vec2 *places, double whole,
                      const kt_hints *hints, kt_scatter scatter) {
    split trial = {.flattening = best->flattening,
                   .line = *line,
                   .gain = whole - KT_PATCH_COST * kt_markup(scatter, samples.count)};
    for (int side = 0; side < 2; side++) {
        kt_sample_buffer buffer;
        buffer.count = 0;
        for (size_t i = 0; i < samples.count; i++) {
            if (is_beyond(line, places[i]) == side) {
                buffer.points[buffer.count] = samples.points[i];
                buffer.normals[buffer.count++] = samples.normals[i];
            }
        }
        const kt_choice choice =
            kt_choose((kt_samples){buffer.points, buffer.normals, buffer.count}, scatter, hints);
        trial.sides[side] = choice.surface;
        trial.gain -= choice.cost;
    }
    *best = trial.gain > best->gain ? trial : *best;
}

static bool is_inner(const kt_partition *partition, uint32_t vertex) {
    const kt_indices ring = kt_graph_ring(partition->graph, vertex);
    for (uint32_t i = 0; i < ring.count; i++) {
        if (partition->labels[ring.items[i]] != partition->labels[vertex]) {
            return false;
        }
    }
    return true;
}

typedef enum {
    WITHOUT_RIM,
    MIDDLE_ALONG, // the middle of the flattening, in one coordinate
    MIDDLE_AROUND,
} core_shape;

// A chamfer with a row of each neighbour's vertices passes for a fillet, and keeps them because it does. Its
// core alone shows what it is.
static void judge_trim(split *best, const kt_partition *partition, uint32_t patch, const kt_hints *hints,
                       core_shape shape) {
    const kt_indices members = kt_patch_members(partition, patch);
    uint32_t core[KT_MOST_SAMPLES];
    uint32_t count = 0;
    for (uint32_t i = 0; i < members.count; i += 1 + members.count / KT_MOST_SAMPLES) {
        const kt_vec2 place = kt_flatten(&best->flattening, partition->graph->points[members.items[i]]);
        core[count] = members.items[i];
        count += shape == WITHOUT_RIM ? is_inner(partition, members.items[i])
                                      : fabs(shape == MIDDLE_ALONG ? place.y : place.x) < 1;
    }
    if (count >= LEAST_SPLIT) {
        kt_sample_buffer buffer;
        buffer.count = 0;
        const kt_choice choice = kt_choose(
            kt_take_samples(&buffer, partition->graph, (kt_indices){core, count}, count, partition->labels),
            partition->scatter, hints);
        best->sides[0] = choice.surface;
        best->trim = kt_price(choice.surface.kind) < kt_price(kt_patch_surface(partition, patch)->kind) &&
                     choice.misfit < kt_plausible_misfit(count);
    }
}

static split judge_split(const kt_partition *partition, uint32_t patch) {
    kt_sample_buffer buffer;
    buffer.count = 0;
    kt_take_samples(&buffer, partition->graph, kt_patch_members(partition, patch), KT_MOST_SAMPLES,
                    partition->labels);
    const kt_samples samples =
        kt_keep_inliers(&buffer, kt_patch_surface(partition, patch), partition->scatter.deviation, true);
    if (samples.count < LEAST_SPLIT) {
        return (split){.gain = 0};
    }
    const kt_choice whole = kt_keep(kt_patch_surface(partition, patch), samples, partition->scatter);
    split best = {.flattening = kt_flattening_of(&whole.surface, samples)};
    kt_vec2 places[KT_MOST_SAMPLES];
    double residuals[KT_MOST_SAMPLES];
    for (size_t i = 0; i < samples.count; i++) {
        places[i] = kt_flatten(&best.flattening, samples.points[i]);
        residuals[i] = kt_surface_distance(&whole.surface, samples.points[i]) / partition->scatter.deviation;
    }
    cut cuts[DIRECTIONS];
    for (int d = 0; d < DIRECTIONS; d++) {
        const double angle = M_PI * d / DIRECTIONS;
        cuts[d] = best_cut_along(kt_heading2(angle), places, residuals, (uint32_t)samples.count);
    }
    const kt_hints hints = kt_partition_hints(partition, patch);
    bool patterned = false;
    for (int tried = 0; tried < CUTS_TRIED && best.gain <= 0; tried++) {
        cut *line = &cuts[0];
        for (int d = 1; d < DIRECTIONS; d++) {
            line = cuts[d].pattern > line->pattern ? &cuts[d] : line;
        }
        if (line->pattern > LEAST_PATTERN) {
            patterned = true;
            judge_cut(&best, line, samples, places, whole.cost, &hints, partition->scatter);
        }
        line->pattern = 0;
    }
    if (best.gain > 0 || whole.surface.kind == KT_SURFACE_PLANE || partition->scatter.wavy) {
        return best;
    }
    // Without a pattern, only a core that is most of the patch is believed.
    const bool wide = kt_patch_rows(&partition->patches.items[patch]) > LEAST_TRIMMED_ROWS;
    if (patterned || wide) {
        judge_trim(&best, partition, patch, &hints, WITHOUT_RIM);
    }
    for (core_shape shape = MIDDLE_ALONG; shape <= MIDDLE_AROUND && patterned && !best.trim; shape++) {
        judge_trim(&best, partition, patch, &hints, shape);
    }
    return best;
}

static bool apply_split(kt_partition *partition, uint32_t patch, const split *s) {
    const uint32_t added = (uint32_t)partition->patches.count;
    if (!KT_PUSH(&partition->patches, (kt_patch){.surface = s->sides[1]})) {
        return false;
    }
    partition->patches.items[patch].surface = s->sides[0];
    partition->patches.items[patch].fitted_count = 0;
    const kt_indices members = kt_patch_members(partition, patch);
    for (uint32_t i = 0; i < members.count; i++) {
        const kt_vec2 place = kt_flatten(&s->flattening, partition->graph->points[members.items[i]]);
        kt_assign(partition, members.items[i], is_beyond(&s->line, place) ? added : patch);
    }
    return true;
}

uint32_t kt_split_patches(kt_partition *partition) {
    const uint32_t count = (uint32_t)partition->patches.count;
    split *splits = KT_NEW(split, count);
    if (!splits) {
        partition->failed = true;
        return 0;
    }
#pragma omp parallel for schedule(dynamic)
    for (uint32_t p = 0; p < count; p++) {
        const kt_patch *patch = &partition->patches.items[p];
        if (!patch->frozen && patch->count >= LEAST_SPLIT && patch->whole_count != patch->fitted_count) {
            splits[p] = judge_split(partition, p);
        }
    }
    uint32_t changes = 0;
    for (uint32_t p = 0; p < count; p++) {
        changes += splits[p].trim || splits[p].gain > 0;
        if (splits[p].trim) {
            partition->patches.items[p].surface = splits[p].sides[0];
            kt_give_patch(partition, p, p);
        }
        kt_patch *patch = &partition->patches.items[p];
        patch->whole_count = patch->fitted_count;
        // Its kind is chosen again once its borders have moved.
        patch->fitted_count = splits[p].trim ? 0 : patch->fitted_count;
        partition->failed |= splits[p].gain > 0 && !apply_split(partition, p, &splits[p]);
    }
    free(splits);
    return changes;
}

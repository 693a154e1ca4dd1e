// Coordinates that nearly agree become one unknown. What nearly lies on a line or touches it becomes an
// equation, and the unknowns move as little as they can to satisfy them all. The search and the CAD kernel
// then meet no slivers.
#include <lapacke.h>

#include "common/core/sort.h"
#include "services/drawing/sheet/tidy.h"

#define SOLVED 1e-13       // of the extent: rounding error
#define SLOPE_STEP 1e-6    // of the extent, for derivatives
#define DAMPING 1e-10      // keeps the unknowns that no equation holds where they are
#define ROUND_STEP 1e-3    // millimetres: sizes are mostly whole multiples of it
#define FILE_NOISE 3e-6    // millimetres: what six decimals in a file leave on a difference of coordinates
#define FURTHEST_MOVE 4    // times the snap: equations that need more contradict the drawing
#define FACE_STIFFNESS 1e3 // a level on which a line lies is a face, and is better known than an end point

enum {
    MOST_UNKNOWNS = 2500, // the solve is dense; beyond this, coordinates are merged and no more
    MOST_ROUNDS = 8,
    MOST_TERMS = 7
};

typedef struct {
    int x, y;
} point_unknowns;

typedef struct {
    point_unknowns ends[2], centre;
    int radius; // or -1
} line_unknowns;

typedef enum {
    ON_LINE,      // point, start, end
    ON_CIRCLE,    // point, centre, radius
    EXTREME,      // level, centre, radius; the sign picks the side
    TOUCHES_LINE, // centre, start, end, radius; the sign picks the side
    FOOT_OF,      // centre, the line's end at which it touches, its other end
    CIRCLES_TOUCH // centre, centre, radius, radius; the sign is -1 for one inside the other
} equation_kind;

typedef struct {
    equation_kind kind;
    double sign;
    int terms[MOST_TERMS];
    int count;
} equation;

typedef struct {
    kt_views *views;
    KT_LIST(double) values;
    int first_level[3];
    line_unknowns *lines[KT_MOST_VIEWS];
    KT_LIST(equation) equations;
    bool failed;
} snapping;

static double residual(const equation *rule, const double *v) {
    const kt_vec2 a = {v[0], v[1]};
    const kt_vec2 b = {v[2], v[3]};
    const kt_vec2 c = {v[4], v[5]};
    switch (rule->kind) {
    case ON_LINE:
        return kt_cross2(kt_sub2(a, b), kt_unit2(kt_sub2(c, b)));
    case ON_CIRCLE:
        return kt_distance2(a, b) - v[4];
    case EXTREME:
        return v[0] - v[1] - rule->sign * v[2];
    case TOUCHES_LINE:
        return kt_cross2(kt_sub2(a, b), kt_unit2(kt_sub2(c, b))) - rule->sign * v[6];
    case FOOT_OF:
        return kt_dot2(kt_sub2(a, b), kt_unit2(kt_sub2(c, b)));
    default:
        return kt_distance2(a, b) - fabs(v[4] + rule->sign * v[5]);
    }
}

static void load(double *terms, const equation *rule, const double *values) {
    for (int i = 0; i < rule->count; i++) {
        terms[i] = values[rule->terms[i]];
    }
}

// Keeps the equation if the drawing nearly satisfies it.
static bool propose(snapping *job, equation rule) {
    double terms[MOST_TERMS] = {0};
    load(terms, &rule, job->values.items);
    const bool holds = fabs(residual(&rule, terms)) <= job->views->snap;
    job->failed = job->failed || (holds && !KT_PUSH(&job->equations, rule));
    return holds;
}

static double rounded(double value) {
    const double round_value = round(value / ROUND_STEP) * ROUND_STEP;
    return fabs(value - round_value) <= FILE_NOISE ? round_value : value;
}

// Each run of values with no gap over the tolerance gives its median. A long run is cut.
static void cluster(kt_levels *values, double tolerance) {
    kt_sort_doubles(values->items, values->count);
    size_t kept = 0;
    for (size_t first = 0, end = 1; first < values->count; first = end++) {
        while (end < values->count && values->items[end] - values->items[end - 1] <= tolerance &&
               values->items[end] - values->items[first] <= 2 * tolerance) {
            end++;
        }
        values->items[kept++] = values->items[(first + end) / 2];
    }
    values->count = kept;
}

static bool gather_levels(kt_views *views, double tolerance) {
    bool ok = true;
    for (int axis = 0; axis < 3; axis++) {
        views->levels[axis].count = 0;
        for (int i = 0; ok && i < views->count; i++) {
            const kt_part_view *view = &views->views[i];
            ok = view->axis == axis ||
                 kt_view_coordinates(&views->levels[axis], view, kt_index_across(view->axis, axis));
        }
        ok =
            ok && (views->levels[axis].count || KT_PUSH(&views->levels[axis], 0)); // a view may be all chords
        cluster(&views->levels[axis], tolerance);
    }
    return ok;
}

static int level_unknown(const snapping *job, const kt_part_view *view, int index, double value) {
    const int axis = kt_axis_across(view->axis, index);
    return job->first_level[axis] + kt_level_at(&job->views->levels[axis], value, INFINITY);
}

static point_unknowns unknowns_of(const snapping *job, const kt_part_view *view, kt_vec2 point) {
    return (point_unknowns){level_unknown(job, view, 0, point.x), level_unknown(job, view, 1, point.y)};
}

static kt_vec2 value_of(const snapping *job, point_unknowns point) {
    return (kt_vec2){job->values.items[point.x], job->values.items[point.y]};
}

static bool same_point(point_unknowns a, point_unknowns b) {
    return a.x == b.x && a.y == b.y;
}

static void name_unknowns(snapping *job, int v) {
    const kt_part_view *view = &job->views->views[v];
    for (size_t i = 0; !job->failed && i < view->lines.count; i++) {
        const kt_curve2 *curve = &view->lines.items[i].curve;
        line_unknowns *line = &job->lines[v][i];
        *line = (line_unknowns){{unknowns_of(job, view, curve->start), unknowns_of(job, view, curve->end)},
                                unknowns_of(job, view, curve->centre),
                                -1};
        for (size_t k = 0; k < i && kt_curve2_is_arc(curve); k++) {
            const line_unknowns *other = &job->lines[v][k];
            if (other->radius >= 0 && same_point(other->centre, line->centre) &&
                fabs(job->values.items[other->radius] - curve->radius) <= job->views->snap) {
                line->radius = other->radius;
            }
        }
        if (kt_curve2_is_arc(curve) && line->radius < 0) {
            line->radius = (int)job->values.count;
            job->failed = !KT_PUSH(&job->values, rounded(curve->radius));
        }
    }
}

static void propose_on(snapping *job, point_unknowns p, const line_unknowns *line) {
    const point_unknowns *e = line->ends;
    if (line->radius >= 0) {
        propose(job, (equation){ON_CIRCLE, 0, {p.x, p.y, line->centre.x, line->centre.y, line->radius}, 5});
    } else if (e[0].x != e[1].x && e[0].y != e[1].y && !same_point(p, e[0]) && !same_point(p, e[1])) {
        propose(job, (equation){ON_LINE, 0, {p.x, p.y, e[0].x, e[0].y, e[1].x, e[1].y}, 6});
    }
}

// Whether the arc ends on the level, and away from its own extreme: it then crosses it, at however small an
// angle.
static bool crosses_level(const line_unknowns *arc, int index, int level) {
    for (int k = 0; k < 2; k++) {
        const point_unknowns end = arc->ends[k];
        if (index ? end.y == level && end.x != arc->centre.x : end.x == level && end.y != arc->centre.y) {
            return !same_point(arc->ends[0], arc->ends[1]);
        }
    }
    return false;
}

// Whether they share an end at which they do not run the same way. They are then not tangent, however nearly.
static bool meet_in_a_crease(const snapping *job, const line_unknowns *arc, const line_unknowns *other) {
    for (int k = 0; k < 4 && !same_point(arc->ends[0], arc->ends[1]); k++) {
        if (same_point(arc->ends[k / 2], other->ends[k % 2])) {
            const kt_vec2 end = value_of(job, other->ends[k % 2]);
            const kt_vec2 centre = value_of(job, arc->centre);
            const kt_vec2 normal = other->radius >= 0
                                       ? kt_sub2(value_of(job, other->centre), centre)
                                       : kt_left2(kt_sub2(value_of(job, other->ends[!(k % 2)]), end));
            if (fabs(kt_cross2(kt_sub2(end, centre), kt_unit2(normal))) > job->views->snap) {
                return true;
            }
        }
    }
    return false;
}

static void propose_extremes(snapping *job, const kt_part_view *view, const line_unknowns *arc) {
    for (int k = 0; k < 4; k++) {
        const int centre = k % 2 ? arc->centre.y : arc->centre.x;
        const double sign = k < 2 ? 1 : -1;
        const double value = job->values.items[centre] + sign * job->values.items[arc->radius];
        const int level = level_unknown(job, view, k % 2, value);
        if (level != centre && !crosses_level(arc, k % 2, level)) {
            propose(job, (equation){EXTREME, sign, {level, centre, arc->radius}, 3});
        }
    }
}

static void propose_tangent(snapping *job, const line_unknowns *arc, const line_unknowns *other) {
    const point_unknowns c = arc->centre;
    for (int sign = -1; sign <= 1; sign += 2) {
        const point_unknowns d = other->centre;
        if (other->radius >= 0 && !same_point(c, d) &&
            propose(job,
                    (equation){CIRCLES_TOUCH, sign, {c.x, c.y, d.x, d.y, arc->radius, other->radius}, 6})) {
            for (int k = 0; k < 2; k++) {
                propose(job, (equation){ON_LINE, 0, {arc->ends[k].x, arc->ends[k].y, c.x, c.y, d.x, d.y}, 6});
            }
        }
        const point_unknowns *e = other->ends;
        if (other->radius >= 0 ||
            !propose(
                job,
                (equation){TOUCHES_LINE, sign, {c.x, c.y, e[0].x, e[0].y, e[1].x, e[1].y, arc->radius}, 7})) {
            continue;
        }
        for (int k = 0; k < 2; k++) {
            propose(job, (equation){FOOT_OF, 0, {c.x, c.y, e[k].x, e[k].y, e[!k].x, e[!k].y}, 6});
        }
    }
}

static void propose_equations(snapping *job, int v) {
    const kt_part_view *view = &job->views->views[v];
    const double snap = job->views->snap;
    for (size_t i = 0; i < view->lines.count; i++) {
        const line_unknowns *line = &job->lines[v][i];
        const kt_curve2 *curve = &view->lines.items[i].curve;
        if (view->lines.items[i].sampled || (line->radius < 0 && same_point(line->ends[0], line->ends[1]))) {
            continue;
        }
        if (line->radius >= 0) {
            propose_extremes(job, view, line);
        }
        const kt_rect reach = kt_rect_grow(kt_curve2_bounds(curve), snap);
        for (size_t k = 0; k < view->lines.count; k++) {
            const kt_line *other = &view->lines.items[k];
            if (other->sampled || !kt_rect_meets(reach, kt_curve2_bounds(&other->curve))) {
                continue;
            }
            const bool one_line = line->radius < 0 && kt_curve2_same_carrier(curve, &other->curve, snap);
            for (int end = 0; end < 2; end++) {
                const point_unknowns point = job->lines[v][k].ends[end];
                if (one_line || kt_curve2_distance(curve, value_of(job, point)) <= 2 * snap) {
                    propose_on(job, point, line);
                }
            }
            if (k != i && job->lines[v][k].radius >= 0 && !meet_in_a_crease(job, &job->lines[v][k], line)) {
                propose_tangent(job, &job->lines[v][k], line);
            }
        }
    }
}

// Adds every equation to the normal equations, and returns the largest residual.
static double linearise(const snapping *job, double *matrix, double *right) {
    const size_t size = job->values.count;
    const double step = SLOPE_STEP * job->views->extent;
    double worst = 0;
    for (size_t e = 0; e < job->equations.count; e++) {
        const equation *rule = &job->equations.items[e];
        double terms[MOST_TERMS] = {0};
        double slopes[MOST_TERMS];
        load(terms, rule, job->values.items);
        const double miss = residual(rule, terms);
        worst = fmax(worst, fabs(miss));
        for (int i = 0; i < rule->count; i++) {
            const double value = terms[i];
            terms[i] = value + step;
            const double ahead = residual(rule, terms);
            terms[i] = value - step;
            slopes[i] = (ahead - residual(rule, terms)) / (2 * step);
            terms[i] = value;
        }
        for (int i = 0; i < rule->count; i++) {
            right[rule->terms[i]] -= slopes[i] * miss;
            for (int k = 0; k < rule->count; k++) {
                matrix[(size_t)rule->terms[i] * size + (size_t)rule->terms[k]] += slopes[i] * slopes[k];
            }
        }
    }
    return worst;
}

static void weigh(double *stiffness, const snapping *job) {
    for (size_t i = 0; i < job->values.count; i++) {
        stiffness[i] = 1;
    }
    for (int v = 0; v < job->views->count; v++) {
        for (size_t i = 0; i < job->views->views[v].lines.count; i++) {
            const line_unknowns *line = &job->lines[v][i];
            const point_unknowns *e = line->ends;
            if (line->radius < 0 && !job->views->views[v].lines.items[i].sampled &&
                (e[0].x == e[1].x || e[0].y == e[1].y)) {
                stiffness[e[0].x == e[1].x ? e[0].x : e[0].y] = FACE_STIFFNESS;
            }
        }
    }
}

static void solve(snapping *job) {
    const size_t size = job->values.count;
    if (size > MOST_UNKNOWNS) {
        return;
    }
    kt_arena arena = {0};
    double *matrix = KT_TAKE(&arena, double, size *size);
    double *moves = KT_TAKE(&arena, double, size);
    double *stiffness = KT_TAKE(&arena, double, size);
    job->failed = job->failed || arena.failed;
    if (!job->failed) {
        weigh(stiffness, job);
    }
    double damping = DAMPING;
    for (int round = 0; !job->failed && round < MOST_ROUNDS; round++) {
        for (size_t i = 0; i < size; i++) {
            moves[i] = 0;
            for (size_t k = 0; k < size; k++) {
                matrix[i * size + k] = i == k ? damping * stiffness[i] : 0;
            }
        }
        const lapack_int n = (lapack_int)size;
        if (linearise(job, matrix, moves) <= SOLVED * job->views->extent ||
            LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', n, 1, matrix, n, moves, n) != 0) {
            break;
        }
        double furthest = 0;
        for (size_t i = 0; i < size; i++) {
            furthest = fmax(furthest, fabs(moves[i]));
        }
        if (furthest > FURTHEST_MOVE * job->views->snap) {
            damping *= FACE_STIFFNESS;
            continue;
        }
        for (size_t i = 0; i < size; i++) {
            job->values.items[i] += moves[i];
        }
    }
    kt_arena_free(&arena);
}

// The end of a row of chords follows the level that it is near.
static kt_vec2 chord_end(const snapping *job, const kt_part_view *view, kt_vec2 point,
                         point_unknowns nearest) {
    const kt_vec2 level = value_of(job, nearest);
    const kt_levels *levels = job->views->levels;
    const double reach = 2 * job->views->snap;
    const bool near = kt_level_at(&levels[kt_axis_across(view->axis, 0)], point.x, reach) >= 0 &&
                      kt_level_at(&levels[kt_axis_across(view->axis, 1)], point.y, reach) >= 0;
    return near ? level : point;
}

static void rebuild(const snapping *job, int v) {
    kt_part_view *view = &job->views->views[v];
    size_t kept = 0;
    for (size_t i = 0; i < view->lines.count; i++) {
        const line_unknowns *unknowns = &job->lines[v][i];
        kt_line line = view->lines.items[i];
        const kt_vec2 start = value_of(job, unknowns->ends[0]);
        const kt_vec2 end = value_of(job, unknowns->ends[1]);
        if (line.sampled) {
            line.curve = kt_segment2(chord_end(job, view, line.curve.start, unknowns->ends[0]),
                                     chord_end(job, view, line.curve.end, unknowns->ends[1]));
            line.slack += job->views->snap;
        } else if (unknowns->radius < 0) {
            line.curve = kt_segment2(start, end);
        } else {
            const kt_vec2 centre = value_of(job, unknowns->centre);
            const kt_vec2 spoke = kt_sub2(start, centre);
            const bool closed = same_point(unknowns->ends[0], unknowns->ends[1]) && line.curve.sweep > M_PI;
            line.curve = kt_arc2(centre, job->values.items[unknowns->radius], atan2(spoke.y, spoke.x),
                                 closed ? 2 * M_PI : kt_wrap_angle(kt_turn2(spoke, kt_sub2(end, centre))));
            // Equations that cannot all be met leave an end a hair off its circle. It must make no new level.
            if (!closed) {
                line.curve.start = start;
                line.curve.end = end;
            }
        }
        if (kt_curve2_length(&line.curve) > job->views->exact) {
            view->lines.items[kept++] = line;
        }
    }
    view->lines.count = kept;
}

// Drops the levels outside the part, which are the centres of large arcs.
static bool keep_inner_levels(kt_views *views) {
    for (int axis = 0; axis < 3; axis++) {
        double low = INFINITY;
        double high = -INFINITY;
        for (int i = 0; i < views->count; i++) {
            const kt_rect bounds = kt_lines_bounds(&views->views[i].lines);
            if (views->views[i].axis != axis) {
                low = fmin(low, kt_part2(bounds.low, kt_index_across(views->views[i].axis, axis)));
                high = fmax(high, kt_part2(bounds.high, kt_index_across(views->views[i].axis, axis)));
            }
        }
        kt_levels *levels = &views->levels[axis];
        if (!KT_PUSH(levels, low) || !KT_PUSH(levels, high)) {
            return false;
        }
        size_t kept = 0;
        for (size_t i = 0; i < levels->count; i++) {
            if (levels->items[i] >= low - views->exact && levels->items[i] <= high + views->exact) {
                levels->items[kept++] = levels->items[i];
            }
        }
        levels->count = kept;
        cluster(levels, views->exact);
        views->size = kt_add(views->size, kt_along_axis(axis, high));
    }
    return true;
}

bool kt_snap_views(kt_views *views) {
    snapping job = {.views = views, .failed = !gather_levels(views, views->snap)};
    for (int axis = 0; axis < 3; axis++) {
        job.first_level[axis] = (int)job.values.count;
        for (size_t i = 0; !job.failed && i < views->levels[axis].count; i++) {
            job.failed = !KT_PUSH(&job.values, rounded(views->levels[axis].items[i]));
        }
    }
    for (int v = 0; !job.failed && v < views->count; v++) {
        job.lines[v] = KT_NEW(line_unknowns, views->views[v].lines.count);
        job.failed = !job.lines[v];
        name_unknowns(&job, v);
        if (!job.failed) {
            propose_equations(&job, v);
        }
    }
    solve(&job);
    for (int v = 0; v < views->count; v++) {
        if (!job.failed) {
            rebuild(&job, v);
        }
        free(job.lines[v]);
    }
    KT_LIST_FREE(&job.values);
    KT_LIST_FREE(&job.equations);
    return !job.failed && gather_levels(views, views->exact) && keep_inner_levels(views);
}

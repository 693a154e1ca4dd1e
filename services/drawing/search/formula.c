#include "services/drawing/search/formula.h"

#define BESIDE 4           // tolerances: how far to each side of a line the sight lines pass
#define IN_FRONT 2e-4      // of the extent: what is less far in front of an edge is its own faces
#define STEEPEST 10        // the slope of a face, in depth for each unit across, for which that allows
#define CHORD_SPACING 0.01 // of the extent, between the checks on a row of chords

// A place at which a line of the sheet must be explained.
typedef struct {
    kt_vec2 point, direction;
    const kt_line *line;
    int demand;
} check;

typedef struct {
    uint32_t check, edge;
    double depth, gap;
} cover;

// What lies on a line of sight: for each passage, whether it or any nearer the eye is filled.
typedef struct {
    kt_passages passages;
    kt_literals blocked;
} sight_line;

typedef struct {
    kt_formula *formula;
    kt_sat *sat;
    const kt_space *space;
    const kt_views *views;
    kt_literals smooth; // per edge: two surfaces join there without a crease
    // The view in hand.
    int view_number;
    const kt_part_view *view;
    KT_LIST(check) checks;
    KT_LIST(cover) covers;
    sight_line sights[2];
    kt_literals clause;
} writer;

static int is_face(writer *job, const kt_spoke *spoke) {
    return kt_sat_differ(job->sat, kt_filled(job->space->owners[spoke->before]),
                         kt_filled(job->space->owners[spoke->after]));
}

static void write_edge(writer *job, const kt_cell_edge *edge) {
    const kt_spoke *spokes = &job->space->edges.spokes.items[edge->first_spoke];
    int faces[2 * KT_MOST_AT_EDGE];
    int sharp = KT_FALSE;
    int smooth = KT_FALSE;
    int one = KT_FALSE;
    int two = KT_FALSE;
    for (int i = 0; i < edge->spoke_count; i++) {
        faces[i] = is_face(job, &spokes[i]);
        for (int k = 0; k < i; k++) {
            if (!kt_spokes_are_smooth(&spokes[i], &spokes[k])) {
                sharp = kt_sat_or(job->sat, sharp, kt_sat_and(job->sat, faces[i], faces[k]));
            } else if (spokes[i].surface != spokes[k].surface) {
                smooth = kt_sat_or(job->sat, smooth, kt_sat_and(job->sat, faces[i], faces[k]));
            }
            if (spokes[i].heading == spokes[k].heading) {
                KT_CLAUSE(job->sat, -job->formula->sound, -faces[i], -faces[k]);
            }
        }
        if (edge->spoke_count >= 4) {
            KT_CLAUSE(job->sat, -job->formula->sound, -two, -faces[i]);
            two = kt_sat_or(job->sat, two, kt_sat_and(job->sat, one, faces[i]));
            one = kt_sat_or(job->sat, one, faces[i]);
        }
    }
    kt_sat_note(job->sat, &job->formula->sharp, sharp);
    kt_sat_note(job->sat, &job->smooth, smooth);
}

// A sharp edge is drawn, and so is any face that is seen edge on.
static int must_be_drawn(writer *job, uint32_t e) {
    const kt_cell_edge *edge = &job->space->edges.list.items[e];
    int drawn = job->formula->sharp.items[e];
    for (uint32_t i = 0; i < edge->spoke_count; i++) {
        const kt_spoke *spoke = &job->space->edges.spokes.items[edge->first_spoke + i];
        if (spoke->edge_on >> job->view_number & 1) {
            drawn = kt_sat_or(job->sat, drawn, is_face(job, spoke));
        }
    }
    return drawn;
}

static void look_beside(writer *job, kt_vec2 point, kt_vec2 direction, double further) {
    const double offset = BESIDE * job->views->exact + further;
    for (int side = 0; side < 2; side++) {
        sight_line *sight = &job->sights[side];
        const kt_vec2 beside = kt_add_scaled2(point, kt_left2(direction), side ? offset : -offset);
        job->sat->failed = job->sat->failed ||
                           !kt_cells_along(&sight->passages, &job->space->cells, job->view->axis, beside);
        sight->blocked.count = 0;
    }
}

// An edge is hidden when there is material in front of it on both sides of its line.
static int is_hidden(writer *job, double depth, double gap) {
    const double margin = IN_FRONT * job->views->extent + STEEPEST * gap;
    int hidden = KT_TRUE;
    for (sight_line *sight = job->sights; sight < job->sights + 2; sight++) {
        const size_t count = sight->passages.count;
        int blocked = KT_FALSE;
        uint32_t last = 0;
        for (size_t i = 0; i < count && !job->sat->failed; i++) {
            const kt_passage *passage = &sight->passages.items[job->view->eye < 0 ? i : count - 1 - i];
            if ((job->view->eye < 0 ? depth - passage->from : passage->to - depth) <= margin) {
                break;
            }
            const uint32_t group = job->space->owners[passage->cell];
            if (i == sight->blocked.count) {
                kt_sat_note(job->sat, &sight->blocked,
                            group == last ? blocked : kt_sat_or(job->sat, blocked, kt_filled(group)));
            }
            blocked = job->sat->failed ? KT_FALSE : sight->blocked.items[i];
            last = group;
        }
        hidden = kt_sat_and(job->sat, hidden, blocked);
    }
    return hidden;
}

static void forbid_undrawn(writer *job, uint32_t e) {
    const kt_cell_edge *edge = &job->space->edges.list.items[e];
    const int drawn = must_be_drawn(job, e);
    int excused = KT_FALSE;
    if ((job->view->hidden_omitted || (edge->crowded >> job->view_number & 1)) && drawn != KT_FALSE) {
        const int axis = job->view->axis;
        const kt_vec3 *points = &job->space->edges.points.items[edge->first_point];
        const int half = edge->point_count / 2;
        const kt_vec3 middle = kt_scale(kt_add(points[half], points[edge->point_count - 1 - half]), 0.5);
        look_beside(job, kt_flatten(middle, axis),
                    kt_unit2(kt_flatten(kt_sub(points[half], points[half - 1]), axis)), 0);
        excused = is_hidden(job, kt_coordinate(middle, axis), 0);
        kt_sat_note(job->sat, &job->formula->omissions, drawn);
    }
    KT_CLAUSE(job->sat, -drawn, excused);
}

static void add_check(writer *job, const kt_line *line, double place, int demand) {
    job->sat->failed = job->sat->failed ||
                       !KT_PUSH(&job->checks, (check){kt_curve2_point(&line->curve, place),
                                                      kt_curve2_tangent(&line->curve, place), line, demand});
}

// One check between each two levels that the line passes; two, where other surfaces may cut it.
static void check_line(writer *job, const kt_line *line, int demand) {
    const kt_curve2 *curve = &line->curve;
    KT_LIST(double) stops = {0};
    bool ok = KT_PUSH(&stops, 0) && KT_PUSH(&stops, 1);
    for (int index = 0; index < 2; index++) {
        const kt_levels *levels = &job->space->cells.levels[kt_axis_across(job->view->axis, index)];
        for (size_t i = 0; ok && i < levels->count; i++) {
            const double level = levels->items[i];
            const kt_curve2 rule = index ? kt_segment2((kt_vec2){0, level}, (kt_vec2){1, level})
                                         : kt_segment2((kt_vec2){level, 0}, (kt_vec2){level, 1});
            kt_vec2 points[2];
            for (int k = kt_curve2_carriers_meet(points, curve, &rule, job->views->exact); ok && k-- > 0;) {
                ok = KT_PUSH(&stops, kt_curve2_nearest(curve, points[k]));
            }
        }
    }
    job->sat->failed = job->sat->failed || !ok;
    kt_sort_doubles(stops.items, stops.count);
    const double margin = job->views->match / kt_curve2_length(curve);
    const int each = kt_curve2_is_arc(curve) || kt_line_is_slanted(line, job->views->exact) ? 2 : 1;
    for (size_t i = 1; i < stops.count; i++) {
        const double span = stops.items[i] - stops.items[i - 1];
        for (int k = 0; k < each && span * kt_curve2_length(curve) > job->views->snap; k++) {
            const double place =
                stops.items[i - 1] + span * (k + 0.47) / each; // off centre, where lines cross
            if (place > margin && place < 1 - margin) {
                add_check(job, line, place, demand);
            }
        }
    }
    KT_LIST_FREE(&stops);
}

static int from_the_left(const void *a, const void *b) {
    const kt_vec2 first = ((const check *)a)->point;
    const kt_vec2 second = ((const check *)b)->point;
    const double key = first.x != second.x ? first.x - second.x : first.y - second.y;
    return (key > 0) - (key < 0);
}

static void place_checks(writer *job) {
    job->checks.count = 0;
    double unchecked = 0;
    for (size_t i = 0; i < job->view->lines.count; i++) {
        const kt_line *line = &job->view->lines.items[i];
        const double length = kt_curve2_length(&line->curve);
        unchecked = line->sampled ? unchecked + length : 0;
        if (line->sampled && unchecked < CHORD_SPACING * job->views->extent) {
            continue;
        }
        const int demand = kt_sat_variable(job->sat);
        job->sat->failed =
            job->sat->failed ||
            !KT_PUSH(&job->formula->demands, (kt_ranked){fmax(length, unchecked), (uint32_t)demand});
        if (line->sampled) {
            add_check(job, line, 0.5, demand);
        } else {
            check_line(job, line, demand);
        }
        unchecked = 0;
    }
    if (job->checks.count) {
        qsort(job->checks.items, job->checks.count, sizeof(check), from_the_left);
    }
}

static size_t checks_left_of(const writer *job, double x) {
    size_t low = 0;
    for (size_t high = job->checks.count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (job->checks.items[middle].point.x < x) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static void cover_checks(writer *job, uint32_t e) {
    const kt_cell_edge *edge = &job->space->edges.list.items[e];
    const kt_vec3 *points = &job->space->edges.points.items[edge->first_point];
    const int axis = job->view->axis;
    kt_rect bounds = kt_rect_empty();
    double sag = 0;
    for (int i = 0; i < edge->point_count; i++) {
        bounds = kt_rect_add(bounds, kt_flatten(points[i], axis));
        if (i >= 2) {
            sag =
                fmax(sag, kt_length(kt_add_scaled(kt_add(points[i], points[i - 2]), points[i - 1], -2)) / 6);
        }
    }
    const bool straight =
        kt_rect_size(bounds).x < job->views->exact || kt_rect_size(bounds).y < job->views->exact;
    bounds = kt_rect_grow(bounds, KT_FURTHEST_MATCH * job->views->extent);
    for (size_t c = checks_left_of(job, bounds.low.x);
         c < job->checks.count && job->checks.items[c].point.x <= bounds.high.x; c++) {
        const check *at = &job->checks.items[c];
        cover best = {(uint32_t)c, e, 0, INFINITY};
        const double reach = job->views->match + at->line->slack + (straight ? 0 : sag);
        for (int i = 1; i < edge->point_count && at->point.y >= bounds.low.y && at->point.y <= bounds.high.y;
             i++) {
            const kt_line chord = {
                .curve = kt_segment2(kt_flatten(points[i - 1], axis), kt_flatten(points[i], axis))};
            const double gap = kt_curve2_distance(&chord.curve, at->point);
            if (gap < best.gap && kt_line_shows(&chord, at->point, at->direction, reach, reach)) {
                const double place = kt_curve2_nearest(&chord.curve, at->point);
                best.gap = gap;
                best.depth =
                    (1 - place) * kt_coordinate(points[i - 1], axis) + place * kt_coordinate(points[i], axis);
            }
        }
        if (isfinite(best.gap)) {
            best.gap += sag;
            job->sat->failed = job->sat->failed || !KT_PUSH(&job->covers, best);
        }
    }
}

static int by_check(const void *a, const void *b) {
    const uint64_t first = kt_keyed(((const cover *)a)->check, ((const cover *)a)->edge);
    const uint64_t second = kt_keyed(((const cover *)b)->check, ((const cover *)b)->edge);
    return (first > second) - (first < second);
}

static void write_check(writer *job, const check *at, const cover *covers, size_t count) {
    const double match = job->views->match;
    const bool visible = at->line->role == KT_LINE_VISIBLE;
    const bool only_hidden = !visible && kt_view_mark(job->views, job->view, at->point, at->direction, match,
                                                      match) != KT_MARK_VISIBLE;
    // An outline that is drawn a little inside the true one must not seem to lie behind its own face.
    double astray = 0;
    for (size_t i = 0; i < count && visible && (at->line->sampled || kt_curve2_is_arc(&at->line->curve));
         i++) {
        astray = fmax(astray, covers[i].gap);
    }
    look_beside(job, at->point, at->direction, astray);
    job->clause.count = 0;
    kt_sat_note(job->sat, &job->clause, -at->demand);
    for (const cover *by = covers; by < covers + count; by++) {
        const int drawn = must_be_drawn(job, by->edge);
        const int possible = kt_sat_or(job->sat, drawn, job->smooth.items[by->edge]);
        if (possible == KT_FALSE) {
            continue;
        }
        // Where the edge's place is too uncertain to tell, either style will do.
        const int surely_hidden = is_hidden(job, by->depth, by->gap);
        const int maybe_hidden = is_hidden(job, by->depth, 0);
        kt_sat_note(job->sat, &job->clause,
                    kt_sat_and(job->sat, possible,
                               visible       ? -surely_hidden
                               : only_hidden ? maybe_hidden
                                             : KT_TRUE));
        if (only_hidden) {
            KT_CLAUSE(job->sat, -at->demand, -drawn, maybe_hidden);
        }
    }
    kt_sat_clause(job->sat, job->clause.items, job->clause.count);
}

static bool goes_on(writer *job) {
    return !job->sat->failed && !kt_is_late(job->sat->deadline);
}

static void write_view(writer *job) {
    place_checks(job);
    job->covers.count = 0;
    for (uint32_t e = 0; e < job->space->edges.list.count && goes_on(job); e++) {
        const kt_cell_edge *edge = &job->space->edges.list.items[e];
        if (edge->drawn >> job->view_number & 1) {
            cover_checks(job, e);
        } else if (!(edge->end_on >> job->view_number & 1) && !job->view->doubted) {
            forbid_undrawn(job, e);
        }
    }
    if (job->covers.count) {
        qsort(job->covers.items, job->covers.count, sizeof(cover), by_check);
    }
    for (size_t c = 0, first = 0, end = 0; c < job->checks.count && goes_on(job); c++, first = end) {
        while (end < job->covers.count && job->covers.items[end].check == c) {
            end++;
        }
        write_check(job, &job->checks.items[c], end > first ? &job->covers.items[first] : NULL, end - first);
    }
}

void kt_formula_write(kt_formula *formula, const kt_space *space, kt_deadline *deadline) {
    *formula = (kt_formula){0};
    kt_sat_open(&formula->sat, (int)space->group_count, deadline);
    formula->sound = kt_sat_variable(&formula->sat);
    writer job = {.formula = formula, .sat = &formula->sat, .space = space, .views = space->cells.views};
    for (size_t e = 0; e < space->edges.list.count && goes_on(&job); e++) {
        write_edge(&job, &space->edges.list.items[e]);
    }
    for (; job.view_number < job.views->count && goes_on(&job); job.view_number++) {
        job.view = &job.views->views[job.view_number];
        write_view(&job);
    }
    kt_sort_falling(formula->demands.items, formula->demands.count);
    for (int side = 0; side < 2; side++) {
        KT_LIST_FREE(&job.sights[side].passages);
        KT_LIST_FREE(&job.sights[side].blocked);
    }
    KT_LIST_FREE(&job.smooth);
    KT_LIST_FREE(&job.checks);
    KT_LIST_FREE(&job.covers);
    KT_LIST_FREE(&job.clause);
}

void kt_formula_free(kt_formula *formula) {
    kt_sat_close(&formula->sat);
    KT_LIST_FREE(&formula->demands);
    KT_LIST_FREE(&formula->omissions);
    KT_LIST_FREE(&formula->sharp);
}

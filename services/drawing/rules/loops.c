#include "services/drawing/rules/loops.h"

#include "common/core/disjoint_sets.h"
#include "services/drawing/rules/graph.h"

#define STRAIGHT 1e-6 // a sine

// The method looks at every combination of loops. Past these it would drown in needless primitives anyway.
enum {
    MOST_LINES = 400,
    MOST_LOOPS = 3000,
    MOST_STEPS = 1000000
};

typedef struct {
    kt_loops *loops;
    double tolerance;
    int group_count;
    long steps;
    bool failed;
} finder;

// One group's lines, with its auxiliary lines.
typedef struct {
    finder *job;
    int group, depth;
    kt_line_graph graph;
    kt_rect bounds;
    bool *has_auxiliary; // per half-edge: the simple loop on its left has an auxiliary side
} group_view;

// A path of straight sides, on its way to being a combined loop.
typedef struct {
    kt_figure figure;
    uint32_t first, piece_count; // pieces as short as the tolerance can form a ring that never turns
    bool auxiliary, beside_auxiliary;
} path;

static void add_group(finder *job, kt_lines *lines, int group, int depth);

static const kt_curve2 *curve_of(const group_view *in, uint32_t half) {
    return &in->graph.pieces.items[half / 2].curve;
}

static bool same_rect(kt_rect a, kt_rect b, double tolerance) {
    return fmax(kt_distance2(a.low, b.low), kt_distance2(a.high, b.high)) <= tolerance;
}

static void add_loop(const group_view *in, kt_loop loop) {
    finder *job = in->job;
    loop.group = in->group;
    loop.depth = in->depth;
    loop.provisional = in->group != KT_PARENT_GROUP && in->depth == 0;
    job->loops->too_many = job->loops->too_many || job->loops->list.count == MOST_LOOPS;
    job->failed = job->failed || (!job->loops->too_many && !KT_PUSH(&job->loops->list, loop));
}

static void add_inner_loop(const group_view *in, const path *found) {
    const kt_loop *outer = &in->job->loops->list.items[in->job->loops->list.count - 1];
    while (!outer->outer || outer->group != in->group || outer->depth != in->depth) {
        outer--;
    }
    if (!kt_figure_holds(&found->figure, &outer->figure, in->job->tolerance) &&
        (in->depth == 0 || found->auxiliary)) {
        add_loop(in,
                 (kt_loop){.figure = found->figure, .sign = found->auxiliary ? -1 : found->beside_auxiliary});
    }
}

// A trapezoid needs four corners. Only the sides of a regular hexagon may go on to six.
static bool may_turn(const kt_figure *so_far, kt_vec2 corner, double tolerance) {
    const int count = so_far->corner_count;
    return count < 4 || (count < KT_MOST_FIGURE_CORNERS &&
                         fabs(kt_distance2(so_far->corners[count - 1], corner) -
                              kt_distance2(so_far->corners[0], so_far->corners[1])) <= tolerance);
}

// Follows straight pieces, turning only left. A loop is found from its lowest-numbered corner.
static void extend(const group_view *in, path so_far, uint32_t half) {
    const kt_half_piece *halves = in->graph.halves;
    finder *job = in->job;
    job->loops->too_many = job->loops->too_many || ++job->steps > MOST_STEPS;
    if (job->loops->too_many || job->failed || kt_curve2_is_arc(curve_of(in, half)) ||
        ++so_far.piece_count > MOST_LINES) {
        return;
    }
    so_far.auxiliary = so_far.auxiliary || in->graph.pieces.items[half / 2].auxiliary;
    so_far.beside_auxiliary = so_far.beside_auxiliary || in->has_auxiliary[half ^ 1];
    const uint32_t head = halves[half ^ 1].tail;
    if (head == so_far.first) {
        kt_figure_recognise(&so_far.figure, job->tolerance);
        if (so_far.figure.shape) {
            add_inner_loop(in, &so_far);
        }
        return;
    }
    const kt_vec2 corner = in->graph.vertices.items[head];
    for (uint32_t next = halves[half ^ 1].next_around; next != (half ^ 1); next = halves[next].next_around) {
        const double sine = kt_cross2(halves[half].heading, halves[next].heading);
        if (fabs(sine) < STRAIGHT && kt_dot2(halves[half].heading, halves[next].heading) > 0) {
            extend(in, so_far, next);
        } else if (sine >= STRAIGHT && head > so_far.first &&
                   may_turn(&so_far.figure, corner, job->tolerance)) {
            path turned = so_far;
            turned.figure.corners[turned.figure.corner_count++] = corner;
            extend(in, turned, next);
        }
    }
}

static kt_figure circle_of(const kt_curve2 *arc) {
    return (kt_figure){.shape = KT_SHAPE_CIRCLE,
                       .bounds = kt_rect_grow((kt_rect){arc->centre, arc->centre}, arc->radius)};
}

static void add_circles(const group_view *in) {
    for (uint32_t first = 0; first < 2 * in->graph.pieces.count; first += 2) {
        path found = {.figure = circle_of(curve_of(in, first))};
        double sweep = 0;
        for (uint32_t half = 0; half < 2 * in->graph.pieces.count && kt_curve2_is_arc(curve_of(in, first));
             half += 2) {
            if (kt_curve2_same_carrier(curve_of(in, first), curve_of(in, half), in->job->tolerance)) {
                sweep += half < first ? -INFINITY : curve_of(in, half)->sweep;
                found.beside_auxiliary = found.beside_auxiliary || in->has_auxiliary[half ^ 1];
            }
        }
        if ((2 * M_PI - sweep) * curve_of(in, first)->radius <= 4 * in->job->tolerance && sweep > 0) {
            add_inner_loop(in, &found);
        }
    }
}

typedef struct {
    kt_figure figure;
    double area; // negative for the outer loop, which the face outside the group walks clockwise
    bool auxiliary;
    uint32_t lowest_half;
} face;

static face trace_face(const group_view *in, uint32_t start) {
    face found = {.lowest_half = start};
    kt_rect bounds = kt_rect_empty();
    bool round = true;
    bool straight = true;
    kt_figure *figure = &found.figure;
    uint32_t half = start;
    do {
        const kt_curve2 *curve = curve_of(in, half);
        const uint32_t next = kt_next_in_face(&in->graph, half);
        const double bulge = curve->radius * curve->radius * (curve->sweep - sin(curve->sweep));
        found.area += (kt_cross2(curve->start, curve->end) + bulge) * (half % 2 ? -0.5 : 0.5);
        found.auxiliary = found.auxiliary || in->graph.pieces.items[half / 2].auxiliary;
        found.lowest_half = half < found.lowest_half ? half : found.lowest_half;
        bounds = kt_rect_join(bounds, kt_curve2_bounds(curve));
        round = round && kt_curve2_is_arc(curve) &&
                kt_curve2_same_carrier(curve, curve_of(in, start), in->job->tolerance);
        straight = straight && !kt_curve2_is_arc(curve);
        if (fabs(kt_cross2(in->graph.halves[half].heading, in->graph.halves[next].heading)) >= STRAIGHT) {
            straight = straight && figure->corner_count < KT_MOST_FIGURE_CORNERS;
            if (straight) {
                figure->corners[figure->corner_count++] =
                    in->graph.vertices.items[in->graph.halves[next].tail];
            }
        }
        half = next;
    } while (half != start && ++in->job->steps <= MOST_STEPS);
    for (int i = 0; found.area < 0 && i < figure->corner_count / 2; i++) {
        const kt_vec2 corner = figure->corners[i];
        figure->corners[i] = figure->corners[figure->corner_count - 1 - i];
        figure->corners[figure->corner_count - 1 - i] = corner;
    }
    if (round) {
        *figure = circle_of(curve_of(in, start));
    } else if (straight) {
        kt_figure_recognise(figure, in->job->tolerance);
    }
    figure->bounds = bounds;
    return found;
}

// Lays the smallest rectangle over a simple loop that is no shape, and reads what is left of it.
static void wrap_face(const group_view *in, uint32_t start) {
    kt_lines lines = {0};
    uint32_t half = start;
    do {
        in->job->failed = in->job->failed || !KT_PUSH(&lines, (kt_line){.curve = *curve_of(in, half)});
        half = kt_next_in_face(&in->graph, half);
    } while (half != start && lines.count < MOST_LINES && !in->job->failed);
    add_group(in->job, &lines, in->depth ? in->group : in->job->group_count++, in->depth + 1);
    KT_LIST_FREE(&lines);
}

static kt_figure outer_figure(const group_view *in) {
    for (uint32_t half = 0; half < 2 * in->graph.pieces.count; half++) {
        const face found = trace_face(in, half);
        if (found.area < -in->job->tolerance * in->job->tolerance) {
            return found.figure;
        }
    }
    return (kt_figure){0};
}

static void add_inner_loops(group_view *in) {
    const uint32_t half_count = 2 * (uint32_t)in->graph.pieces.count;
    for (uint32_t half = 0; half < half_count; half++) {
        const face found = trace_face(in, half);
        in->has_auxiliary[half] = found.auxiliary && found.area > 0;
    }
    add_circles(in);
    for (uint32_t half = 0; half < half_count; half++) {
        const uint32_t tail = in->graph.halves[half].tail;
        extend(
            in,
            (path){.figure = {.corner_count = 1, .corners = {in->graph.vertices.items[tail]}}, .first = tail},
            half);
    }
    for (uint32_t half = 0; half < half_count && in->depth < KT_DEEPEST && !in->job->loops->too_many;
         half++) {
        const face found = trace_face(in, half);
        // A loop as large as its group has its rectangle already.
        if (found.lowest_half == half && found.area > 0 && !found.figure.shape &&
            (in->depth == 0 || found.auxiliary) &&
            (found.auxiliary || !same_rect(found.figure.bounds, in->bounds, in->job->tolerance))) {
            wrap_face(in, half);
        }
    }
}

static void add_group(finder *job, kt_lines *lines, int group, int depth) {
    group_view in = {job, group, depth, .bounds = kt_lines_bounds(lines)};
    const size_t drawn_count = lines->count;
    job->failed = job->failed || !kt_line_graph_build(&in.graph, lines, drawn_count, job->tolerance);
    kt_figure outer = job->failed ? (kt_figure){0} : outer_figure(&in);
    const kt_vec2 size = kt_rect_size(in.bounds);
    if (!outer.shape && fmin(size.x, size.y) > job->tolerance) {
        const kt_rect r = in.bounds;
        outer =
            (kt_figure){KT_SHAPE_RECTANGLE, r, 4, {r.low, {r.high.x, r.low.y}, r.high, {r.low.x, r.high.y}}};
        for (int i = 0; i < 4; i++) {
            job->failed =
                job->failed ||
                !KT_PUSH(lines,
                         (kt_line){.curve = kt_segment2(outer.corners[i], outer.corners[(i + 1) % 4])});
        }
        kt_line_graph_free(&in.graph);
        job->failed = job->failed || !kt_line_graph_build(&in.graph, lines, drawn_count, job->tolerance);
    }
    if (outer.shape) {
        add_loop(&in, (kt_loop){.figure = outer, .sign = 1, .outer = true});
        in.has_auxiliary = KT_NEW(bool, 2 * in.graph.pieces.count);
        job->failed = job->failed || !in.has_auxiliary;
        if (!job->failed && !job->loops->too_many) {
            add_inner_loops(&in);
        }
    }
    free(in.has_auxiliary);
    kt_line_graph_free(&in.graph);
}

bool kt_loops_find(kt_loops *loops, const kt_lines *lines, double tolerance) {
    *loops = (kt_loops){.too_many = lines->count > MOST_LINES};
    if (loops->too_many) {
        return true;
    }
    finder job = {.loops = loops, .tolerance = tolerance, .group_count = KT_PARENT_GROUP + 1};
    uint32_t sets[MOST_LINES];
    kt_sets_reset(sets, (uint32_t)lines->count);
    kt_contacts contacts = {0};
    job.failed = !kt_lines_contacts(&contacts, lines, tolerance, 0);
    for (size_t i = 0; i < contacts.count; i++) {
        kt_sets_join(sets, contacts.items[i].lines[0], contacts.items[i].lines[1]);
    }
    kt_lines members = {0};
    for (uint32_t root = 0; root < lines->count && !job.failed; root++) {
        members.count = 0;
        for (uint32_t i = root; i < lines->count; i++) {
            job.failed = job.failed || (kt_sets_find(sets, i) == root && !KT_PUSH(&members, lines->items[i]));
        }
        if (members.count) {
            const bool parent = same_rect(kt_lines_bounds(&members), kt_lines_bounds(lines), tolerance);
            add_group(&job, &members, parent ? KT_PARENT_GROUP : job.group_count++, 0);
        }
    }
    KT_LIST_FREE(&members);
    KT_LIST_FREE(&contacts);
    return !job.failed;
}

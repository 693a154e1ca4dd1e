// Planes that no view shows edge on. Their edges run along no axis, so such edges are lifted into space, and
// each plane in which some of them close a loop is offered.
#include "common/core/sort.h"
#include "services/drawing/search/candidates.h"

#define LEAST_TILT 1e-4 // of a unit normal along each axis; less, and a view shows the plane as a line
#define LEAST_SINE 1e-2 // between two edges that fix a plane

enum {
    MOST_EDGES = 3000,
    MOST_PLANES = 120
};

typedef struct {
    kt_vec3 start, end;
} edge;

typedef struct {
    kt_candidates *candidates;
    KT_LIST(edge) edges;
    KT_LIST(kt_surface) tried;
    KT_LIST(edge) in_plane;
} lifting;

static bool is_straight(const kt_line *line) {
    return !line->sampled && !kt_curve2_is_arc(&line->curve);
}

static kt_vec3 along_edge(edge at, double place) {
    return kt_add_scaled(at.start, kt_sub(at.end, at.start), place);
}

static void add_edge(lifting *job, edge found) {
    const double snap = job->candidates->views->snap;
    if (kt_distance(found.start, found.end) <= job->candidates->views->match ||
        job->edges.count == MOST_EDGES) {
        return;
    }
    for (size_t i = 0; i < job->edges.count; i++) {
        const edge known = job->edges.items[i];
        if (fmin(kt_distance(known.start, found.start) + kt_distance(known.end, found.end),
                 kt_distance(known.start, found.end) + kt_distance(known.end, found.start)) <= snap) {
            return;
        }
    }
    job->candidates->failed = job->candidates->failed || !KT_PUSH(&job->edges, found);
}

// Keeps the parts of the edge that the remaining view shows.
static void confirm(lifting *job, edge found, const kt_part_view *third) {
    if (!third || third->hidden_omitted) {
        add_edge(job, found);
        return;
    }
    const kt_curve2 image =
        kt_segment2(kt_flatten(found.start, third->axis), kt_flatten(found.end, third->axis));
    for (size_t i = 0; i < third->lines.count; i++) {
        const kt_curve2 *line = &third->lines.items[i].curve;
        if (is_straight(&third->lines.items[i]) &&
            kt_curve2_same_carrier(line, &image, job->candidates->views->match)) {
            add_edge(job, (edge){along_edge(found, kt_curve2_nearest(&image, line->start)),
                                 along_edge(found, kt_curve2_nearest(&image, line->end))});
        }
    }
}

static kt_vec2 where(const kt_curve2 *line, int index, double value) {
    const double start = kt_part2(line->start, index);
    return kt_curve2_point(line, (value - start) / (kt_part2(line->end, index) - start));
}

static void lift_edges(lifting *job, const kt_part_view *view, const kt_part_view *other) {
    const kt_views *views = job->candidates->views;
    const int shared = 3 - view->axis - other->axis;
    const int own_index = kt_index_across(view->axis, shared);
    const int other_index = kt_index_across(other->axis, shared);
    for (size_t i = 0; i < view->lines.count; i++) {
        const kt_curve2 *a = &view->lines.items[i].curve;
        for (size_t k = 0; k < other->lines.count && kt_line_is_slanted(&view->lines.items[i], views->exact);
             k++) {
            const kt_curve2 *b = &other->lines.items[k].curve;
            const kt_rect own = kt_curve2_bounds(a);
            const kt_rect others = kt_curve2_bounds(b);
            const double from = fmax(kt_part2(own.low, own_index), kt_part2(others.low, other_index));
            const double to = fmin(kt_part2(own.high, own_index), kt_part2(others.high, other_index));
            if (is_straight(&other->lines.items[k]) && to - from > views->snap) {
                confirm(job,
                        (edge){kt_lift(where(a, own_index, from), view->axis,
                                       kt_part2(where(b, other_index, from), !other_index)),
                               kt_lift(where(a, own_index, to), view->axis,
                                       kt_part2(where(b, other_index, to), !other_index))},
                        kt_views_along(views, shared));
            }
        }
    }
}

static double distance_to(edge at, kt_vec3 point) {
    const kt_vec3 chord = kt_sub(at.end, at.start);
    const double place = kt_dot(kt_sub(point, at.start), chord) / kt_dot(chord, chord);
    return kt_distance(point, along_edge(at, fmax(0, fmin(place, 1))));
}

// A point at which one edge ends on the other.
static bool meet(kt_vec3 *point, edge a, edge b, double tolerance) {
    const kt_vec3 ends[] = {a.start, a.end, b.start, b.end};
    for (int i = 0; i < 4; i++) {
        *point = ends[i];
        if (distance_to(i < 2 ? b : a, ends[i]) <= tolerance) {
            return true;
        }
    }
    return false;
}

// Drops the edges that meet no others at two places.
static void keep_loops(lifting *job) {
    const double match = job->candidates->views->match;
    edge *edges = job->in_plane.items;
    for (size_t i = 0; i < job->in_plane.count;) {
        kt_box met = kt_box_empty();
        for (size_t k = 0; k < job->in_plane.count; k++) {
            kt_vec3 point;
            const kt_vec3 turn = kt_cross(kt_unit(kt_sub(edges[i].end, edges[i].start)),
                                          kt_unit(kt_sub(edges[k].end, edges[k].start)));
            if (k != i && meet(&point, edges[i], edges[k], match) &&
                (kt_length(turn) >= LEAST_SINE ||
                 fmin(distance_to(edges[i], along_edge(edges[k], 0.5)),
                      distance_to(edges[k], along_edge(edges[i], 0.5))) > match)) {
                met = kt_box_add(met, point);
            }
        }
        if (met.low.x <= met.high.x && kt_box_diagonal(met) > match) {
            i++;
        } else {
            edges[i] = edges[--job->in_plane.count];
            i = 0;
        }
    }
}

static bool lies_in(edge at, const kt_surface *plane, double tolerance) {
    return fmax(fabs(kt_surface_distance(plane, at.start)), fabs(kt_surface_distance(plane, at.end))) <=
           tolerance;
}

static void try_plane(lifting *job, edge a, edge b) {
    kt_candidates *candidates = job->candidates;
    const double tolerance = 2 * candidates->views->snap;
    const kt_vec3 normal = kt_cross(kt_unit(kt_sub(a.end, a.start)), kt_unit(kt_sub(b.end, b.start)));
    kt_surface plane = {.kind = KT_SURFACE_PLANE, .axis = kt_unit(normal)};
    if (kt_length(normal) < LEAST_SINE ||
        fmin(fabs(plane.axis.x), fmin(fabs(plane.axis.y), fabs(plane.axis.z))) < LEAST_TILT ||
        !meet(&plane.point, a, b, tolerance)) {
        return;
    }
    for (size_t i = 0; i < job->tried.count; i++) {
        if (lies_in(a, &job->tried.items[i], tolerance) && lies_in(b, &job->tried.items[i], tolerance)) {
            return;
        }
    }
    candidates->failed = candidates->failed || !KT_PUSH(&job->tried, plane);
    job->in_plane.count = 0;
    for (size_t i = 0; i < job->edges.count; i++) {
        candidates->failed = candidates->failed || (lies_in(job->edges.items[i], &plane, tolerance) &&
                                                    !KT_PUSH(&job->in_plane, job->edges.items[i]));
    }
    if (!candidates->bold || job->in_plane.count < 3) { // a loop may close along a curve or a tangent edge
        keep_loops(job);
    }
    kt_box support = kt_box_empty();
    for (size_t i = 0; i < job->in_plane.count; i++) {
        support = kt_box_add(kt_box_add(support, job->in_plane.items[i].start), job->in_plane.items[i].end);
    }
    if (job->in_plane.count) {
        kt_candidates_offer(candidates, (kt_candidate){plane, false}, support);
    }
}

// The longest edges fix a plane best, so they go first.
static void try_planes(lifting *job) {
    kt_ranked order[MOST_EDGES];
    const edge *edges = job->edges.items;
    for (uint32_t i = 0; i < job->edges.count; i++) {
        order[i] = (kt_ranked){kt_distance(edges[i].start, edges[i].end), i};
    }
    kt_sort_falling(order, job->edges.count);
    const size_t most = job->candidates->list.count + MOST_PLANES;
    for (size_t i = 0; i < job->edges.count; i++) {
        for (size_t k = 0; k < i && job->candidates->list.count < most; k++) {
            try_plane(job, edges[order[k].number], edges[order[i].number]);
        }
    }
}

void kt_offer_oblique_planes(kt_candidates *candidates) {
    const kt_views *views = candidates->views;
    lifting job = {.candidates = candidates};
    for (int i = 0; i < views->count; i++) {
        for (int k = 0; k < views->count; k++) {
            if (views->views[i].axis != views->views[k].axis) {
                lift_edges(&job, &views->views[i], &views->views[k]);
            }
        }
    }
    try_planes(&job);
    KT_LIST_FREE(&job.edges);
    KT_LIST_FREE(&job.tried);
    KT_LIST_FREE(&job.in_plane);
}

#include "services/drawing/search/edges.h"

#include "common/core/disjoint_sets.h"
#include "common/core/sort.h"
#include "services/drawing/search/crossings.h"
#include "services/drawing/search/fan.h"

#define SHORTEST 8        // tolerances: a shorter piece is a vertex that rounding has spread out
#define FORESHORTENED 0.1 // a tangent that projects to less gives no direction

enum {
    PIECE_STEPS = 6, // in which other surfaces are looked for
    BISECTIONS = 30,
    SPREAD = 5, // points of a whole curve that must lie on a surface which holds it
    CHECKS = 3  // points of a piece at which the sheet is consulted
};

typedef struct {
    uint32_t curve; // the last one tested
    bool holds;
} holding;

typedef struct {
    kt_cell_edges *edges;
    kt_cells *cells;
    const kt_views *views;
    kt_crossings crossings;
    // The curve in hand.
    const kt_crossing *curve;
    uint32_t curve_number, makers[2];
    kt_vec3 spread[SPREAD];
    int on_level[3]; // or -1
    int level_count; // of those that are not
    holding *holdings;
    KT_LIST(double) grid_stops, stops;
    bool failed;
} finder;

// The boxes that touch a piece of the curve, and the surfaces that hold it.
typedef struct {
    kt_block block;
    int count;
    uint32_t numbers[KT_MOST_AT_EDGE];
    kt_surface surfaces[KT_MOST_AT_EDGE];
} surroundings;

static kt_vec3 point_at(const finder *job, double at) {
    return kt_crossing_point(&job->crossings, job->curve, at);
}

static const kt_surface *candidate(const finder *job, uint32_t number) {
    return &job->cells->candidates->list.items[number].surface;
}

static bool holds_points(const finder *job, const kt_surface *surface, const kt_vec3 *points, int count) {
    for (int i = 0; i < count; i++) {
        if (fabs(kt_surface_distance(surface, points[i])) > 2 * job->views->exact) {
            return false;
        }
    }
    return true;
}

// Judged on the whole curve: a short piece of it may merely graze a surface.
static bool holds_curve(const finder *job, const kt_surface *surface) {
    return holds_points(job, surface, job->spread, SPREAD);
}

static bool candidate_holds(finder *job, uint32_t number) {
    holding *known = &job->holdings[number];
    if (known->curve != job->curve_number) {
        *known = (holding){job->curve_number, number == job->makers[0] || number == job->makers[1] ||
                                                  holds_curve(job, candidate(job, number))};
    }
    return known->holds;
}

static int index_among(const surroundings *around, uint32_t number) {
    for (int i = 0; i < around->count; i++) {
        if (around->numbers[i] == number) {
            return i;
        }
    }
    return -1;
}

static void add_holder(surroundings *around, const kt_cells *cells, uint32_t number) {
    if (around->count < KT_MOST_AT_EDGE && index_among(around, number) < 0) {
        around->numbers[around->count] = number;
        around->surfaces[around->count++] = kt_cells_surface(cells, number);
    }
}

static double bisect(const finder *job, const kt_surface *surface, double near, double far,
                     double near_distance, double far_distance) {
    if (job->curve->kind == KT_CROSSING_LINE && surface->kind == KT_SURFACE_PLANE) {
        return near + (far - near) * near_distance / (near_distance - far_distance);
    }
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (near + far) / 2;
        *((kt_surface_distance(surface, point_at(job, middle)) > 0) == (near_distance > 0) ? &near : &far) =
            middle;
    }
    return (near + far) / 2;
}

// Which side of a surface a piece is on; it may touch it at any of the points.
static bool is_outside(const kt_surface *surface, const kt_vec3 points[CHECKS]) {
    double sum = 0;
    for (int i = 0; i < CHECKS; i++) {
        sum += kt_surface_distance(surface, points[i]);
    }
    return sum > 0;
}

// A surface that clips a box by less than the tolerance is taken to miss it. A sector in that sliver has no
// cell, and the box that it would be given lies on the surface's other side.
static bool is_sliver(const finder *job, const surroundings *around, uint32_t outside, uint32_t box) {
    const kt_cells *cells = job->cells;
    for (int i = 0; i < around->count && box != KT_NONE; i++) {
        if (around->numbers[i] < cells->first_level[0] && !kt_box_has(cells, box, around->numbers[i]) &&
            kt_box_side(kt_block_bounds(cells, kt_block_of_box(cells, box)), &around->surfaces[i],
                        job->views->exact) == (outside >> i & 1 ? -1 : 1)) {
            return true;
        }
    }
    return false;
}

static uint32_t box_in_sector(const finder *job, const surroundings *around, uint32_t outside) {
    int place[3];
    for (int axis = 0, holder = 0; axis < 3; axis++) { // the levels are the first holders
        place[axis] =
            around->block.low[axis] + (job->on_level[axis] >= 0 ? (int)(outside >> holder++ & 1) : 0);
    }
    return kt_box_at(job->cells, place);
}

static uint32_t cell_in_sector(finder *job, const surroundings *around, uint32_t outside,
                               const kt_vec3 points[CHECKS]) {
    kt_cells *cells = job->cells;
    const uint32_t box = box_in_sector(job, around, outside);
    uint64_t sides = 0;
    for (uint32_t k = 0; box != KT_NONE && cells->box_starts[box] + k < cells->box_starts[box + 1]; k++) {
        const uint32_t number = cells->box_candidates[cells->box_starts[box] + k];
        const int holder = index_among(around, number);
        sides |= (uint64_t)(holder >= 0 ? outside >> holder & 1 : is_outside(candidate(job, number), points))
                 << k;
    }
    return kt_cell_with(cells, box, sides);
}

static bool is_drawn(const finder *job, const kt_part_view *view, const kt_vec3 points[CHECKS],
                     const kt_vec3 tangents[CHECKS], double across) {
    for (int i = 0; i < CHECKS; i++) {
        const kt_vec2 direction = kt_flatten(tangents[i], view->axis);
        const bool straight = job->curve->kind == KT_CROSSING_LINE;
        if (!kt_view_mark(job->views, view, kt_flatten(points[i], view->axis),
                          !straight && kt_length2(direction) < FORESHORTENED ? (kt_vec2){0, 0}
                                                                             : kt_unit2(direction),
                          across, job->views->match)) {
            return false;
        }
    }
    return true;
}

static uint8_t views_edge_on(const finder *job, const kt_surface *surface, const kt_vec3 points[CHECKS]) {
    kt_vec3 most = {0, 0, 0};
    for (int i = 0; i < CHECKS; i++) {
        const kt_vec3 normal = kt_surface_normal(surface, points[i]);
        most = kt_add(most, (kt_vec3){fabs(normal.x), fabs(normal.y), fabs(normal.z)});
    }
    uint8_t bits = 0;
    for (int v = 0; v < job->views->count; v++) {
        bits |= (uint8_t)((kt_coordinate(most, job->views->views[v].axis) < KT_EDGE_ON) << v);
    }
    return bits;
}

// For a surface that is edge on somewhere: whether it is so everywhere.
static bool is_swept(const finder *job, uint32_t number, int axis) {
    const kt_surface surface = kt_cells_surface(job->cells, number);
    return surface.kind == KT_SURFACE_PLANE ||
           (surface.kind == KT_SURFACE_CYLINDER && kt_axis_of(surface.axis) == axis);
}

static bool are_parted(const kt_cells *cells, const kt_spoke *spoke) {
    return kt_sets_find(cells->groups.items, spoke->before) !=
           kt_sets_find(cells->groups.items, spoke->after);
}

static void keep_edge(finder *job, kt_cell_edge edge, const kt_spoke *spokes, int spoke_count, double from,
                      double to) {
    kt_cell_edges *edges = job->edges;
    edge.first_spoke = (uint32_t)edges->spokes.count;
    edge.first_point = (uint32_t)edges->points.count;
    for (int i = 0; i < spoke_count; i++) {
        if (are_parted(job->cells, &spokes[i])) {
            job->failed = job->failed || !KT_PUSH(&edges->spokes, spokes[i]);
            edge.spoke_count++;
        }
    }
    if (edge.spoke_count) {
        edge.point_count = job->curve->kind == KT_CROSSING_LINE ? 2 : KT_EDGE_POINTS;
        for (int i = 0; i < edge.point_count; i++) {
            job->failed =
                job->failed ||
                !KT_PUSH(&edges->points, point_at(job, from + (to - from) * i / (edge.point_count - 1)));
        }
        job->failed = job->failed || !KT_PUSH(&edges->list, edge);
    }
}

static bool is_crowded(const finder *job, const kt_part_view *view, const kt_vec3 points[CHECKS]) {
    for (int i = 0; i < CHECKS; i++) {
        if (!kt_view_is_crowded(job->views, view, kt_flatten(points[i], view->axis))) {
            return false;
        }
    }
    return true;
}

// Notes how a view shows the edge, and joins the cells across each face for which it lacks a line.
static void consult_view(finder *job, kt_cell_edge *edge, int v, const kt_spoke *spokes, int spoke_count,
                         const kt_vec3 points[CHECKS], const kt_vec3 tangents[CHECKS]) {
    const kt_views *views = job->views;
    const kt_part_view *view = &views->views[v];
    const uint8_t bit = (uint8_t)(1 << v);
    if (kt_length2(kt_flatten(kt_sub(points[0], points[CHECKS - 1]), view->axis)) < views->exact) {
        edge->end_on |= bit;
        return;
    }
    bool edge_on = false;
    bool swept = false;
    for (int i = 0; i < spoke_count; i++) {
        edge_on = edge_on || (spokes[i].edge_on & bit);
        swept = swept || ((spokes[i].edge_on & bit) && is_swept(job, spokes[i].surface, view->axis));
    }
    // A face that is swept along the view is its line exactly. Outlines, and the curves in which faces
    // meet, may have been drawn by eye.
    const bool exactly = edge_on && is_drawn(job, view, points, tangents, views->snap / 2);
    const bool drawn = exactly || is_drawn(job, view, points, tangents, views->match);
    if (!exactly && (swept || !drawn) && is_crowded(job, view, points)) {
        edge->crowded |= bit;
        return;
    }
    edge->drawn |= drawn ? bit : 0;
    for (int i = 0; i < spoke_count && !exactly && kt_view_is_complete(view); i++) {
        if ((spokes[i].edge_on & bit) && (!drawn || is_swept(job, spokes[i].surface, view->axis))) {
            kt_sets_join(job->cells->groups.items, spokes[i].before, spokes[i].after);
        }
    }
}

static void add_piece(finder *job, const surroundings *around, double from, double to) {
    const kt_views *views = job->views;
    kt_vec3 points[CHECKS];
    kt_vec3 tangents[CHECKS];
    for (int i = 0; i < CHECKS; i++) {
        const double at = from + (to - from) * (i + 0.5) / CHECKS;
        points[i] = point_at(job, at);
        tangents[i] = kt_crossing_tangent(&job->crossings, job->curve, at);
    }
    if (kt_distance(points[0], points[CHECKS - 1]) < SHORTEST * views->exact) {
        return;
    }
    // Where its surfaces touch, a traced curve is known only by its chord, which leaves them.
    for (int i = 0; i < 2 && job->curve->kind == KT_CROSSING_TRACED; i++) {
        if (!holds_points(job, &job->crossings.surfaces[i], points, CHECKS)) {
            return;
        }
    }
    const kt_fan fan =
        kt_fan_at(points[CHECKS / 2], tangents[CHECKS / 2], around->surfaces, around->count, views->exact);
    for (int i = 0; i < 2 * fan.count && job->level_count < 2; i++) {
        if (is_sliver(job, around, fan.outside[i], box_in_sector(job, around, fan.outside[i]))) {
            return; // the line of the grid that runs beside it stands for it
        }
    }
    kt_spoke spokes[2 * KT_MOST_AT_EDGE];
    int spoke_count = 0;
    uint32_t before = cell_in_sector(job, around, fan.outside[2 * fan.count - 1], points);
    for (int i = 0; i < 2 * fan.count; i++) {
        kt_spoke spoke = {before,
                          cell_in_sector(job, around, fan.outside[i], points),
                          around->numbers[fan.order[i]],
                          fan.angles[i],
                          fan.headings[i],
                          0};
        before = spoke.after;
        if (are_parted(job->cells, &spoke)) {
            spoke.edge_on = views_edge_on(job, &around->surfaces[fan.order[i]], points);
            spokes[spoke_count++] = spoke;
        }
    }
    kt_cell_edge edge = {0};
    for (int v = 0; v < views->count && spoke_count; v++) {
        consult_view(job, &edge, v, spokes, spoke_count, points, tangents);
    }
    keep_edge(job, edge, spokes, spoke_count, from, to);
}

// Notes where the stretch passes through a surface that does not hold it.
static void add_stops(finder *job, const kt_surface *surface, const kt_vec3 points[PIECE_STEPS + 1],
                      double from, double to) {
    double last_distance = 0;
    double last_at = from;
    for (int i = 0; i <= PIECE_STEPS; i++) {
        const double distance = kt_surface_distance(surface, points[i]);
        const double at = from + (to - from) * i / PIECE_STEPS;
        if (fabs(distance) > job->views->exact) {
            if (distance * last_distance < 0) {
                job->failed = job->failed || !KT_PUSH(&job->stops, bisect(job, surface, last_at, at,
                                                                          last_distance, distance));
            }
            last_distance = distance;
            last_at = at;
        }
    }
}

// A stretch of the curve that passes through no level.
static void add_stretch(finder *job, double from, double to) {
    const kt_cells *cells = job->cells;
    surroundings around;
    around.count = 0;
    const kt_vec3 middle =
        kt_scale(kt_add(point_at(job, from + (to - from) / 3), point_at(job, to - (to - from) / 3)), 0.5);
    for (int axis = 0; axis < 3; axis++) {
        const int level = job->on_level[axis];
        around.block.low[axis] =
            (level >= 0 ? level : (int)kt_levels_below(&cells->levels[axis], kt_coordinate(middle, axis))) -
            1;
        around.block.high[axis] = around.block.low[axis] + (level >= 0);
        if (level >= 0) {
            add_holder(&around, cells, cells->first_level[axis] + (uint32_t)level);
        }
    }
    uint32_t crossing[4 * KT_MOST_IN_BOX];
    size_t crossing_count = 0;
    uint32_t group = KT_NONE;
    bool one_group = true;
    for (int at[3], more = kt_block_start(at, &around.block); more; more = kt_block_step(at, &around.block)) {
        const uint32_t box = kt_box_at(cells, at);
        const uint32_t own = kt_sets_find(cells->groups.items, box == KT_NONE ? KT_OUTSIDE : box + 1);
        one_group = one_group && kt_box_is_plain(cells, box) && (group == KT_NONE || group == own);
        group = own;
        for (uint32_t k = 0; box != KT_NONE && cells->box_starts[box] + k < cells->box_starts[box + 1]; k++) {
            const uint32_t number = cells->box_candidates[cells->box_starts[box] + k];
            if (candidate_holds(job, number)) {
                add_holder(&around, cells, number);
            } else if (crossing_count < KT_COUNT_OF(crossing)) {
                crossing[crossing_count++] = number;
            }
        }
    }
    if (one_group || index_among(&around, job->makers[0]) < 0 || index_among(&around, job->makers[1]) < 0) {
        return;
    }
    kt_vec3 points[PIECE_STEPS + 1];
    for (int i = 0; i <= PIECE_STEPS && crossing_count; i++) {
        points[i] = point_at(job, from + (to - from) * i / PIECE_STEPS);
    }
    job->stops.count = 0;
    for (size_t i = 0; i < crossing_count; i++) {
        add_stops(job, candidate(job, crossing[i]), points, from, to);
    }
    kt_sort_doubles(job->stops.items, job->stops.count);
    for (size_t i = 0; i <= job->stops.count; i++) {
        add_piece(job, &around, i ? job->stops.items[i - 1] : from,
                  i < job->stops.count ? job->stops.items[i] : to);
    }
}

static void add_grid_stops(finder *job, int axis, int step, double near, double far) {
    const kt_levels *levels = &job->cells->levels[axis];
    const double exact = job->views->exact;
    for (uint32_t i = kt_levels_below(levels, fmin(near, far) - exact);
         i < levels->count && levels->items[i] <= fmax(near, far) + exact; i++) {
        const double level = levels->items[i];
        const kt_surface plane = {.point = kt_along_axis(axis, level), .axis = kt_along_axis(axis, 1)};
        const double at = fabs(near - level) <= exact ? step
                          : fabs(far - level) <= exact
                              ? step + 1
                              : bisect(job, &plane, step, step + 1, near - level, far - level);
        job->failed = job->failed || !KT_PUSH(&job->grid_stops, at);
    }
}

static void add_curve(finder *job, const kt_crossing *curve) {
    job->curve = curve;
    job->curve_number++;
    for (int i = 0; i < SPREAD; i++) {
        job->spread[i] = point_at(job, curve->steps * (i + 0.3) / SPREAD);
    }
    for (int axis = 0; axis < 3; axis++) {
        const int level =
            kt_level_at(&job->cells->levels[axis], kt_coordinate(job->spread[0], axis), INFINITY);
        const kt_surface plane =
            kt_cells_surface(job->cells, job->cells->first_level[axis] + (uint32_t)level);
        job->on_level[axis] = holds_curve(job, &plane) ? level : -1;
    }
    // Lines of the grid are all visited once, as such.
    job->level_count = (job->on_level[0] >= 0) + (job->on_level[1] >= 0) + (job->on_level[2] >= 0);
    if (job->level_count == 3 || (job->level_count == 2 && job->makers[0] < job->cells->first_level[0])) {
        return;
    }
    job->grid_stops.count = 0;
    job->failed = job->failed || !KT_PUSH(&job->grid_stops, 0) || !KT_PUSH(&job->grid_stops, curve->steps);
    kt_vec3 near = point_at(job, 0);
    for (int step = 0; step < curve->steps; step++) {
        const kt_vec3 far = point_at(job, step + 1);
        for (int axis = 0; axis < 3; axis++) {
            if (job->on_level[axis] < 0) {
                add_grid_stops(job, axis, step, kt_coordinate(near, axis), kt_coordinate(far, axis));
            }
        }
        near = far;
    }
    kt_sort_doubles(job->grid_stops.items, job->grid_stops.count);
    for (size_t i = 1; i < job->grid_stops.count; i++) {
        if (job->grid_stops.items[i] > job->grid_stops.items[i - 1]) {
            add_stretch(job, job->grid_stops.items[i - 1], job->grid_stops.items[i]);
        }
    }
}

static kt_box reach_of(const kt_cells *cells, uint32_t surface) {
    if (surface < cells->first_level[0]) {
        return cells->reaches[surface];
    }
    const kt_surface plane = kt_cells_surface(cells, surface);
    const int axis = kt_axis_of(plane.axis);
    const kt_box whole = kt_block_bounds(
        cells, (kt_block){{0, 0, 0}, {cells->counts[0] - 1, cells->counts[1] - 1, cells->counts[2] - 1}});
    const double level = kt_coordinate(plane.point, axis);
    return kt_rect_swept((kt_rect){kt_flatten(whole.low, axis), kt_flatten(whole.high, axis)}, axis, level,
                         level);
}

static void add_pair(finder *job, uint32_t first, uint32_t second) {
    const kt_box both = kt_box_common(reach_of(job->cells, first), reach_of(job->cells, second));
    if (kt_box_is_void(both) || kt_box_diagonal(both) == 0) {
        return;
    }
    const kt_surface surfaces[] = {kt_cells_surface(job->cells, first), kt_cells_surface(job->cells, second)};
    job->makers[0] = first;
    job->makers[1] = second;
    job->failed = job->failed ||
                  !kt_crossings_find(&job->crossings, &surfaces[0], &surfaces[1], both, job->views->exact);
    for (size_t i = 0; !job->failed && i < job->crossings.list.count; i++) {
        add_curve(job, &job->crossings.list.items[i]);
    }
}

// Most of the work, done cheaply: joins plain boxes across the parts of a level that a view has no line for.
static void join_plain_boxes(kt_cells *cells, const kt_part_view *view, int axis) {
    const kt_views *views = cells->views;
    const int along = 3 - view->axis - axis;
    const kt_vec2 direction = kt_flatten(kt_along_axis(along, 1), view->axis);
    for (int level = 0; level <= cells->counts[axis]; level++) {
        for (int span = 0; span < cells->counts[along]; span++) {
            const double *ends = &cells->levels[along].items[span];
            const kt_vec3 point = kt_add(kt_along_axis(axis, cells->levels[axis].items[level]),
                                         kt_along_axis(along, (ends[0] + ends[1]) / 2));
            if (kt_view_mark(views, view, kt_flatten(point, view->axis), direction, views->snap / 2,
                             views->match) ||
                kt_view_is_crowded(views, view, kt_flatten(point, view->axis))) {
                continue;
            }
            int place[3];
            place[along] = span;
            for (place[view->axis] = 0; place[view->axis] < cells->counts[view->axis]; place[view->axis]++) {
                place[axis] = level - 1;
                const uint32_t below = kt_box_at(cells, place);
                place[axis] = level;
                const uint32_t above = kt_box_at(cells, place);
                if (kt_box_is_plain(cells, below) && kt_box_is_plain(cells, above)) {
                    kt_sets_join(cells->groups.items, below == KT_NONE ? KT_OUTSIDE : below + 1,
                                 above == KT_NONE ? KT_OUTSIDE : above + 1);
                }
            }
        }
    }
}

// Groups go on growing after an edge is kept.
static void drop_idle_spokes(kt_cell_edges *edges, const kt_cells *cells) {
    size_t kept = 0;
    for (size_t e = 0; e < edges->list.count; e++) {
        kt_cell_edge edge = edges->list.items[e];
        kt_spoke *spokes = &edges->spokes.items[edge.first_spoke];
        const int count = edge.spoke_count;
        edge.spoke_count = 0;
        for (int i = 0; i < count; i++) {
            if (are_parted(cells, &spokes[i])) {
                spokes[edge.spoke_count++] = spokes[i];
            }
        }
        if (edge.spoke_count) {
            edges->list.items[kept++] = edge;
        }
    }
    edges->list.count = kept;
}

bool kt_cell_edges_find(kt_cell_edges *edges, kt_cells *cells, kt_deadline *deadline, kt_error *error) {
    *edges = (kt_cell_edges){0};
    const kt_views *views = cells->views;
    for (const kt_part_view *view = views->views; view < views->views + views->count; view++) {
        for (int index = 0; index < 2 && kt_view_is_complete(view); index++) {
            join_plain_boxes(cells, view, kt_axis_across(view->axis, index));
        }
    }
    finder job = {.edges = edges,
                  .cells = cells,
                  .views = views,
                  .holdings = KT_NEW(holding, cells->candidates->list.count)};
    job.failed = !job.holdings;
    const uint32_t surface_count = cells->first_level[2] + (uint32_t)cells->levels[2].count;
    for (uint32_t first = 0; first < surface_count; first++) {
        for (uint32_t second = first + 1; second < surface_count && !job.failed && !kt_is_late(deadline);
             second++) {
            add_pair(&job, first, second);
        }
    }
    free(job.holdings);
    kt_crossings_free(&job.crossings);
    KT_LIST_FREE(&job.grid_stops);
    KT_LIST_FREE(&job.stops);
    if (job.failed || cells->failed) {
        return KT_FAIL_MEMORY(error);
    }
    drop_idle_spokes(edges, cells);
    return !deadline->missed || KT_FAIL(error, KT_ERROR_CANCELLED, "the time ran out");
}

void kt_cell_edges_free(kt_cell_edges *edges) {
    KT_LIST_FREE(&edges->list);
    KT_LIST_FREE(&edges->spokes);
    KT_LIST_FREE(&edges->points);
}

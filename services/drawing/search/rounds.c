// The rounded edges of slanted or curved walls. One view shows the wall. Another shows the round's radius and
// depth: as the oval in which it ends, or as an arc of the outline where the wall runs towards the eye.
#include "services/drawing/search/candidates.h"

#define OVAL_DOUBT 2e-3 // of its size: how well a fit to part of an oval gives the whole
#define LIFT_DOUBT 1e-3 // of the extent: how well a point of an oval fixes its depth on a surface

enum {
    RAY_STEPS = 24
};

// The tube that rounds an edge of one wall.
typedef struct {
    const kt_part_view *view; // in which the wall is a line
    const kt_curve2 *wall;
    int side;             // of the wall, as in kt_curve2_offset
    double depth, radius; // of its centre line, along the view
} tube;

static kt_box support_of(const tube *round) {
    return kt_rect_swept(kt_rect_grow(kt_curve2_bounds(round->wall), 2 * round->radius), round->view->axis,
                         round->depth - round->radius, round->depth + round->radius);
}

// The point of the centre line that lies beside a place on the wall.
static kt_vec2 centre_beside(const tube *round, double place) {
    return kt_add_scaled2(kt_curve2_point(round->wall, place),
                          kt_left2(kt_curve2_tangent(round->wall, place)), -round->side * round->radius);
}

// False if the wall bends too tightly for it.
static bool surface_of(kt_surface *surface, const tube *round, double tolerance) {
    const int axis = round->view->axis;
    if (!kt_curve2_is_arc(round->wall)) {
        *surface = (kt_surface){.kind = KT_SURFACE_CYLINDER,
                                .point = kt_lift(centre_beside(round, 0), axis, round->depth),
                                .axis = kt_lift(kt_curve2_tangent(round->wall, 0), axis, 0),
                                .radius = round->radius};
        return true;
    }
    const double major = round->wall->radius + round->side * round->radius;
    const bool ball = fabs(major) <= tolerance;
    *surface = (kt_surface){.kind = ball ? KT_SURFACE_SPHERE : KT_SURFACE_TORUS,
                            .point = kt_lift(round->wall->centre, axis, round->depth),
                            .axis = kt_along_axis(axis, 1),
                            .radius = round->radius,
                            .major_radius = ball ? 0 : major};
    return ball || major > 0;
}

static bool is_drawn_everywhere(const kt_views *views, kt_vec3 point) {
    const double reach = fmax(views->match, LIFT_DOUBT * views->extent);
    for (const kt_part_view *view = views->views; view < views->views + views->count; view++) {
        if (!view->hidden_omitted &&
            !kt_view_mark(views, view, kt_flatten(point, view->axis), (kt_vec2){0, 0}, reach, reach)) {
            return false;
        }
    }
    return true;
}

// Whether the line of sight through a point meets the surface where every view has a line.
static bool lifts_onto(const kt_views *views, const kt_surface *surface, kt_box box, int axis,
                       kt_vec2 point) {
    const kt_vec2 span = {kt_coordinate(box.low, axis) - views->match,
                          kt_coordinate(box.high, axis) + views->match};
    double depths[RAY_STEPS];
    for (size_t i = kt_surface_piercings(depths, surface, axis, point, span, RAY_STEPS); i-- > 0;) {
        if (is_drawn_everywhere(views, kt_lift(point, axis, depths[i]))) {
            return true;
        }
    }
    return false;
}

static bool ends_in(const kt_views *views, const tube *round, const kt_part_view *other, const kt_oval *end) {
    kt_surface surface;
    int lifted = 0;
    for (int i = 0; i < KT_OVAL_POINTS && surface_of(&surface, round, views->snap); i++) {
        lifted += lifts_onto(views, &surface, support_of(round), other->axis, end->points[i]);
    }
    return lifted >= KT_OVAL_POINTS - 1; // one may lie on the outline, where the line of sight only grazes
}

// Two tubes that join touch all round, and the slivers between them on both sides would be one cell.
static void offer_joint(kt_candidates *candidates, const tube *round, double place) {
    const int axis = round->view->axis;
    const kt_vec2 centre = centre_beside(round, place);
    const kt_surface plane = {.kind = KT_SURFACE_PLANE,
                              .point = kt_lift(centre, axis, round->depth),
                              .axis = kt_lift(kt_curve2_tangent(round->wall, place), axis, 0)};
    if (kt_axis_of(plane.axis) < 0) {
        kt_candidates_offer(candidates, (kt_candidate){plane, false},
                            kt_rect_swept(kt_rect_grow((kt_rect){centre, centre}, round->radius), axis,
                                          round->depth - round->radius, round->depth + round->radius));
    }
}

// Offers the round, and carries it on along the walls that continue this one smoothly. `seen` has two
// places for each line of the view.
static void follow_wall(kt_candidates *candidates, const tube *round, bool *seen) {
    const kt_views *views = candidates->views;
    const kt_lines *lines = &round->view->lines;
    const kt_line wall = {.curve = *round->wall};
    kt_surface surface;
    if ((kt_curve2_is_arc(round->wall) || kt_line_is_slanted(&wall, views->exact)) &&
        surface_of(&surface, round, views->snap)) {
        kt_candidates_offer_tube(candidates, surface, round->view->axis, support_of(round));
    }
    for (size_t i = 0; i < 2 * lines->count; i++) {
        tube next = *round;
        next.wall = &lines->items[i / 2].curve;
        next.side = i % 2 ? 1 : -1;
        for (int ends = 0; ends < 4 && next.wall != round->wall && !lines->items[i / 2].sampled; ends++) {
            const kt_vec2 joint = ends / 2 ? round->wall->end : round->wall->start;
            if (kt_distance2(joint, ends % 2 ? next.wall->end : next.wall->start) <= views->snap &&
                kt_distance2(centre_beside(round, ends >> 1), centre_beside(&next, ends & 1)) <=
                    views->snap) {
                offer_joint(candidates, round, ends >> 1);
                if (!seen[i]) {
                    seen[i] = true;
                    follow_wall(candidates, &next, seen);
                }
            }
        }
    }
}

static void offer_from(kt_candidates *candidates, const tube *round) {
    bool *seen = KT_NEW(bool, 2 * round->view->lines.count);
    candidates->failed = candidates->failed || !seen;
    if (seen) {
        follow_wall(candidates, round, seen);
    }
    free(seen);
}

static void offer_ending_in(kt_candidates *candidates, const kt_part_view *view, const kt_part_view *other,
                            const kt_oval *end) {
    const kt_views *views = candidates->views;
    const kt_levels *levels = &views->levels[view->axis];
    const int index = kt_index_across(other->axis, view->axis);
    tube round = {view, NULL, 0, kt_part2(end->centre, index), kt_part2(end->reach, index)};
    // The face that the round runs into is at a level; an oval's fitted size is less sure than that.
    const double doubt = fmax(views->match, OVAL_DOUBT * round.radius);
    const double sense =
        kt_part2(end->bounds.high, index) - round.depth > round.depth - kt_part2(end->bounds.low, index) ? 1
                                                                                                         : -1;
    const int face = kt_level_at(levels, round.depth + sense * round.radius, doubt);
    const int centre = kt_level_at(levels, round.depth, doubt);
    if (face < 0 || round.radius > views->extent / 2) {
        return;
    }
    round.depth = centre < 0 ? round.depth : levels->items[centre];
    round.radius = fabs(levels->items[face] - round.depth);
    for (size_t i = 0; i < 2 * view->lines.count && round.radius > views->match; i++) {
        const kt_line *wall = &view->lines.items[i / 2];
        round.wall = &wall->curve;
        round.side = i % 2 ? 1 : -1;
        if ((kt_line_is_slanted(wall, views->exact) || kt_curve2_is_arc(&wall->curve)) &&
            ends_in(views, &round, other, end)) {
            offer_from(candidates, &round);
        }
    }
}

// The walls that run towards the eye of `other` at `level`, where an arc about `centre` leaves them.
static void offer_leaving(kt_candidates *candidates, tube round, int index, double centre, double level) {
    const kt_views *views = candidates->views;
    for (size_t i = 0; i < round.view->lines.count; i++) {
        const kt_line *wall = &round.view->lines.items[i];
        const kt_curve2 *curve = &wall->curve;
        const bool arc = kt_curve2_is_arc(curve);
        const double along = kt_part2(arc ? curve->centre : curve->start, !index);
        const kt_vec2 touch = index ? (kt_vec2){along, level} : (kt_vec2){level, along};
        const double place = kt_curve2_nearest(curve, touch);
        if (!wall->sampled && kt_curve2_distance(curve, touch) <= views->snap &&
            fabs(kt_part2(kt_curve2_tangent(curve, place), index)) * round.radius <= views->snap) {
            round.wall = curve;
            round.side = 1;
            round.side = fabs(kt_part2(centre_beside(&round, place), index) - centre) < round.radius ? 1 : -1;
            offer_from(candidates, &round);
        }
    }
}

static void offer_outlined_by(kt_candidates *candidates, const kt_part_view *view, const kt_part_view *other,
                              const kt_curve2 *arc) {
    const int depth_index = kt_index_across(other->axis, view->axis);
    const int index = kt_index_across(view->axis, 3 - view->axis - other->axis);
    const double centre = kt_part2(arc->centre, !depth_index);
    const tube round = {view, NULL, 0, kt_part2(arc->centre, depth_index), arc->radius};
    for (int end = 0; end < 2; end++) {
        const kt_vec2 point = end ? arc->end : arc->start;
        if (fabs(kt_part2(point, depth_index) - round.depth) <= candidates->views->snap) {
            offer_leaving(candidates, round, index, centre, kt_part2(point, !depth_index));
        }
    }
}

static void offer_seen_in(kt_candidates *candidates, const kt_part_view *view, const kt_part_view *other) {
    for (size_t i = 0; i < other->ovals.count; i++) {
        offer_ending_in(candidates, view, other, &other->ovals.items[i]);
    }
    for (size_t i = 0; i < other->lines.count; i++) {
        const kt_curve2 *arc = &other->lines.items[i].curve;
        if (!kt_curve2_is_arc(arc) || kt_curve2_is_circle(arc)) {
            continue;
        }
        offer_outlined_by(candidates, view, other, arc);
        if (candidates->bold) { // a round that is mitred to an upright one ends in an arc
            kt_oval end = {
                .centre = arc->centre, .reach = {arc->radius, arc->radius}, .bounds = kt_curve2_bounds(arc)};
            for (int k = 0; k < KT_OVAL_POINTS; k++) {
                end.points[k] = kt_curve2_point(arc, (k + 1.0) / (KT_OVAL_POINTS + 1));
            }
            offer_ending_in(candidates, view, other, &end);
        }
    }
}

void kt_offer_rounds(kt_candidates *candidates) {
    const kt_views *views = candidates->views;
    for (const kt_part_view *view = views->views; view < views->views + views->count; view++) {
        for (const kt_part_view *other = views->views; other < views->views + views->count; other++) {
            if (other->axis != view->axis) {
                offer_seen_in(candidates, view, other);
            }
        }
    }
}

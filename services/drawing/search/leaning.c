// Round surfaces that no view shows as a circle: bores and rods that lean, and the rounded edges of slanted
// or curved walls. One view shows their course, and the others their radius and depth.
#include "services/drawing/search/candidates.h"

#define PARALLEL 2e-3 // a sine

enum {
    MOST_GUESSES = 60 // surfaces that rest on a radius seen elsewhere alone
};

typedef struct {
    double depth, radius; // the centre along the course's view, and the radius
} section;

static kt_box support_about(kt_rect course, int axis, section at, double margin) {
    return kt_rect_swept(kt_rect_grow(course, margin), axis, at.depth - at.radius, at.depth + at.radius);
}

static kt_surface cylinder_along(kt_vec2 point, kt_vec2 direction, int axis, section at) {
    return (kt_surface){.kind = KT_SURFACE_CYLINDER,
                        .point = kt_lift(point, axis, at.depth),
                        .axis = kt_lift(direction, axis, 0),
                        .radius = at.radius};
}

// Whether every other view has both outlines of the cylinder, and some view has the curve of an end.
static bool is_outlined(const kt_views *views, const kt_surface *cylinder, int axis, kt_box support) {
    bool has_end = false;
    for (const kt_part_view *view = views->views; view < views->views + views->count; view++) {
        if (view->axis == axis) {
            continue;
        }
        const kt_vec2 direction = kt_unit2(kt_flatten(cylinder->axis, view->axis));
        for (int side = -1; side <= 1 && !view->hidden_omitted; side += 2) {
            const kt_vec3 point = kt_add(cylinder->point, kt_along_axis(axis, side * cylinder->radius));
            if (!kt_view_mark(views, view, kt_flatten(point, view->axis), direction, views->match,
                              views->match)) {
                return false;
            }
        }
        const kt_rect near = {kt_flatten(support.low, view->axis), kt_flatten(support.high, view->axis)};
        for (size_t i = 0; i < view->lines.count && !has_end; i++) {
            has_end = view->lines.items[i].sampled &&
                      kt_rect_holds(near, kt_curve2_bounds(&view->lines.items[i].curve));
        }
    }
    return has_end;
}

// Countersinks, chamfers and drill points of a leaning bore.
static void offer_cones(kt_candidates *candidates, const kt_part_view *view, const kt_surface *bore) {
    const kt_views *views = candidates->views;
    const kt_vec2 origin = kt_flatten(bore->point, view->axis);
    const kt_vec2 along = kt_flatten(bore->axis, view->axis);
    for (size_t i = 0; i < view->lines.count; i++) {
        const kt_curve2 *line = &view->lines.items[i].curve;
        const kt_vec2 a = {kt_cross2(along, kt_sub2(line->start, origin)),
                           kt_dot2(along, kt_sub2(line->start, origin))};
        const kt_vec2 b = {kt_cross2(along, kt_sub2(line->end, origin)),
                           kt_dot2(along, kt_sub2(line->end, origin))};
        const kt_vec2 mirrored = kt_add_scaled2(kt_curve2_point(line, 0.5), kt_left2(along), -(a.x + b.x));
        if (kt_curve2_is_arc(line) || view->lines.items[i].sampled || fmin(a.x, b.x) < -views->snap ||
            fmin(fabs(a.x - b.x), fabs(a.y - b.y)) <= views->match ||
            fmin(fabs(a.x - bore->radius), fabs(b.x - bore->radius)) > views->snap ||
            !kt_view_mark(views, view, mirrored, (kt_vec2){0, 0}, views->snap, views->snap)) {
            continue;
        }
        const section widest = {kt_part3(bore->point, view->axis), fmax(a.x, b.x)};
        const kt_rect course = kt_rect_add(kt_rect_add(kt_rect_empty(), kt_add_scaled2(origin, along, a.y)),
                                           kt_add_scaled2(origin, along, b.y));
        kt_candidates_offer(candidates, (kt_candidate){kt_cone_through(bore->point, bore->axis, a, b), false},
                            support_about(course, view->axis, widest, widest.radius));
    }
}

static void offer_bores(kt_candidates *candidates, const kt_part_view *view, const kt_curve2 *a,
                        const kt_curve2 *b) {
    const kt_views *views = candidates->views;
    const kt_vec2 along = kt_curve2_tangent(a, 0);
    const double apart = kt_curve2_offset(a, kt_curve2_point(b, 0.5));
    const double from = kt_curve2_nearest(a, b->start);
    const double to = kt_curve2_nearest(a, b->end);
    if (fabs(kt_cross2(along, kt_curve2_tangent(b, 0))) > PARALLEL || fabs(apart) <= views->match ||
        from == to) {
        return;
    }
    const kt_vec2 middle = kt_add_scaled2(kt_curve2_point(a, (from + to) / 2), kt_left2(along), -apart / 2);
    const kt_levels *levels = &views->levels[view->axis];
    for (size_t low = 0; low < levels->count; low++) {
        const int high = kt_level_at(levels, levels->items[low] + fabs(apart), 2 * views->snap);
        if (high <= (int)low) {
            continue;
        }
        const section at = {(levels->items[low] + levels->items[high]) / 2,
                            (levels->items[high] - levels->items[low]) / 2};
        const kt_surface bore = cylinder_along(middle, along, view->axis, at);
        const kt_box support =
            support_about(kt_rect_join(kt_curve2_bounds(a), kt_curve2_bounds(b)), view->axis, at, at.radius);
        if (is_outlined(views, &bore, view->axis, support)) {
            kt_candidates_offer(candidates, (kt_candidate){bore, false}, support);
            offer_cones(candidates, view, &bore);
        }
    }
}

// Rounds the edge of the wall that `wall` shows, from either side.
static void offer_rounds(kt_candidates *candidates, int axis, const kt_curve2 *wall, section at) {
    const kt_box support = support_about(kt_curve2_bounds(wall), axis, at, 2 * at.radius);
    for (int side = -1; side <= 1; side += 2) {
        const kt_vec2 along = kt_curve2_tangent(wall, 0);
        kt_surface round =
            cylinder_along(kt_add_scaled2(wall->start, kt_left2(along), side * at.radius), along, axis, at);
        if (kt_curve2_is_arc(wall)) {
            round.major_radius = wall->radius + side * at.radius;
            round.kind = KT_SURFACE_TORUS;
            if (fabs(round.major_radius) <= candidates->views->snap) {
                round.major_radius = 0;
                round.kind = KT_SURFACE_SPHERE;
            }
            round.point = kt_lift(wall->centre, axis, at.depth);
            round.axis = kt_along_axis(axis, 1);
        }
        if (round.major_radius >= 0) {
            kt_candidates_offer(candidates, (kt_candidate){round, false}, support);
        }
    }
}

// An oval or arc in `other` may be where a rounded edge of a wall in `view` ends.
static void offer_rounds_ending(kt_candidates *candidates, const kt_part_view *view,
                                const kt_part_view *other, kt_oval end, bool curved_walls) {
    const kt_views *views = candidates->views;
    const kt_levels *levels = &views->levels[view->axis];
    const int index = kt_index_across(other->axis, view->axis);
    section at = {kt_part2(end.centre, index), kt_part2(end.reach, index)};
    // The face that the round runs into is at a level; an oval's fitted size is less sure than that.
    const double doubt = fmax(views->match, PARALLEL * at.radius);
    const double side =
        kt_part2(end.bounds.high, index) - at.depth > at.depth - kt_part2(end.bounds.low, index) ? 1 : -1;
    const int face = kt_level_at(levels, at.depth + side * at.radius, doubt);
    const int centre = kt_level_at(levels, at.depth, doubt);
    if (face < 0 || at.radius > views->extent / 2) {
        return;
    }
    at.depth = centre < 0 ? at.depth : levels->items[centre];
    at.radius = fabs(levels->items[face] - at.depth);
    const int shared = kt_index_across(view->axis, 3 - view->axis - other->axis);
    for (size_t i = 0; i < view->lines.count && at.radius > views->match; i++) {
        const kt_line *wall = &view->lines.items[i];
        const kt_rect bounds = kt_rect_grow(kt_curve2_bounds(&wall->curve), views->match);
        if ((kt_line_is_slanted(wall, views->exact) || (curved_walls && kt_curve2_is_arc(&wall->curve))) &&
            kt_part2(bounds.low, shared) <= kt_part2(end.bounds.high, !index) &&
            kt_part2(bounds.high, shared) >= kt_part2(end.bounds.low, !index)) {
            offer_rounds(candidates, view->axis, &wall->curve, at);
        }
    }
}

static void offer_rounds_seen_in(kt_candidates *candidates, const kt_part_view *view,
                                 const kt_part_view *other) {
    const size_t most = candidates->list.count + MOST_GUESSES / 3;
    for (size_t i = 0; i < other->ovals.count; i++) {
        offer_rounds_ending(candidates, view, other, other->ovals.items[i], candidates->bold);
    }
    for (size_t i = 0; candidates->bold && i < other->lines.count && candidates->list.count < most; i++) {
        const kt_curve2 *arc = &other->lines.items[i].curve;
        if (kt_curve2_is_arc(arc) && !kt_curve2_is_circle(arc)) {
            offer_rounds_ending(candidates, view, other,
                                (kt_oval){arc->centre, {arc->radius, arc->radius}, kt_curve2_bounds(arc)},
                                true);
        }
    }
}

void kt_offer_leaning(kt_candidates *candidates) {
    const kt_views *views = candidates->views;
    for (const kt_part_view *view = views->views; view < views->views + views->count; view++) {
        const kt_line *lines = view->lines.items;
        for (size_t i = 0; i < view->lines.count; i++) {
            for (size_t k = 0; k < i && kt_line_is_slanted(&lines[i], views->exact); k++) {
                if (kt_line_is_slanted(&lines[k], views->exact)) {
                    offer_bores(candidates, view, &lines[k].curve, &lines[i].curve);
                }
            }
        }
        for (const kt_part_view *other = views->views; other < views->views + views->count; other++) {
            if (other->axis != view->axis) {
                offer_rounds_seen_in(candidates, view, other);
            }
        }
    }
}

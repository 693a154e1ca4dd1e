// Bores and rods that lean, so that no view shows them as a circle. One view shows their course and radius,
// and the others their depth.
#include "services/drawing/search/candidates.h"

#define PARALLEL 2e-3 // a sine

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
        const section widest = {kt_coordinate(bore->point, view->axis), fmax(a.x, b.x)};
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
            kt_candidates_offer_tube(candidates, bore, view->axis, support);
            offer_cones(candidates, view, &bore);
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
    }
}

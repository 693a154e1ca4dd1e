#include "services/drawing/search/candidates.h"

enum {
    MOST_UNSEEN = 48 // they serve to show that two views leave the part open, and a few do that
};

// Whether they agree throughout the box.
static bool same_surface(const kt_surface *a, const kt_surface *b, kt_box box, double tolerance) {
    if (a->kind != b->kind) {
        return false;
    }
    const double sign = a->kind == KT_SURFACE_PLANE && kt_dot(a->axis, b->axis) < 0 ? -1 : 1;
    for (int i = 0; i < 9; i++) {
        const kt_vec3 point = i == 8 ? kt_box_centre(box) : kt_box_corner(box, i);
        if (fabs(kt_surface_distance(a, point) - sign * kt_surface_distance(b, point)) > tolerance) {
            return false;
        }
    }
    return true;
}

void kt_candidates_offer(kt_candidates *candidates, kt_candidate candidate, kt_box support) {
    uint32_t index = 0;
    while (index < candidates->list.count &&
           !same_surface(&candidates->list.items[index].surface, &candidate.surface, support,
                         candidates->views->snap / 2)) {
        index++;
    }
    candidates->failed = candidates->failed ||
                         (index == candidates->list.count && !KT_PUSH(&candidates->list, candidate)) ||
                         !KT_PUSH(&candidates->supports, (kt_support){index, support});
}

void kt_candidates_offer_tube(kt_candidates *candidates, kt_surface tube, int axis, kt_box support) {
    kt_candidates_offer(candidates, (kt_candidate){tube, false}, support);
    kt_surface divider = {
        .kind = KT_SURFACE_PLANE, .point = tube.point, .axis = kt_cross(tube.axis, kt_along_axis(axis, 1))};
    if (tube.kind == KT_SURFACE_TORUS) {
        divider = (kt_surface){
            .kind = KT_SURFACE_CYLINDER, .point = tube.point, .axis = tube.axis, .radius = tube.major_radius};
    }
    if (tube.kind == KT_SURFACE_CYLINDER || tube.major_radius > 0) {
        kt_candidates_offer(candidates, (kt_candidate){divider, false}, support);
    }
}

static kt_surface swept(const kt_curve2 *curve, int axis) {
    if (kt_curve2_is_arc(curve)) {
        return (kt_surface){.kind = KT_SURFACE_CYLINDER,
                            .point = kt_lift(curve->centre, axis, 0),
                            .axis = kt_along_axis(axis, 1),
                            .radius = curve->radius};
    }
    return (kt_surface){.kind = KT_SURFACE_PLANE,
                        .point = kt_lift(curve->start, axis, 0),
                        .axis = kt_lift(kt_left2(kt_curve2_tangent(curve, 0)), axis, 0)};
}

static void offer_swept(kt_candidates *candidates, const kt_part_view *view) {
    const kt_views *views = candidates->views;
    for (size_t i = 0; i < view->lines.count; i++) {
        const kt_line *line = &view->lines.items[i];
        if (kt_curve2_is_arc(&line->curve) || kt_line_is_slanted(line, views->exact)) {
            kt_candidates_offer(candidates, (kt_candidate){swept(&line->curve, view->axis), false},
                                kt_rect_swept(kt_curve2_bounds(&line->curve), view->axis, 0,
                                              kt_coordinate(views->size, view->axis)));
        }
    }
}

// The span of a line that lies square to the missing view's axis, and its level along that; or false.
static bool lies_level(kt_vec2 *span, double *level, const kt_line *line, const kt_part_view *view,
                       int missing) {
    const int index = kt_index_across(view->axis, missing);
    const kt_rect bounds = kt_curve2_bounds(&line->curve);
    *span = (kt_vec2){kt_part2(bounds.low, !index), kt_part2(bounds.high, !index)};
    *level = kt_part2(bounds.low, index);
    return !line->sampled && kt_part2(bounds.high, index) == *level;
}

// Two lines at one level, one in each view, may be a rectangle's sides, its diagonal, or a circle in it.
static void offer_unseen(kt_candidates *candidates, int missing) {
    const kt_views *views = candidates->views;
    const kt_part_view *gives_y = kt_views_along(views, kt_axis_across(missing, 0));
    const kt_part_view *gives_x = kt_views_along(views, kt_axis_across(missing, 1));
    const size_t most = candidates->list.count + MOST_UNSEEN;
    for (size_t i = 0; i < gives_x->lines.count; i++) {
        for (size_t k = 0; k < gives_y->lines.count && candidates->list.count < most; k++) {
            kt_vec2 x;
            kt_vec2 y;
            double levels[2];
            if (!lies_level(&x, &levels[0], &gives_x->lines.items[i], gives_x, missing) ||
                !lies_level(&y, &levels[1], &gives_y->lines.items[k], gives_y, missing) ||
                fabs(levels[0] - levels[1]) > views->exact) {
                continue;
            }
            const kt_rect rect = {{x.x, y.x}, {x.y, y.y}};
            const kt_vec2 size = kt_rect_size(rect);
            const kt_curve2 shapes[] = {
                kt_segment2(rect.low, rect.high), kt_segment2((kt_vec2){x.x, y.y}, (kt_vec2){x.y, y.x}),
                kt_arc2(kt_between2(rect.low, rect.high, 0.5), size.x / 2, 0, 2 * M_PI)};
            for (int s = 0; s < (fabs(size.x - size.y) <= views->exact ? 3 : 2); s++) {
                kt_candidates_offer(candidates, (kt_candidate){swept(&shapes[s], missing), true},
                                    kt_rect_swept(rect, missing, 0, kt_coordinate(views->size, missing)));
            }
        }
    }
}

bool kt_candidates_find(kt_candidates *candidates, const kt_views *views, bool bold) {
    *candidates = (kt_candidates){.views = views, .bold = bold};
    for (int i = 0; i < views->count; i++) {
        offer_swept(candidates, &views->views[i]);
    }
    kt_offer_revolved(candidates);
    kt_offer_leaning(candidates);
    kt_offer_rounds(candidates);
    kt_offer_oblique_planes(candidates);
    for (int axis = 0; axis < 3; axis++) {
        if (!kt_views_along(views, axis)) {
            offer_unseen(candidates, axis);
        }
    }
    return !candidates->failed;
}

void kt_candidates_free(kt_candidates *candidates) {
    KT_LIST_FREE(&candidates->list);
    KT_LIST_FREE(&candidates->supports);
}

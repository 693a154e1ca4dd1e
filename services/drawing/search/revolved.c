// Cones, spheres and tori: a circle in one view gives an axis, and another view gives the profile.
#include "services/drawing/search/candidates.h"

typedef struct {
    kt_candidates *candidates;
    const kt_part_view *plan, *side; // along the axis, and across it
    kt_vec2 centre;                  // in the plan
    double axis_at;                  // in the side view
    int height_index;                // which coordinate of the side view runs along the axis
} lathe;

// A point of the side view as (signed radius, height).
static kt_vec2 in_profile(const lathe *at, kt_vec2 point) {
    return (kt_vec2){kt_part2(point, !at->height_index) - at->axis_at, kt_part2(point, at->height_index)};
}

static bool is_about(const kt_curve2 *arc, kt_vec2 centre, double tolerance) {
    return kt_curve2_is_arc(arc) && kt_distance2(arc->centre, centre) <= tolerance;
}

// Adds to `sectors` what the plan's arcs of this radius cover of the unit circle. False if there are none.
static bool drawn_at(kt_rect *sectors, const lathe *at, double radius) {
    const double snap = at->candidates->views->snap;
    bool found = false;
    for (size_t i = 0; i < at->plan->lines.count; i++) {
        const kt_curve2 *arc = &at->plan->lines.items[i].curve;
        if (is_about(arc, at->centre, snap) && fabs(arc->radius - fabs(radius)) <= snap) {
            const kt_curve2 unit = kt_arc2((kt_vec2){0, 0}, 1, arc->first, arc->sweep);
            *sectors = kt_rect_join(*sectors, kt_curve2_bounds(&unit));
            found = true;
        }
    }
    return found;
}

static bool view_shows_profile(const lathe *at, const kt_part_view *view, const kt_curve2 *profile,
                               double side) {
    const kt_views *views = at->candidates->views;
    const int axis = at->plan->axis;
    const int lateral = 3 - axis - view->axis;
    for (int i = 1; i <= 2; i++) {
        const kt_vec2 meridian = in_profile(at, kt_curve2_point(profile, i / 3.0));
        const kt_vec3 point =
            kt_add(kt_lift(at->centre, axis, meridian.y), kt_along_axis(lateral, side * meridian.x));
        if (!kt_view_mark(views, view, kt_flatten(point, view->axis), (kt_vec2){0, 0}, views->snap,
                          views->snap)) {
            return false;
        }
    }
    return true;
}

static bool is_repeated(const lathe *at, const kt_curve2 *profile) {
    const kt_part_view *third = kt_views_along(at->candidates->views, 3 - at->plan->axis - at->side->axis);
    return view_shows_profile(at, at->side, profile, -1) ||
           (third &&
            (view_shows_profile(at, third, profile, 1) || view_shows_profile(at, third, profile, -1)));
}

static void offer(const lathe *at, kt_surface surface, kt_rect sectors, double reach, double low,
                  double high) {
    const kt_rect rect = {kt_add_scaled2(at->centre, sectors.low, reach),
                          kt_add_scaled2(at->centre, sectors.high, reach)};
    const kt_box support = kt_rect_swept(rect, at->plan->axis, low, high);
    if (surface.kind == KT_SURFACE_TORUS) {
        kt_candidates_offer_tube(at->candidates, surface, at->plan->axis, support);
    } else {
        kt_candidates_offer(at->candidates, (kt_candidate){surface, false}, support);
    }
}

// The least radius above this one at which the plan has an arc; this one if there is none.
static double next_rim(const lathe *at, double radius) {
    double next = INFINITY;
    for (size_t i = 0; i < at->plan->lines.count; i++) {
        const kt_curve2 *arc = &at->plan->lines.items[i].curve;
        if (is_about(arc, at->centre, at->candidates->views->snap) && arc->radius > radius) {
            next = fmin(next, arc->radius);
        }
    }
    return isfinite(next) ? next : radius;
}

static void offer_cone(const lathe *at, const kt_curve2 *line) {
    const double snap = at->candidates->views->snap;
    const kt_vec2 ends[] = {in_profile(at, line->start), in_profile(at, line->end)};
    const bool widens = fabs(ends[0].x) < fabs(ends[1].x);
    const kt_vec2 narrow = {fabs(ends[!widens].x), ends[!widens].y};
    const kt_vec2 wide = {fabs(ends[widens].x), ends[widens].y};
    kt_rect sectors = {{0, 0}, {0, 0}};
    const bool narrow_rim = drawn_at(&sectors, at, narrow.x);
    const bool wide_rim = drawn_at(&sectors, at, wide.x);
    const bool pointed = narrow.x <= snap;
    if (!(narrow_rim || wide_rim) || !(pointed || ends[0].x * ends[1].x > 0) ||
        !((wide_rim && (narrow_rim || pointed)) || at->candidates->bold || is_repeated(at, line))) {
        return;
    }
    // An outline that ends at no rim was cut short by another face, and the cone may go on elsewhere.
    const double reach = wide_rim ? wide.x : next_rim(at, wide.x);
    const double rise = (wide.y - narrow.y) / (wide.x - narrow.x);
    const double heights[] = {narrow_rim ? narrow.y : narrow.y - rise * narrow.x,
                              wide.y + rise * (reach - wide.x)};
    const int axis = at->plan->axis;
    offer(at, kt_cone_through(kt_lift(at->centre, axis, 0), kt_along_axis(axis, 1), narrow, wide), sectors,
          reach, fmin(heights[0], heights[1]), fmax(heights[0], heights[1]));
}

static void offer_round(const lathe *at, const kt_curve2 *arc) {
    const double snap = at->candidates->views->snap;
    const kt_rect bounds = kt_curve2_bounds(arc);
    kt_vec2 low = in_profile(at, bounds.low);
    kt_vec2 high = in_profile(at, bounds.high);
    const kt_vec2 centre = in_profile(at, arc->centre);
    const bool sphere = fabs(centre.x) <= snap;
    const double radii[] = {low.x, high.x, in_profile(at, arc->start).x, in_profile(at, arc->end).x,
                            arc->radius};
    kt_rect sectors = {{0, 0}, {0, 0}};
    bool drawn = false;
    for (int i = 0; i < 4 + sphere; i++) {
        drawn = drawn_at(&sectors, at, radii[i]) || drawn;
    }
    if (!drawn ||
        (!sphere && ((low.x < -snap && high.x > snap) || !(at->candidates->bold || is_repeated(at, arc))))) {
        return;
    }
    const int axis = at->plan->axis;
    const kt_surface surface = {.kind = sphere ? KT_SURFACE_SPHERE : KT_SURFACE_TORUS,
                                .point = kt_lift(at->centre, axis, centre.y),
                                .axis = kt_along_axis(axis, 1),
                                .radius = arc->radius,
                                .major_radius = sphere               ? 0
                                                : low.x + high.x < 0 ? -centre.x
                                                                     : centre.x};
    double reach = fmax(-low.x, high.x);
    if (sphere) { // other faces may hide any part of its outline
        reach = arc->radius;
        low.y = low.y < centre.y - snap ? centre.y - reach : centre.y;
        high.y = high.y > centre.y + snap ? centre.y + reach : centre.y;
    }
    offer(at, surface, sectors, reach, low.y, high.y);
}

static void offer_about(kt_candidates *candidates, const kt_part_view *plan, kt_vec2 centre) {
    const kt_views *views = candidates->views;
    for (const kt_part_view *side = views->views; side < views->views + views->count; side++) {
        if (side->axis == plan->axis) {
            continue;
        }
        const lathe at = {candidates,
                          plan,
                          side,
                          centre,
                          kt_part2(centre, kt_index_across(plan->axis, 3 - plan->axis - side->axis)),
                          kt_index_across(side->axis, plan->axis)};
        for (size_t i = 0; i < side->lines.count; i++) {
            const kt_line *line = &side->lines.items[i];
            if (kt_curve2_is_arc(&line->curve)) {
                offer_round(&at, &line->curve);
            } else if (kt_line_is_slanted(line, views->exact)) {
                offer_cone(&at, &line->curve);
            }
        }
    }
}

void kt_offer_revolved(kt_candidates *candidates) {
    const kt_views *views = candidates->views;
    for (const kt_part_view *plan = views->views; plan < views->views + views->count; plan++) {
        for (size_t i = 0; i < plan->lines.count; i++) {
            const kt_curve2 *arc = &plan->lines.items[i].curve;
            bool first = kt_curve2_is_arc(arc);
            for (size_t k = 0; first && k < i; k++) {
                first = !is_about(&plan->lines.items[k].curve, arc->centre, views->snap);
            }
            if (first) {
                offer_about(candidates, plan, arc->centre);
            }
        }
    }
}

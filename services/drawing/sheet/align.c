#include "common/core/sort.h"
#include "services/drawing/sheet/tidy.h"

bool kt_view_coordinates(kt_levels *coordinates, const kt_part_view *view, int index) {
    bool ok = true;
    for (size_t i = 0; ok && i < view->lines.count; i++) {
        const kt_line *line = &view->lines.items[i];
        const kt_curve2 *curve = &line->curve;
        ok = line->sampled || (KT_PUSH(coordinates, kt_part2(curve->start, index)) &&
                               KT_PUSH(coordinates, kt_part2(curve->end, index)));
        if (ok && kt_curve2_is_arc(curve)) {
            const kt_rect bounds = kt_curve2_bounds(curve);
            ok = KT_PUSH(coordinates, kt_part2(curve->centre, index)) &&
                 KT_PUSH(coordinates, kt_part2(bounds.low, index)) &&
                 KT_PUSH(coordinates, kt_part2(bounds.high, index));
        }
    }
    return ok;
}

static size_t agreeing(const kt_levels *own, const kt_levels *known, double shift, double tolerance) {
    size_t count = 0;
    for (size_t i = 0; i < own->count; i++) {
        count += kt_level_at(known, own->items[i] + shift, tolerance) >= 0;
    }
    return count;
}

// A view was placed by its bounds, which fall short where its outline is a row of chords.
static double best_shift(const kt_levels *own, const kt_levels *known, const kt_views *views) {
    double best = 0;
    size_t most = agreeing(own, known, 0, views->snap);
    for (size_t i = 0; known->items && i < own->count && most < own->count; i++) {
        const int near = kt_level_at(known, own->items[i], KT_FURTHEST_MATCH * views->extent);
        const double shift = near < 0 ? 0 : known->items[near] - own->items[i];
        const size_t count = fabs(shift - best) > views->snap ? agreeing(own, known, shift, views->snap) : 0;
        if (count > most + most / 2) {
            most = count;
            best = shift;
        }
    }
    return best;
}

static void shift_view(kt_part_view *view, kt_vec2 shift) {
    for (size_t i = 0; i < view->lines.count; i++) {
        view->lines.items[i].curve = kt_curve2_mapped(&view->lines.items[i].curve, (kt_vec2){1, 1}, shift);
    }
    for (size_t i = 0; i < view->ovals.count; i++) {
        kt_oval *oval = &view->ovals.items[i];
        oval->centre = kt_add2(oval->centre, shift);
        for (int k = 0; k < KT_OVAL_POINTS; k++) {
            oval->points[k] = kt_add2(oval->points[k], shift);
        }
        oval->bounds = (kt_rect){kt_add2(oval->bounds.low, shift), kt_add2(oval->bounds.high, shift)};
    }
    view->origin = kt_sub2(view->origin, (kt_vec2){shift.x * view->factors.x, shift.y * view->factors.y});
}

bool kt_align_views(kt_views *views) {
    kt_levels known[3] = {0};
    kt_levels own = {0};
    bool ok = true;
    for (int i = 0; ok && i < 2 * views->count; i++) {
        kt_part_view *view = &views->views[i / 2];
        const int index = i % 2;
        kt_levels *before = &known[kt_axis_across(view->axis, index)];
        own.count = 0;
        ok = kt_view_coordinates(&own, view, index);
        const double shift = best_shift(&own, before, views);
        if (shift != 0) {
            shift_view(view, index ? (kt_vec2){0, shift} : (kt_vec2){shift, 0});
        }
        ok = ok && kt_view_coordinates(before, view, index);
        kt_sort_doubles(before->items, before->count);
    }
    KT_LIST_FREE(&own);
    for (int axis = 0; axis < 3; axis++) {
        KT_LIST_FREE(&known[axis]);
    }
    return ok;
}

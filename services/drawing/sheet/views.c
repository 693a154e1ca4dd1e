#include "services/drawing/sheet/views.h"

#include "services/drawing/sheet/tidy.h"

#define SAME_DIRECTION 0.45 // a sine: lines that cross at more do not show each other

enum {
    BUCKETS = 32 // each way
};

const char *kt_view_name(const kt_part_view *view) {
    static const char *const names[3][2] = {{"left", "right"}, {"front", "rear"}, {"bottom", "top"}};
    return names[view->axis][view->eye > 0];
}

const kt_part_view *kt_views_along(const kt_views *views, int axis) {
    for (int i = 0; i < views->count; i++) {
        if (views->views[i].axis == axis) {
            return &views->views[i];
        }
    }
    return NULL;
}

uint32_t kt_levels_below(const kt_levels *levels, double value) {
    uint32_t low = 0;
    for (uint32_t high = (uint32_t)levels->count; low < high;) {
        const uint32_t middle = (low + high) / 2;
        if (levels->items[middle] < value) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

int kt_level_at(const kt_levels *levels, double value, double tolerance) {
    uint32_t nearest = kt_levels_below(levels, value);
    if (nearest > 0 &&
        (nearest == levels->count || value - levels->items[nearest - 1] < levels->items[nearest] - value)) {
        nearest--;
    }
    return nearest < levels->count && fabs(levels->items[nearest] - value) <= tolerance ? (int)nearest : -1;
}

bool kt_line_shows(const kt_line *line, kt_vec2 point, kt_vec2 direction, double across, double along) {
    const kt_curve2 *curve = &line->curve;
    if (fabs(kt_curve2_offset(curve, point)) > (line->sampled ? along + line->slack : across)) {
        return false;
    }
    const double place = kt_curve2_nearest(curve, point);
    return kt_distance2(point, kt_curve2_point(curve, place)) <= along + line->slack &&
           fabs(kt_cross2(direction, kt_curve2_tangent(curve, place))) < SAME_DIRECTION;
}

static int bucket_of(const kt_views *views, const kt_part_view *view, kt_vec2 point, int index) {
    const double share = kt_part2(point, index) / kt_part2(kt_flatten(views->size, view->axis), index);
    return share <= 0 ? 0 : share < 1 ? (int)(share * BUCKETS) : BUCKETS - 1;
}

kt_mark kt_view_mark(const kt_views *views, const kt_part_view *view, kt_vec2 point, kt_vec2 direction,
                     double across, double along) {
    const int bucket = bucket_of(views, view, point, 1) * BUCKETS + bucket_of(views, view, point, 0);
    kt_mark mark = KT_MARK_NONE;
    for (uint32_t i = view->bucket_starts[bucket]; i < view->bucket_starts[bucket + 1]; i++) {
        const kt_line *line = &view->lines.items[view->bucket_lines[i]];
        if (kt_line_shows(line, point, direction, across, along)) {
            if (line->role == KT_LINE_VISIBLE) {
                return KT_MARK_VISIBLE;
            }
            mark = KT_MARK_HIDDEN;
        }
    }
    return mark;
}

// Counts the lines of each bucket or, given room for them, files them.
static void visit_buckets(const kt_views *views, kt_part_view *view) {
    for (uint32_t i = 0; i < view->lines.count; i++) {
        const kt_line *line = &view->lines.items[i];
        const kt_rect reach =
            kt_rect_grow(kt_curve2_bounds(&line->curve), KT_FURTHEST_MATCH * views->extent + line->slack);
        for (int y = bucket_of(views, view, reach.low, 1); y <= bucket_of(views, view, reach.high, 1); y++) {
            for (int x = bucket_of(views, view, reach.low, 0); x <= bucket_of(views, view, reach.high, 0);
                 x++) {
                if (view->bucket_lines) {
                    view->bucket_lines[--view->bucket_starts[y * BUCKETS + x]] = i;
                } else {
                    view->bucket_starts[y * BUCKETS + x]++;
                }
            }
        }
    }
}

static bool index_lines(const kt_views *views, kt_part_view *view) {
    view->bucket_starts = KT_NEW(uint32_t, BUCKETS * BUCKETS + 1);
    if (!view->bucket_starts) {
        return false;
    }
    visit_buckets(views, view);
    for (int i = 0; i < BUCKETS * BUCKETS; i++) {
        view->bucket_starts[i + 1] += view->bucket_starts[i];
    }
    view->bucket_lines = KT_NEW(uint32_t, view->bucket_starts[BUCKETS * BUCKETS]);
    if (view->bucket_lines) {
        visit_buckets(views, view);
    }
    return view->bucket_lines != NULL;
}

// In third angle a view stands on the side that it is seen from, with the part's front towards the front
// view. In first angle both are the other way.
static bool place_view(kt_part_view *view, const kt_sheet_view *drawn, const kt_reading *reading,
                       bool sparse) {
    const int side = drawn->place == KT_PLACE_ABOVE || drawn->place == KT_PLACE_RIGHT ? 1 : -1;
    const int eye = reading->first_angle ? -side : side;
    kt_vec2 signs = {1, 1};
    if (drawn->place == KT_PLACE_FRONT) {
        *view = (kt_part_view){.axis = 1, .eye = -1};
    } else if (drawn->place == KT_PLACE_ABOVE || drawn->place == KT_PLACE_BELOW) {
        *view = (kt_part_view){.axis = 2, .eye = eye};
        signs.y = eye;
    } else {
        *view = (kt_part_view){.axis = 0, .eye = eye};
        signs.x = eye;
    }
    view->factors = kt_scale2(signs, 1 / reading->scale);
    view->origin = (kt_vec2){signs.x > 0 ? drawn->bounds.low.x : drawn->bounds.high.x,
                             signs.y > 0 ? drawn->bounds.low.y : drawn->bounds.high.y};
    view->hidden_omitted = reading->hidden_omitted;
    const kt_vec2 factors = kt_scale2(signs, reading->scale);
    const kt_vec2 shift = {-view->origin.x * factors.x, -view->origin.y * factors.y};
    for (size_t i = 0; i < drawn->lines.count; i++) {
        kt_line line = drawn->lines.items[i];
        line.curve = kt_curve2_mapped(&line.curve, factors, shift);
        view->sparse = view->sparse || (sparse && line.role == KT_LINE_HIDDEN);
        view->hidden_omitted = view->hidden_omitted && (sparse || line.role != KT_LINE_HIDDEN);
        if (!KT_PUSH(&view->lines, line)) {
            return false;
        }
    }
    return true;
}

bool kt_views_read(kt_views *views, const kt_layout *layout, const kt_reading *reading) {
    *views = (kt_views){.count = layout->count};
    for (int i = 0; i < layout->count; i++) {
        views->extent = fmax(views->extent, reading->scale * kt_rect_longer_side(layout->views[i].bounds));
    }
    views->exact = KT_EXACT * views->extent;
    views->snap = reading->snap * views->extent;
    views->match = reading->match * views->extent;
    views->crowding = reading->crowding * views->extent;
    bool ok = true;
    for (int i = 0; ok && i < views->count; i++) {
        kt_part_view *view = &views->views[i];
        ok = place_view(view, &layout->views[i], reading, reading->sparse_views >> i & 1) &&
             kt_recover_curves(view, views, reading->polygons) && kt_merge_lines(&view->lines, views->snap);
        view->doubted = reading->doubted_views >> i & 1;
        view->restyled = ok && kt_show_outline(&view->lines, views->extent, views->match);
    }
    ok = ok && kt_align_views(views) && kt_snap_views(views);
    for (int i = 0; ok && i < views->count; i++) {
        ok = index_lines(views, &views->views[i]);
    }
    return ok;
}

void kt_views_free(kt_views *views) {
    for (int i = 0; i < views->count; i++) {
        KT_LIST_FREE(&views->views[i].lines);
        KT_LIST_FREE(&views->views[i].ovals);
        free(views->views[i].bucket_starts);
        free(views->views[i].bucket_lines);
    }
    for (int axis = 0; axis < 3; axis++) {
        KT_LIST_FREE(&views->levels[axis]);
    }
    *views = (kt_views){0};
}

#include "services/drawing/sheet/marks.h"

#include "common/core/sort.h"

#define COINCIDENT 1e-4 // of a view or a radius
#define SAME_SPACING 0.02

enum {
    LEAST_HATCH_GAPS = 4
};

bool kt_is_centre_mark(const kt_line *loose, const kt_line *others, size_t count) {
    for (size_t i = 0; i < count && !kt_curve2_is_arc(&loose->curve); i++) {
        const kt_curve2 *arc = &others[i].curve;
        if (kt_curve2_is_arc(arc) &&
            fabs(kt_curve2_offset(&loose->curve, arc->centre)) < COINCIDENT * arc->radius &&
            kt_curve2_distance(&loose->curve, arc->centre) < arc->radius) {
            return true;
        }
    }
    return false;
}

static bool shares_an_end(const kt_lines *lines, size_t index, double tolerance) {
    for (size_t i = 0; i < lines->count; i++) {
        if (i != index && kt_end_gap(&lines->items[index].curve, &lines->items[i].curve) <= tolerance) {
            return true;
        }
    }
    return false;
}

static bool is_parallel(const kt_line *line, const kt_curve2 *to, double tolerance) {
    return line->role == KT_LINE_VISIBLE && kt_line_is_slanted(line, tolerance) &&
           fabs(kt_curve2_offset(to, line->curve.start) - kt_curve2_offset(to, line->curve.end)) <= tolerance;
}

// The step that several of the offsets take one after another, or 0.
static double even_spacing(double *offsets, size_t count, double tolerance) {
    kt_sort_doubles(offsets, count);
    double spacing = 0;
    int run = 0;
    for (size_t i = 1; i < count && run < LEAST_HATCH_GAPS; i++) {
        const double gap = offsets[i] - offsets[i - 1];
        if (gap > tolerance) {
            run = fabs(gap - spacing) <= SAME_SPACING * gap ? run + 1 : 1;
            spacing = gap;
        }
    }
    return run == LEAST_HATCH_GAPS ? spacing : 0;
}

bool kt_drop_hatching(kt_lines *lines, bool *hatched) {
    const double tolerance = COINCIDENT * kt_rect_longer_side(kt_lines_bounds(lines));
    kt_arena arena = {0};
    bool *untried = KT_TAKE(&arena, bool, lines->count);
    double *offsets = KT_TAKE(&arena, double, lines->count);
    if (arena.failed) {
        kt_arena_free(&arena);
        return false;
    }
    for (size_t i = 0; i < lines->count; i++) {
        untried[i] = kt_line_is_slanted(&lines->items[i], tolerance) && !shares_an_end(lines, i, tolerance);
    }
    for (size_t first = 0; first < lines->count; first++) {
        if (!untried[first]) {
            continue;
        }
        const kt_curve2 guide = lines->items[first].curve;
        size_t count = 0;
        for (size_t i = first; i < lines->count; i++) {
            if (untried[i] && is_parallel(&lines->items[i], &guide, tolerance)) {
                untried[i] = false;
                offsets[count++] = kt_curve2_offset(&guide, lines->items[i].curve.start);
            }
        }
        const double spacing = even_spacing(offsets, count, tolerance);
        for (size_t i = 0; spacing > 0 && i < lines->count; i++) {
            const double steps = kt_curve2_offset(&guide, lines->items[i].curve.start) / spacing;
            if (is_parallel(&lines->items[i], &guide, tolerance) &&
                fabs(steps - round(steps)) <= SAME_SPACING) {
                lines->items[i].role = KT_LINE_HATCH;
                *hatched = true;
            }
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < lines->count; i++) {
        if (kt_line_is_edge(&lines->items[i])) {
            lines->items[kept++] = lines->items[i];
        }
    }
    lines->count = kept;
    kt_arena_free(&arena);
    return true;
}

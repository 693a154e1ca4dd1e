#include "tests/support/sheets/draft.h"

#include "common/cad/csg_build.h"
#include "tests/support/require.h"
#include "tests/support/sheets/hidden_lines.h"

#define TOLERANCE 1e-6 // millimetres
#define KERNEL_SECONDS 60

kt_shape *kt_draft_shape(const kt_csg *part) {
    kt_shape *shape = NULL;
    kt_error error;
    KT_REQUIRE(kt_shape_from_csg(&shape, part, TOLERANCE, KERNEL_SECONDS, &error));
    return shape;
}

static bool carries(const kt_curve2 *curve, const kt_seen_edge *edge) {
    for (int i = 0; i < edge->count; i++) {
        if (fabs(kt_curve2_offset(curve, edge->points[i])) > TOLERANCE) {
            return false;
        }
    }
    return true;
}

static kt_vec2 furthest_from(const kt_seen_edge *edge, kt_vec2 point) {
    kt_vec2 furthest = point;
    for (int i = 0; i < edge->count; i++) {
        furthest =
            kt_distance2(edge->points[i], point) > kt_distance2(furthest, point) ? edge->points[i] : furthest;
    }
    return furthest;
}

static kt_curve2 arc_through(const kt_seen_edge *edge) {
    const kt_vec2 start = edge->points[0];
    const kt_vec2 a = kt_sub2(edge->points[edge->count / 3], start);
    const kt_vec2 b = kt_sub2(edge->points[2 * edge->count / 3], start);
    const kt_vec2 spoke = kt_scale2(
        kt_left2(kt_sub2(kt_scale2(b, kt_dot2(a, a)), kt_scale2(a, kt_dot2(b, b)))), 0.5 / kt_cross2(a, b));
    const kt_vec2 centre = kt_sub2(start, spoke);
    double sweep = 0;
    for (int i = 1; i < edge->count; i++) {
        sweep += kt_turn2(kt_sub2(edge->points[i - 1], centre), kt_sub2(edge->points[i], centre));
    }
    return kt_arc2(centre, kt_length2(spoke), atan2(spoke.y, spoke.x), sweep);
}

static void add_edge(kt_lines *lines, const kt_seen_edge *edge) {
    const kt_vec2 end = furthest_from(edge, edge->points[0]);
    kt_line line = {.curve = kt_segment2(furthest_from(edge, end), end),
                    .role = edge->hidden ? KT_LINE_HIDDEN : KT_LINE_VISIBLE};
    if (!carries(&line.curve, edge)) {
        line.curve = arc_through(edge);
    }
    if (carries(&line.curve, edge)) {
        KT_REQUIRE(kt_curve2_length(&line.curve) <= TOLERANCE || KT_PUSH(lines, line));
        return;
    }
    for (int i = 1; i < edge->count; i++) {
        line.curve = kt_segment2(edge->points[i - 1], edge->points[i]);
        KT_REQUIRE(KT_PUSH(lines, line));
    }
}

static kt_lines view_from(const kt_shape *part, kt_vec3 eye, kt_vec3 right, bool hidden, bool tangent) {
    size_t count = 0;
    kt_seen_edge *edges = kt_see_edges(&count, part, eye, right);
    kt_lines lines = {0};
    for (size_t i = 0; i < count; i++) {
        if ((hidden || !edges[i].hidden) && (tangent || !edges[i].tangent)) {
            add_edge(&lines, &edges[i]);
        }
    }
    free(edges);
    return lines;
}

static void place(kt_lines *sheet, const kt_lines *view, kt_vec2 shift) {
    for (size_t i = 0; i < view->count; i++) {
        kt_line line = view->items[i];
        line.curve = kt_curve2_mapped(&line.curve, (kt_vec2){1, 1}, shift);
        KT_REQUIRE(KT_PUSH(sheet, line));
    }
}

static void add_rectangle(kt_lines *sheet, kt_rect rect) {
    const kt_vec2 corners[] = {rect.low, {rect.high.x, rect.low.y}, rect.high, {rect.low.x, rect.high.y}};
    for (int i = 0; i < 4; i++) {
        KT_REQUIRE(KT_PUSH(sheet, (kt_line){.curve = kt_segment2(corners[i], corners[(i + 1) % 4])}));
    }
}

static void furnish(kt_lines *sheet, const kt_shape *part, double gap) {
    kt_lines picture = view_from(part, (kt_vec3){1, -1, 1}, (kt_vec3){1, 1, 0}, false, true);
    const kt_rect views = kt_lines_bounds(sheet);
    const kt_rect own = kt_lines_bounds(&picture);
    place(sheet, &picture, (kt_vec2){views.high.x + gap - own.low.x, views.high.y - own.high.y});
    KT_LIST_FREE(&picture);
    const kt_rect frame = kt_rect_grow(kt_lines_bounds(sheet), 1.5 * gap);
    add_rectangle(sheet, frame);
    add_rectangle(sheet, (kt_rect){{frame.high.x - 3 * gap, frame.low.y}, {frame.high.x, frame.low.y + gap}});
}

kt_lines kt_draft(const kt_shape *part, kt_habits habits) {
    const double side = habits.first_angle ? -1 : 1;
    const kt_vec3 eyes[] = {{0, -1, 0}, {0, 0, 1}, {side, 0, 0}};
    const kt_vec3 rights[] = {{1, 0, 0}, {1, 0, 0}, {0, side, 0}};
    kt_lines views[3];
    kt_rect bounds[3];
    for (int i = 0; i < 3; i++) {
        views[i] = view_from(part, eyes[i], rights[i], !(habits.without_hidden_lines >> i & 1),
                             habits.tangent_edges);
        bounds[i] = kt_lines_bounds(&views[i]);
    }
    const double gap = ceil(kt_rect_longer_side(bounds[0]) / 4);
    const kt_vec2 shifts[] = {{0, 0},
                              {0, habits.first_angle ? bounds[0].low.y - gap - bounds[1].high.y
                                                     : bounds[0].high.y + gap - bounds[1].low.y},
                              {bounds[0].high.x + gap - bounds[2].low.x, 0}};
    kt_lines sheet = {0};
    for (int i = 0; i < 3; i++) {
        if (!(habits.without >> i & 1)) {
            place(&sheet, &views[i], shifts[i]);
        }
        KT_LIST_FREE(&views[i]);
    }
    if (habits.furnished) {
        furnish(&sheet, part, gap);
    }
    return sheet;
}

void kt_draft_explode(kt_lines *lines, double dash) {
    const size_t count = lines->count;
    for (size_t i = 0; i < count; i++) {
        const kt_curve2 whole = lines->items[i].curve;
        const double length = kt_curve2_length(&whole);
        if (lines->items[i].role != KT_LINE_HIDDEN) {
            continue;
        }
        lines->items[i].role = KT_LINE_ASIDE;
        for (int k = 0; 1.5 * k * dash < length; k++) {
            const double from = 1.5 * k * dash / length;
            KT_REQUIRE(KT_PUSH(
                lines, (kt_line){.curve = kt_curve2_part(&whole, from, fmin(1, from + dash / length))}));
        }
    }
}

void kt_draft_write(const char *path, const kt_lines *lines, int units) {
    FILE *file = fopen(path, "w");
    KT_REQUIRE(file);
    fprintf(file, "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n%d\n0\nENDSEC\n", units);
    fputs("0\nSECTION\n2\nTABLES\n"
          "0\nTABLE\n2\nLTYPE\n0\nLTYPE\n2\nDASHED\n70\n0\n72\n65\n73\n2\n40\n3\n49\n2\n49\n-1\n0\nENDTAB\n"
          "0\nTABLE\n2\nLAYER\n0\nLAYER\n2\nHIDDEN\n70\n0\n62\n7\n6\nDASHED\n0\nENDTAB\n"
          "0\nENDSEC\n0\nSECTION\n2\nENTITIES\n",
          file);
    for (size_t i = 0; i < lines->count; i++) {
        const kt_curve2 *curve = &lines->items[i].curve;
        const bool circle = curve->sweep > 2 * M_PI - TOLERANCE;
        if (!kt_line_is_edge(&lines->items[i])) {
            continue;
        }
        fprintf(file, "0\n%s\n8\n%s\n",
                circle                    ? "CIRCLE"
                : kt_curve2_is_arc(curve) ? "ARC"
                                          : "LINE",
                lines->items[i].role == KT_LINE_HIDDEN ? "HIDDEN" : "PART");
        if (!kt_curve2_is_arc(curve)) {
            fprintf(file, "10\n%.6f\n20\n%.6f\n11\n%.6f\n21\n%.6f\n", curve->start.x, curve->start.y,
                    curve->end.x, curve->end.y);
            continue;
        }
        fprintf(file, "10\n%.6f\n20\n%.6f\n40\n%.6f\n", curve->centre.x, curve->centre.y, curve->radius);
        if (!circle) {
            fprintf(file, "50\n%.6f\n51\n%.6f\n", curve->first / KT_DEGREE,
                    kt_wrap_angle(curve->first + curve->sweep) / KT_DEGREE);
        }
    }
    fputs("0\nENDSEC\n0\nEOF\n", file);
    KT_REQUIRE(fclose(file) == 0);
}

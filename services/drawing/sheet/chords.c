// Curves that were saved as rows of chords: polylines, ellipses and splines.
#include "common/geometry/linear.h"
#include "services/drawing/sheet/tidy.h"

#define SHARPEST_TURN (31 * KT_DEGREE) // between chords; a twelve-sided circle is the coarsest met
#define CHORD_RATIO 5.0                // between neighbours; a longer one is a straight edge
#define LONGEST_STRAY 0.02             // of the extent
#define SHORT_CHORD 0.3                // of the radius: a flat or a polygon has longer sides
#define ROUNDNESS 1e-3 // of the radius: a tight bend of any curve is an arc within the tolerance alone
#define SAME_BEND 0.25 // of the radius: a short arc tells it no better, and a fillet differs by more
#define EQUAL_CHORDS 0.02
#define LEAST_SWEEP (15 * KT_DEGREE) // any short piece of a smooth curve looks like an arc

enum {
    LEAST_CHORDS = 4,
    CONIC_TERMS = 5
};

typedef struct {
    const kt_vec2 *points;
    size_t count; // of chords
} row;

static kt_vec2 chord_of(row chords, size_t i) {
    return kt_sub2(chords.points[i + 1], chords.points[i]);
}

static double turn_after(row chords, size_t i) {
    return i + 1 < chords.count ? fabs(kt_turn2(chord_of(chords, i), chord_of(chords, i + 1))) : 0;
}

static kt_rect bounds_of(row chords) {
    kt_rect bounds = kt_rect_empty();
    for (size_t i = 0; i <= chords.count; i++) {
        bounds = kt_rect_add(bounds, chords.points[i]);
    }
    return bounds;
}

// False if the points are not all on that circle.
static bool lay_on_circle(kt_curve2 *arc, row chords, kt_vec2 centre, double radius, double tolerance) {
    double sweep = 0;
    for (size_t i = 0; i <= chords.count; i++) {
        if (!(fabs(kt_distance2(chords.points[i], centre) - radius) <= tolerance)) {
            return false;
        }
        sweep += i ? kt_turn2(kt_sub2(chords.points[i - 1], centre), kt_sub2(chords.points[i], centre)) : 0;
    }
    const kt_vec2 spoke = kt_sub2(chords.points[0], centre);
    *arc = kt_arc2(centre, radius, atan2(spoke.y, spoke.x), sweep);
    return true;
}

// Where a bore meets another, the curve is seen along each as part of its circle. A fit would only come near
// it.
static bool lay_on_drawn_arc(kt_curve2 *arc, row chords, const kt_lines *drawn, double tolerance) {
    for (const kt_line *line = drawn->items; line < drawn->items + drawn->count; line++) {
        const kt_curve2 *own = &line->curve;
        const double length = kt_length2(chord_of(chords, 0));
        const kt_vec2 middle = kt_between2(chords.points[0], chords.points[1], 0.5);
        if (length < SHORT_CHORD * own->radius && kt_curve2_distance(own, middle) < length / 4 &&
            lay_on_circle(arc, chords, own->centre, own->radius, tolerance)) {
            return true;
        }
    }
    return false;
}

// A short piece of such a curve may be exported as an arc, whose own centre is far less sure than its place.
static void lay_on_longer_arcs(kt_lines *lines, double tolerance) {
    for (kt_line *line = lines->items; line < lines->items + lines->count; line++) {
        const kt_curve2 own = line->curve;
        const kt_vec2 points[] = {own.start, kt_curve2_point(&own, 0.5), own.end};
        double longest = kt_curve2_length(&own);
        for (size_t i = 0; i < lines->count && kt_curve2_is_arc(&own) && own.sweep < M_PI; i++) {
            const kt_curve2 *other = &lines->items[i].curve;
            if (fabs(other->radius - own.radius) < SAME_BEND * own.radius &&
                kt_curve2_length(other) > longest && kt_curve2_distance(other, points[1]) <= tolerance &&
                lay_on_circle(&line->curve, (row){points, 2}, other->centre, other->radius, tolerance)) {
                longest = kt_curve2_length(other);
            }
        }
    }
}

static bool fit_arc(kt_curve2 *arc, row chords, double tolerance) {
    kt_least_squares problem;
    kt_least_squares_reset(&problem, 3);
    const kt_vec2 base = chords.points[chords.count / 2];
    for (size_t i = 0; i <= chords.count; i++) {
        const kt_vec2 p = kt_sub2(chords.points[i], base);
        kt_least_squares_add(&problem, (const double[]){2 * p.x, 2 * p.y, 1}, kt_dot2(p, p));
    }
    double found[3];
    if (kt_least_squares_solve(&problem, 0, found) < 3) {
        return false;
    }
    const kt_vec2 centre = {base.x + found[0], base.y + found[1]};
    const double radius = sqrt(found[2] + found[0] * found[0] + found[1] * found[1]);
    return lay_on_circle(arc, chords, centre, radius, fmin(tolerance, ROUNDNESS * radius)) &&
           arc->sweep >= LEAST_SWEEP;
}

// Fits a x^2 + b x y + c y^2 + d x + e y = 1 about a point inside the curve.
static bool fit_oval(kt_oval *oval, row chords, double tolerance) {
    kt_vec2 base = {0, 0};
    for (size_t i = 0; i <= chords.count; i++) {
        base = kt_add_scaled2(base, chords.points[i], 1.0 / (double)(chords.count + 1));
    }
    kt_least_squares problem;
    kt_least_squares_reset(&problem, CONIC_TERMS);
    for (size_t i = 0; i <= chords.count; i++) {
        const kt_vec2 p = kt_sub2(chords.points[i], base);
        kt_least_squares_add(&problem, (const double[]){p.x * p.x, p.x * p.y, p.y * p.y, p.x, p.y}, 1);
    }
    double k[CONIC_TERMS];
    if (chords.count <= CONIC_TERMS || kt_least_squares_solve(&problem, 0, k) < CONIC_TERMS) {
        return false;
    }
    const double determinant = 4 * k[0] * k[2] - k[1] * k[1];
    for (size_t i = 0; i <= chords.count; i++) {
        const kt_vec2 p = kt_sub2(chords.points[i], base);
        const kt_vec2 slope = {2 * k[0] * p.x + k[1] * p.y + k[3], k[1] * p.x + 2 * k[2] * p.y + k[4]};
        const double miss = (k[0] * p.x + k[1] * p.y + k[3]) * p.x + (k[2] * p.y + k[4]) * p.y - 1;
        if (determinant <= 0 || fabs(miss) > tolerance * kt_length2(slope)) {
            return false;
        }
    }
    const kt_vec2 centre = {(k[1] * k[4] - 2 * k[2] * k[3]) / determinant,
                            (k[1] * k[3] - 2 * k[0] * k[4]) / determinant};
    const double level = 4 * (1 - (k[3] * centre.x + k[4] * centre.y) / 2) / determinant;
    *oval = (kt_oval){.centre = kt_add2(base, centre),
                      .reach = {sqrt(level * k[2]), sqrt(level * k[0])},
                      .bounds = bounds_of(chords)};
    for (size_t i = 0; i < KT_OVAL_POINTS; i++) {
        oval->points[i] = chords.points[(i + 1) * chords.count / (KT_OVAL_POINTS + 1)];
    }
    return oval->reach.x > 0 && oval->reach.y > 0;
}

// Arcs that follow each other, each divided evenly. Adds nothing unless they make up the whole row.
static bool add_arcs(kt_lines *out, kt_line style, row chords, double tolerance, bool *ok) {
    const size_t before = out->count;
    for (size_t first = 0, end = 0; first < chords.count; first = end) {
        const double length = kt_length2(chord_of(chords, first));
        while (end < chords.count &&
               fabs(kt_length2(chord_of(chords, end)) - length) <= EQUAL_CHORDS * length) {
            end++;
        }
        if (end - first < LEAST_CHORDS ||
            !fit_arc(&style.curve, (row){chords.points + first, end - first}, tolerance)) {
            out->count = before;
            return false;
        }
        *ok = *ok && KT_PUSH(out, style);
    }
    return true;
}

static bool is_straight(row chords, double tolerance) {
    const kt_curve2 whole = kt_segment2(chords.points[0], chords.points[chords.count]);
    for (size_t i = 1; i < chords.count; i++) {
        if (kt_curve2_distance(&whole, chords.points[i]) > tolerance) {
            return false;
        }
    }
    return true;
}

static bool add_row(kt_lines *out, kt_part_view *view, kt_line style, row chords, double tolerance) {
    const bool known_curve = style.sampled;
    const bool straight = is_straight(chords, tolerance);
    const bool curved = !straight && (known_curve || chords.count >= LEAST_CHORDS);
    bool ok = true;
    style.sampled = false;
    style.curve = kt_segment2(chords.points[0], chords.points[chords.count]);
    if (lay_on_drawn_arc(&style.curve, chords, &view->lines, tolerance) || straight ||
        (chords.count >= LEAST_CHORDS && fit_arc(&style.curve, chords, tolerance))) {
        return KT_PUSH(out, style);
    }
    if (curved && !known_curve && add_arcs(out, style, chords, tolerance, &ok)) {
        return ok;
    }
    style.sampled = curved;
    for (size_t i = 0; ok && i < chords.count; i++) {
        const double turn = fmax(turn_after(chords, i), i ? turn_after(chords, i - 1) : 0);
        style.curve = kt_segment2(chords.points[i], chords.points[i + 1]);
        // An arc stands an eighth of length times turn from its chord; curvature varies, so twice that.
        style.slack = curved ? kt_curve2_length(&style.curve) * turn / 4 : 0;
        ok = KT_PUSH(out, style);
    }
    kt_oval oval;
    return ok && (!curved || !fit_oval(&oval, chords, tolerance) || KT_PUSH(&view->ovals, oval));
}

static bool continues(const kt_line *before, const kt_line *line, kt_vec2 last_chord, kt_vec2 chord,
                      bool polygons) {
    if (kt_curve2_is_arc(&line->curve) || line->role != before->role || line->sampled != before->sampled) {
        return false;
    }
    const double turn = fabs(kt_turn2(last_chord, chord));
    const double ratio = kt_length2(chord) / kt_length2(last_chord);
    return line->sampled
               ? turn < M_PI_2
               : !polygons && turn < SHARPEST_TURN && ratio < CHORD_RATIO && ratio > 1 / CHORD_RATIO;
}

static bool leads_on_from(const kt_line *line, const kt_line *chord, double tolerance) {
    return kt_end_gap(&line->curve, &chord->curve) <= tolerance &&
           kt_curve2_length(&line->curve) <= 2 * kt_curve2_length(&chord->curve);
}

// A curve that is cut where it is hidden, or doubles back, leaves pieces too short to be known as rows.
static void adopt_stray_chords(kt_lines *lines, const kt_views *views) {
    for (bool changed = true; changed;) {
        changed = false;
        for (kt_line *line = lines->items; line < lines->items + lines->count; line++) {
            const double length = kt_curve2_length(&line->curve);
            const bool suspect =
                kt_line_is_slanted(line, views->exact) && length < LONGEST_STRAY * views->extent;
            for (const kt_line *other = lines->items;
                 suspect && !line->sampled && other < lines->items + lines->count; other++) {
                if (other->sampled && leads_on_from(line, other, views->snap)) {
                    line->sampled = changed = true;
                    line->slack = length * SHARPEST_TURN / 4;
                }
            }
        }
    }
}

bool kt_recover_curves(kt_part_view *view, const kt_views *views, bool polygons) {
    lay_on_longer_arcs(&view->lines, views->snap);
    const kt_lines given = view->lines;
    kt_lines out = {0};
    kt_vec2 *points = KT_NEW(kt_vec2, given.count + 1);
    bool ok = points != NULL;
    for (size_t first = 0, count = 0; ok && first < given.count; first += count) {
        const kt_line *lines = &given.items[first];
        count = 1;
        if (kt_curve2_is_arc(&lines->curve)) {
            ok = KT_PUSH(&out, *lines);
            continue;
        }
        // Some programs write the chords in order, each of them backwards.
        const bool backwards =
            first + 1 < given.count && kt_distance2(lines[0].curve.start, lines[1].curve.end) <
                                           kt_distance2(lines[0].curve.end, lines[1].curve.start);
        points[0] = backwards ? lines->curve.end : lines->curve.start;
        points[1] = backwards ? lines->curve.start : lines->curve.end;
        for (; first + count < given.count; count++) {
            const kt_curve2 *next = &lines[count].curve;
            points[count + 1] = backwards ? next->start : next->end;
            if (kt_distance2(points[count], backwards ? next->end : next->start) > views->exact ||
                !continues(&lines[count - 1], &lines[count], chord_of((row){points, count}, count - 1),
                           chord_of((row){points, count + 1}, count), polygons)) {
                break;
            }
        }
        ok = add_row(&out, view, *lines, (row){points, count}, views->snap);
    }
    free(points);
    if (!polygons) {
        adopt_stray_chords(&out, views);
    }
    KT_LIST_FREE(&view->lines);
    view->lines = out;
    return ok;
}

#include "common/formats/dxf_curves.h"

enum {
    CHORDS_IN_ELLIPSE = 256, // they then stray by under a ten-thousandth of the radius
    CHORDS_IN_SPLINE = 96,
    LEAST_CHORDS = 8,
    HIGHEST_DEGREE = 15,
    CLOSED = 1,
    // Flags of a POLYLINE and of its vertices.
    POLYLINE_3D = 8,
    POLYLINE_MESH = 16 | 64,
    SPLINE_FRAME_VERTEX = 16
};

// A ratio of lengths that differs from 1 or 0 by less is rounding.
#define ROUNDING 1e-9

static const kt_vec3 origin = {0, 0, 0};

kt_transform kt_dxf_object_frame(kt_dxf_record entity) {
    const kt_vec3 z = kt_unit(kt_dxf_point(entity, 210, (kt_vec3){0, 0, 1}));
    if (kt_length(z) == 0) {
        return kt_transform_identity();
    }
    // The format's "arbitrary axis algorithm".
    const bool near_pole = fabs(z.x) < 1.0 / 64 && fabs(z.y) < 1.0 / 64;
    const kt_vec3 x = kt_unit(kt_cross(near_pole ? (kt_vec3){0, 1, 0} : (kt_vec3){0, 0, 1}, z));
    const kt_vec3 y = kt_cross(z, x);
    return (kt_transform){{{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}, origin};
}

static kt_dxf_pen in_object_frame(const kt_dxf_pen *pen, kt_dxf_record entity) {
    const kt_transform frame = kt_dxf_object_frame(entity);
    return (kt_dxf_pen){pen->dxf, kt_transform_then(&frame, &pen->to_sheet), pen->style};
}

static kt_vec2 flat(kt_vec3 point) {
    return (kt_vec2){point.x, point.y};
}

static kt_vec2 on_sheet(const kt_dxf_pen *pen, kt_vec3 point) {
    return flat(kt_transform_point(&pen->to_sheet, point));
}

static bool add(const kt_dxf_pen *pen, kt_curve2 curve, bool sampled, kt_error *error) {
    kt_dxf_stroke stroke = pen->style;
    stroke.curve = curve;
    stroke.sampled = sampled;
    const double length = kt_curve2_length(&curve);
    if (++pen->dxf->traced > KT_DXF_MOST_STROKES) {
        return KT_FAIL(error, KT_ERROR_INPUT, "more than %d lines; export the part's views alone",
                       KT_DXF_MOST_STROKES);
    }
    if (!isfinite(length + kt_length2(curve.start))) {
        return KT_FAIL(error, KT_ERROR_INPUT, "a line is out of range; check the scales of the blocks");
    }
    return length == 0 || KT_PUSH(&pen->dxf->strokes, stroke) || KT_FAIL_MEMORY(error);
}

static bool add_line(const kt_dxf_pen *pen, kt_vec3 from, kt_vec3 to, bool sampled, kt_error *error) {
    return add(pen, kt_segment2(on_sheet(pen, from), on_sheet(pen, to)), sampled, error);
}

// centre + major * cos(t) + minor * sin(t). It stays an arc if it is round on the sheet.
static bool add_conic(const kt_dxf_pen *pen, kt_vec3 centre, kt_vec3 major, kt_vec3 minor, double first,
                      double sweep, kt_error *error) {
    const kt_vec2 middle = on_sheet(pen, centre);
    const kt_vec2 a = flat(kt_transform_direction(&pen->to_sheet, major));
    const kt_vec2 b = flat(kt_transform_direction(&pen->to_sheet, minor));
    const double radius = kt_length2(a);
    const double sense = kt_cross2(a, b) < 0 ? -1 : 1;
    if (kt_distance2(kt_scale2(kt_left2(a), sense), b) <= ROUNDING * radius) {
        return add(pen, kt_arc2(middle, radius, atan2(a.y, a.x) + sense * first, sense * sweep), false,
                   error);
    }
    const int chords = LEAST_CHORDS + (int)(CHORDS_IN_ELLIPSE * fabs(sweep) / (2 * M_PI));
    kt_vec2 previous = {0, 0};
    for (int i = 0; i <= chords; i++) {
        const kt_vec2 turn = kt_heading2(first + sweep * i / chords);
        const kt_vec2 point = kt_add_scaled2(kt_add_scaled2(middle, a, turn.x), b, turn.y);
        if (i > 0 && !add(pen, kt_segment2(previous, point), true, error)) {
            return false;
        }
        previous = point;
    }
    return true;
}

static bool add_arc(const kt_dxf_pen *pen, kt_vec3 centre, double radius, double first, double sweep,
                    kt_error *error) {
    return add_conic(pen, centre, (kt_vec3){radius, 0, 0}, (kt_vec3){0, radius, 0}, first, sweep, error);
}

static double sweep_between(double first, double last) {
    const double sweep = kt_wrap_angle(last - first);
    // Files round a full turn to as few as six decimals.
    const double rounded_turn = 1e-6;
    return fabs(last - first) > M_PI && fmin(sweep, 2 * M_PI - sweep) < rounded_turn ? 2 * M_PI : sweep;
}

static bool draw_arc(const kt_dxf_pen *block_pen, kt_dxf_record entity, kt_error *error) {
    const kt_dxf_pen pen = in_object_frame(block_pen, entity);
    const double first = kt_dxf_number(entity, 50, 0) * KT_DEGREE;
    return add_arc(&pen, kt_dxf_point(entity, 10, origin), kt_dxf_number(entity, 40, 0), first,
                   sweep_between(first, kt_dxf_number(entity, 51, 360) * KT_DEGREE), error);
}

static bool draw_line(const kt_dxf_pen *pen, kt_dxf_record entity, kt_error *error) {
    return add_line(pen, kt_dxf_point(entity, 10, origin), kt_dxf_point(entity, 11, origin), false, error);
}

static bool draw_ellipse(const kt_dxf_pen *pen, kt_dxf_record entity, kt_error *error) {
    const kt_vec3 major = kt_dxf_point(entity, 11, origin);
    const kt_vec3 normal = kt_unit(kt_dxf_point(entity, 210, (kt_vec3){0, 0, 1}));
    const double first = kt_dxf_number(entity, 41, 0);
    const double sweep = sweep_between(first, kt_dxf_number(entity, 42, 2 * M_PI));
    return add_conic(pen, kt_dxf_point(entity, 10, origin), major,
                     kt_scale(kt_cross(normal, major), kt_dxf_number(entity, 40, 1)), first,
                     sweep > 0 ? sweep : 2 * M_PI, error);
}

typedef struct {
    kt_vec3 point;
    double extra; // a polyline's bulge, or a spline's weight
} vertex;

typedef KT_LIST(vertex) vertex_list;

// The points that follow each other in one record under `code`.
static bool collect(vertex_list *list, kt_dxf_record entity, int code, vertex blank, int extra_code) {
    for (const kt_dxf_tag *tag = entity.first; tag < entity.end; tag++) {
        if (tag->code == code && !KT_PUSH(list, blank)) {
            return false;
        }
        if (list->count) {
            vertex *last = &list->items[list->count - 1];
            double *value = tag->code == code         ? &last->point.x
                            : tag->code == code + 10  ? &last->point.y
                            : tag->code == code + 20  ? &last->point.z
                            : tag->code == extra_code ? &last->extra
                                                      : NULL;
            if (value) {
                *value = kt_dxf_value(entity.tags, tag);
            }
        }
    }
    return true;
}

static bool add_polyline(const kt_dxf_pen *pen, const vertex_list *list, bool closed, kt_error *error) {
    bool done = true;
    for (size_t i = 0; done && i + !closed < list->count; i++) {
        const kt_vec3 from = list->items[i].point;
        const kt_vec3 to = list->items[(i + 1) % list->count].point;
        const double bulge = list->items[i].extra;
        if (fabs(bulge) < sqrt(ROUNDING)) {
            done = add_line(pen, from, to, false, error);
            continue;
        }
        const kt_vec2 chord = kt_sub2(flat(to), flat(from));
        const kt_vec2 spoke =
            kt_add_scaled2(kt_scale2(chord, -0.5), kt_left2(chord), (bulge - 1 / bulge) / 4);
        done = add_arc(pen, (kt_vec3){from.x - spoke.x, from.y - spoke.y, from.z}, kt_length2(spoke),
                       atan2(spoke.y, spoke.x), 4 * atan(bulge), error);
    }
    return done;
}

static bool draw_light_polyline(const kt_dxf_pen *block_pen, kt_dxf_record entity, kt_error *error) {
    const kt_dxf_pen pen = in_object_frame(block_pen, entity);
    vertex_list list = {0};
    const vertex blank = {{0, 0, kt_dxf_number(entity, 38, 0)}, 0};
    const bool done = (collect(&list, entity, 10, blank, 42) || KT_FAIL_MEMORY(error)) &&
                      add_polyline(&pen, &list, kt_dxf_integer(entity, 70, 0) & CLOSED, error);
    KT_LIST_FREE(&list);
    return done;
}

static bool draw_polyline(const kt_dxf_pen *block_pen, kt_dxf_record entity, kt_error *error) {
    const int flags = kt_dxf_integer(entity, 70, 0);
    if (flags & POLYLINE_MESH) {
        return true;
    }
    const kt_dxf_pen pen = flags & POLYLINE_3D ? *block_pen : in_object_frame(block_pen, entity);
    vertex_list list = {0};
    bool done = true;
    for (kt_dxf_record next = kt_dxf_next(entity); done && kt_dxf_is(next, "vertex");
         next = kt_dxf_next(next)) {
        done = (kt_dxf_integer(next, 70, 0) & SPLINE_FRAME_VERTEX) ||
               collect(&list, next, 10, (vertex){origin, 0}, 42) || KT_FAIL_MEMORY(error);
    }
    done = done && add_polyline(&pen, &list, flags & CLOSED, error);
    KT_LIST_FREE(&list);
    return done;
}

// De Boor's algorithm, in the span that begins at knots[span].
static kt_vec3 spline_point(const vertex *controls, const double *knots, size_t degree, size_t span,
                            double at) {
    vertex row[HIGHEST_DEGREE + 1];
    for (size_t j = 0; j <= degree; j++) {
        const vertex control = controls[span - degree + j];
        row[j] = (vertex){kt_scale(control.point, control.extra), control.extra};
    }
    for (size_t round = 1; round <= degree; round++) {
        for (size_t j = degree; j >= round; j--) {
            const double low = knots[span - degree + j];
            const double share = (at - low) / (knots[span + 1 + j - round] - low);
            row[j].point = kt_add_scaled(kt_scale(row[j - 1].point, 1 - share), row[j].point, share);
            row[j].extra = row[j - 1].extra * (1 - share) + row[j].extra * share;
        }
    }
    return kt_scale(row[degree].point, 1 / row[degree].extra);
}

static bool add_spline(const kt_dxf_pen *pen, const vertex_list *controls, const double *knots, size_t degree,
                       kt_error *error) {
    const size_t chords = degree == 1 ? 1 : LEAST_CHORDS / 2 + CHORDS_IN_SPLINE / (controls->count - degree);
    for (size_t span = degree; span < controls->count; span++) {
        const double step = (knots[span + 1] - knots[span]) / (double)chords;
        for (size_t i = 0; step > 0 && i < chords; i++) {
            const double at = knots[span] + step * (double)i;
            if (!add_line(pen, spline_point(controls->items, knots, degree, span, at),
                          spline_point(controls->items, knots, degree, span, at + step), degree > 1, error)) {
                return false;
            }
        }
    }
    return true;
}

// The natural cubic spline through the points, with chord lengths as its parameter.
static bool add_fitted_spline(const kt_dxf_pen *pen, const vertex_list *fits, kt_error *error) {
    const size_t count = fits->count;
    const vertex *points = fits->items;
    vertex *bends = KT_NEW(vertex, count); // second derivatives, and the factors that eliminate them
    if (!bends) {
        return KT_FAIL_MEMORY(error);
    }
    for (size_t i = 1; i + 1 < count; i++) {
        const kt_vec3 before = kt_sub(points[i].point, points[i - 1].point);
        const kt_vec3 after = kt_sub(points[i + 1].point, points[i].point);
        const double pivot =
            2 * (kt_length(before) + kt_length(after)) - kt_length(before) * bends[i - 1].extra;
        const kt_vec3 turn = kt_scale(kt_sub(kt_unit(after), kt_unit(before)), 6);
        if (pivot > 0) {
            bends[i] =
                (vertex){kt_scale(kt_add_scaled(turn, bends[i - 1].point, -kt_length(before)), 1 / pivot),
                         kt_length(after) / pivot};
        }
    }
    bool done = true;
    const size_t chords = LEAST_CHORDS + CHORDS_IN_SPLINE / (count + 1);
    for (size_t i = count; done && i > 1; i--) {
        const size_t from = i - 2;
        bends[from].point = kt_add_scaled(bends[from].point, bends[from + 1].point, -bends[from].extra);
        const double scale = pow(kt_distance(points[from].point, points[from + 1].point), 2) / 6;
        kt_vec3 previous = points[from + 1].point;
        for (size_t k = 1; done && k <= chords; k++) {
            const double a = (double)k / (double)chords;
            const double b = 1 - a;
            kt_vec3 point = kt_add_scaled(kt_scale(points[from].point, a), points[from + 1].point, b);
            point = kt_add_scaled(point, bends[from].point, (a * a * a - a) * scale);
            point = kt_add_scaled(point, bends[from + 1].point, (b * b * b - b) * scale);
            done = add_line(pen, previous, point, true, error);
            previous = point;
        }
    }
    free(bends);
    return done;
}

static bool draw_spline(const kt_dxf_pen *pen, kt_dxf_record entity, kt_error *error) {
    vertex_list points = {0};
    KT_LIST(double) knots = {0};
    const vertex blank = {origin, 1};
    bool done = collect(&points, entity, 10, blank, -1);
    size_t weighed = 0;
    for (const kt_dxf_tag *tag = entity.first; done && tag < entity.end; tag++) {
        if (tag->code == 40) {
            done = KT_PUSH(&knots, kt_dxf_value(entity.tags, tag));
        } else if (tag->code == 41 && weighed < points.count) {
            points.items[weighed++].extra = kt_dxf_value(entity.tags, tag);
        }
    }
    const size_t degree = (size_t)kt_dxf_integer(entity, 71, 3);
    if (!done) {
        done = KT_FAIL_MEMORY(error);
    } else if (!points.count) {
        done = collect(&points, entity, 11, blank, -1);
        if (done && points.count && (kt_dxf_integer(entity, 70, 0) & CLOSED)) {
            const vertex first = points.items[0];
            done = KT_PUSH(&points, first);
        }
        done = (done || KT_FAIL_MEMORY(error)) && add_fitted_spline(pen, &points, error);
    } else if (degree < 1 || degree > HIGHEST_DEGREE || points.count <= degree ||
               knots.count != points.count + degree + 1) {
        done = KT_FAIL(error, KT_ERROR_INPUT,
                       "a spline's degree, knots and control points do not agree; export it as a polyline");
    } else {
        done = add_spline(pen, &points, knots.items, degree, error);
    }
    KT_LIST_FREE(&points);
    KT_LIST_FREE(&knots);
    return done;
}

static bool note_hatch(const kt_dxf_pen *block_pen, kt_dxf_record entity, kt_error *error) {
    const kt_dxf_pen pen = in_object_frame(block_pen, entity);
    kt_dxf_hatch hatch = {kt_rect_empty(), pen.style.on_paper, pen.style.switched_off};
    bool in_boundary = false;
    for (const kt_dxf_tag *tag = entity.first; tag + 1 < entity.end && tag->code != 75; tag++) {
        in_boundary = in_boundary || tag->code == 91;
        if (in_boundary && tag->code == 10 && tag[1].code == 20) {
            const kt_vec3 point = {kt_dxf_value(entity.tags, tag), kt_dxf_value(entity.tags, tag + 1), 0};
            hatch.bounds = kt_rect_add(hatch.bounds, on_sheet(&pen, point));
        }
    }
    const bool solid_fill = kt_dxf_integer(entity, 70, 0) != 0;
    return solid_fill || KT_PUSH(&pen.dxf->hatches, hatch) || KT_FAIL_MEMORY(error);
}

bool kt_dxf_draw(const kt_dxf_pen *pen, kt_dxf_record entity, kt_error *error) {
    static const struct {
        const char *kind;
        bool (*draw)(const kt_dxf_pen *pen, kt_dxf_record entity, kt_error *error);
    } kinds[] = {{"line", draw_line},         {"arc", draw_arc},
                 {"circle", draw_arc},        {"lwpolyline", draw_light_polyline},
                 {"polyline", draw_polyline}, {"ellipse", draw_ellipse},
                 {"spline", draw_spline},     {"hatch", note_hatch}};
    for (size_t i = 0; i < KT_COUNT_OF(kinds); i++) {
        if (kt_dxf_is(entity, kinds[i].kind) && !kinds[i].draw(pen, entity, error)) {
            kt_dxf_locate(entity.tags->binary, entity.first->place, error);
            return false;
        }
    }
    return true;
}

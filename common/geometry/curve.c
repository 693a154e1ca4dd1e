#include "common/geometry/curve.h"

#include "common/geometry/linear.h"

// A longer ellipse is a near miss of a pair of lines, whose far centre would cost digits.
static const double LONGEST_ELLIPSE = 100;

static const kt_knot *piece_at(const kt_curve *spline, double t) {
    uint32_t low = 0;
    uint32_t high = spline->knot_count - 1;
    while (high - low > 1) {
        const uint32_t middle = (low + high) / 2;
        *(spline->knots[middle].t <= t ? &low : &high) = middle;
    }
    return &spline->knots[low];
}

static kt_vec3 blend(const kt_knot *piece, double of_chord, double of_first, double of_second) {
    const kt_vec3 along_chord = kt_scale(kt_sub(piece[1].point, piece[0].point), of_chord);
    return kt_add_scaled(kt_add_scaled(along_chord, piece[0].velocity, of_first), piece[1].velocity,
                         of_second);
}

kt_vec3 kt_curve_point(const kt_curve *curve, double t) {
    if (curve->kind == KT_CURVE_LINE) {
        return kt_add_scaled(curve->origin, curve->x, t);
    }
    if (curve->kind != KT_CURVE_SPLINE) {
        return kt_add_scaled(kt_add_scaled(curve->origin, curve->x, cos(t)), curve->y, sin(t));
    }
    const kt_knot *piece = piece_at(curve, t);
    const double step = piece[1].t - piece[0].t;
    const double s = (t - piece[0].t) / step;
    return kt_add(piece[0].point,
                  blend(piece, s * s * (3 - 2 * s), step * s * (1 - s) * (1 - s), step * s * s * (s - 1)));
}

kt_vec3 kt_curve_velocity(const kt_curve *curve, double t) {
    if (curve->kind == KT_CURVE_LINE) {
        return curve->x;
    }
    if (curve->kind != KT_CURVE_SPLINE) {
        return kt_add_scaled(kt_scale(curve->x, -sin(t)), curve->y, cos(t));
    }
    const kt_knot *piece = piece_at(curve, t);
    const double step = piece[1].t - piece[0].t;
    const double s = (t - piece[0].t) / step;
    return blend(piece, 6 * s * (1 - s) / step, (1 - s) * (1 - 3 * s), s * (3 * s - 2));
}

double kt_curve_locate(const kt_curve *conic, kt_vec3 point, double near) {
    const kt_vec3 offset = kt_sub(point, conic->origin);
    if (conic->kind == KT_CURVE_LINE) {
        return kt_dot(offset, conic->x);
    }
    double t = atan2(kt_dot(offset, conic->y) / kt_dot(conic->y, conic->y),
                     kt_dot(offset, conic->x) / kt_dot(conic->x, conic->x));
    for (int step = 0; step < 8 && conic->kind == KT_CURVE_ELLIPSE; step++) {
        const kt_vec3 velocity = kt_curve_velocity(conic, t);
        t += kt_dot(kt_sub(point, kt_curve_point(conic, t)), velocity) / kt_dot(velocity, velocity);
    }
    return kt_unwrap(t, near);
}

void kt_curve_reverse(kt_curve *conic) {
    kt_vec3 *const mirrored = conic->kind == KT_CURVE_LINE ? &conic->x : &conic->y;
    *mirrored = kt_scale(*mirrored, -1);
    conic->start = -conic->start;
    conic->end = -conic->end;
}

kt_curve kt_curve_between(kt_vec3 from, kt_vec3 to) {
    return (kt_curve){
        .kind = KT_CURVE_LINE, .end = kt_distance(from, to), .origin = from, .x = kt_unit(kt_sub(to, from))};
}

bool kt_curve_arc(kt_curve *arc, kt_vec3 from, kt_vec3 through, kt_vec3 to) {
    const kt_vec3 a = kt_sub(through, from);
    const kt_vec3 b = kt_sub(to, from);
    const kt_vec3 normal = kt_cross(a, b);
    if (!(kt_length(normal) > 1e-6 * kt_dot(a, a))) {
        return false;
    }
    const kt_vec3 weighted = kt_sub(kt_scale(b, kt_dot(a, a)), kt_scale(a, kt_dot(b, b)));
    const kt_vec3 spoke = kt_scale(kt_cross(normal, weighted), 0.5 / kt_dot(normal, normal));
    *arc = (kt_curve){.kind = KT_CURVE_CIRCLE,
                      .origin = kt_sub(from, spoke),
                      .x = spoke,
                      .y = kt_cross(kt_unit(normal), spoke)};
    arc->end = kt_curve_locate(arc, to, M_PI);
    return true;
}

static kt_vec3 chord_velocity(const kt_knot *piece) {
    return kt_scale(kt_sub(piece[1].point, piece[0].point), 1 / (piece[1].t - piece[0].t));
}

// Of the parabola through three points, at the middle one.
static kt_vec3 velocity_between(const kt_knot *before, const kt_knot *after) {
    const double first = before[1].t - before[0].t;
    const double second = after[1].t - after[0].t;
    return kt_add_scaled(kt_scale(chord_velocity(before), second / (first + second)), chord_velocity(after),
                         first / (first + second));
}

kt_curve kt_curve_through(kt_knot *knots, uint32_t count, bool closed) {
    const uint32_t last = count - 1;
    knots[0].t = 0;
    for (uint32_t i = 1; i < count; i++) {
        knots[i].t = knots[i - 1].t + kt_distance(knots[i - 1].point, knots[i].point);
    }
    for (uint32_t i = 1; i < last; i++) {
        knots[i].velocity = velocity_between(&knots[i - 1], &knots[i]);
    }
    if (count == 2) {
        knots[0].velocity = knots[1].velocity = chord_velocity(knots);
    } else if (closed) {
        knots[0].velocity = knots[last].velocity = velocity_between(&knots[last - 1], knots);
    } else {
        knots[0].velocity = kt_sub(kt_scale(chord_velocity(knots), 2), knots[1].velocity);
        knots[last].velocity =
            kt_sub(kt_scale(chord_velocity(&knots[last - 1]), 2), knots[last - 1].velocity);
    }
    return (kt_curve){.kind = KT_CURVE_SPLINE, .end = knots[last].t, .knots = knots, .knot_count = count};
}

// The points' centroid, their two main directions, and their deviations along those.
typedef struct {
    kt_vec3 centre, x, y;
    double width, height;
} spread;

static spread spread_of(const kt_vec3 *points, uint32_t count) {
    kt_vec3 sum = {0, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        sum = kt_add(sum, kt_sub(points[i], points[0]));
    }
    const kt_vec3 centre = kt_add_scaled(points[0], sum, 1.0 / count);
    kt_symmetric3 moments = {0};
    for (uint32_t i = 0; i < count; i++) {
        kt_symmetric3_add(&moments, kt_sub(points[i], centre), 1.0 / count);
    }
    const kt_eigen3 axes = kt_symmetric3_eigen(&moments);
    return (spread){centre, axes.vectors[2], axes.vectors[1], sqrt(fmax(axes.values[2], 0)),
                    sqrt(fmax(axes.values[1], 0))};
}

// Solves a x^2 + 2 b x y + c y^2 + 2 d x + 2 e y = 1, which holds any conic that the centroid is inside.
static bool fit_conic(kt_curve *conic, spread plane, const kt_vec3 *points, uint32_t count) {
    const bool round = conic->kind == KT_CURVE_CIRCLE;
    kt_least_squares problem;
    kt_least_squares_reset(&problem, round ? 3 : 5);
    for (uint32_t i = 0; i < count; i++) {
        const double x = kt_dot(kt_sub(points[i], plane.centre), plane.x);
        const double y = kt_dot(kt_sub(points[i], plane.centre), plane.y);
        const double row[5] = {2 * x, 2 * y, round ? x * x + y * y : x * x, 2 * x * y, y * y};
        kt_least_squares_add(&problem, row, 1);
    }
    double terms[5] = {0};
    if (kt_least_squares_solve(&problem, 0, terms) < problem.size) {
        return false;
    }
    const double a = terms[2];
    const double b = terms[3];
    const double c = round ? a : terms[4];
    const double determinant = a * c - b * b;
    if (!(determinant > 0 && a > 0)) {
        return false;
    }
    const double x = (b * terms[1] - c * terms[0]) / determinant;
    const double y = (b * terms[0] - a * terms[1]) / determinant;
    const double level = 1 - terms[0] * x - terms[1] * y;
    const double unevenness = hypot((a - c) / 2, b);
    const double major = sqrt(level / ((a + c) / 2 - unevenness));
    const double minor = sqrt(level / ((a + c) / 2 + unevenness));
    const double turn = atan2(-2 * b, c - a) / 2;
    conic->origin = kt_add_scaled(kt_add_scaled(plane.centre, plane.x, x), plane.y, y);
    conic->x = kt_add_scaled(kt_scale(plane.x, major * cos(turn)), plane.y, major * sin(turn));
    conic->y = kt_add_scaled(kt_scale(plane.x, -minor * sin(turn)), plane.y, minor * cos(turn));
    return major < LONGEST_ELLIPSE * minor && (round || major > minor * (1 + 1e-9));
}

// Sets the range from the first point to the last, and returns the points' largest distance.
static double follow(kt_curve *conic, const kt_vec3 *points, uint32_t count) {
    double worst = 0;
    conic->start = conic->end = kt_curve_locate(conic, points[0], 0);
    for (uint32_t i = 0; i < count; i++) {
        conic->end = kt_curve_locate(conic, points[i], conic->end);
        worst = fmax(worst, kt_distance(points[i], kt_curve_point(conic, conic->end)));
    }
    return worst;
}

double kt_curve_fit(kt_curve *curve, kt_curve_kind kind, const kt_vec3 *points, uint32_t count) {
    // One more than determine it, so that the fit can fail.
    static const uint32_t fewest[] = {[KT_CURVE_LINE] = 3, [KT_CURVE_CIRCLE] = 4, [KT_CURVE_ELLIPSE] = 6};
    if (kind == KT_CURVE_SPLINE || count < fewest[kind]) {
        return INFINITY;
    }
    const spread plane = spread_of(points, count);
    *curve = (kt_curve){.kind = kind, .origin = plane.centre, .x = plane.x};
    if (plane.width == 0 || (kind != KT_CURVE_LINE && (plane.height < 1e-6 * plane.width ||
                                                       !fit_conic(curve, plane, points, count)))) {
        return INFINITY;
    }
    const double worst = follow(curve, points, count);
    if (curve->end < curve->start) {
        kt_curve_reverse(curve);
    }
    return worst;
}

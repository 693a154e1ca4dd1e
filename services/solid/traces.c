#include "services/solid/traces.h"

#include <string.h>

enum {
    FIRST_PIECES = 8, // so that no piece of a conic spans more than an eighth of a turn
    MOST_HALVINGS = 6,
};

// Radians or millimetres: an image this near a line is one.
static const double STRAIGHT = 1e-7;

typedef struct {
    const kt_chart *chart;
    const kt_curve *curve;
    double tolerance;
    KT_LIST(kt_knot) knots;
} tracer;

static kt_vec3 image_at(const tracer *state, double t, kt_vec3 near) {
    const kt_uv at =
        kt_chart_locate_near(state->chart, kt_curve_point(state->curve, t), (kt_uv){near.x, near.y});
    return (kt_vec3){at.u, at.v, 0};
}

static kt_knot knot_at(const tracer *state, double t, kt_vec3 near) {
    const double step = 1e-5 * (state->curve->end - state->curve->start);
    const kt_vec3 point = image_at(state, t, near);
    const kt_vec3 change = kt_sub(image_at(state, t + step, point), image_at(state, t - step, point));
    return (kt_knot){t, point, kt_scale(change, 0.5 / step)};
}

static double error_at(const tracer *state, const kt_curve *trace, double t) {
    const kt_vec3 guess = kt_curve_point(trace, t);
    const kt_vec3 truth = image_at(state, t, guess);
    return kt_distance(kt_chart_point(state->chart, (kt_uv){guess.x, guess.y}),
                       kt_chart_point(state->chart, (kt_uv){truth.x, truth.y}));
}

static bool extend_to(tracer *state, double t, int halvings) {
    const kt_knot from = state->knots.items[state->knots.count - 1];
    const kt_knot ends[2] = {from, knot_at(state, t, from.point)};
    const kt_curve piece = {.kind = KT_CURVE_SPLINE, .knots = ends, .knot_count = 2};
    const double middle = (from.t + t) / 2;
    if (halvings < MOST_HALVINGS && error_at(state, &piece, middle) > state->tolerance) {
        return extend_to(state, middle, halvings + 1) && extend_to(state, t, halvings + 1);
    }
    return KT_PUSH(&state->knots, ends[1]);
}

static bool follow(tracer *state) {
    const kt_curve *curve = state->curve;
    const double range = curve->end - curve->start;
    bool ok = KT_PUSH(&state->knots, knot_at(state, curve->start, (kt_vec3){0, 0, 0}));
    if (curve->kind == KT_CURVE_SPLINE) {
        for (uint32_t i = 0; ok && i < curve->knot_count; i++) {
            const double t = curve->knots[i].t;
            ok = t <= curve->start + 1e-4 * range || t >= curve->end - 1e-4 * range || extend_to(state, t, 0);
        }
    } else {
        const int pieces = curve->kind == KT_CURVE_LINE ? 1 : (int)ceil(FIRST_PIECES * range / (2 * M_PI));
        for (int i = 1; ok && i < pieces; i++) {
            ok = extend_to(state, curve->start + range * i / pieces, 0);
        }
    }
    return ok && extend_to(state, curve->end, 0);
}

// A kernel's line has unit speed, so only such an image can be one.
static bool straighten(kt_curve *trace, const tracer *state) {
    const kt_knot *first = state->knots.items;
    const kt_knot *last = first + state->knots.count - 1;
    kt_curve line = {.kind = KT_CURVE_LINE,
                     .start = first->t,
                     .end = last->t,
                     .x = kt_unit(kt_sub(last->point, first->point))};
    line.origin = kt_add_scaled(first->point, line.x, -first->t);
    for (int i = 1; i <= 5; i++) {
        const double t = line.start + (line.end - line.start) * i / 5;
        const kt_vec3 guess = kt_curve_point(&line, t);
        if (kt_distance(guess, image_at(state, t, guess)) > STRAIGHT) {
            return false;
        }
    }
    *trace = line;
    return true;
}

bool kt_trace_make(kt_curve *trace, kt_arena *arena, const kt_chart *chart, const kt_curve *curve,
                   kt_uv middle, double tolerance) {
    tracer state = {.chart = chart, .curve = curve, .tolerance = tolerance};
    bool ok = follow(&state);
    if (ok) {
        *trace = (kt_curve){.kind = KT_CURVE_SPLINE,
                            .start = curve->start,
                            .end = curve->end,
                            .knots = state.knots.items,
                            .knot_count = (uint32_t)state.knots.count};
        const double halfway = (curve->start + curve->end) / 2;
        const kt_vec3 shift = kt_sub(image_at(&state, halfway, (kt_vec3){middle.u, middle.v, 0}),
                                     image_at(&state, halfway, kt_curve_point(trace, halfway)));
        for (size_t i = 0; i < state.knots.count; i++) {
            state.knots.items[i].point = kt_add(state.knots.items[i].point, shift);
        }
    }
    if (ok && !straighten(trace, &state)) {
        kt_knot *kept = KT_TAKE(arena, kt_knot, state.knots.count);
        ok = kept != NULL;
        trace->knots = ok ? memcpy(kept, state.knots.items, state.knots.count * sizeof(kt_knot)) : NULL;
    }
    free(state.knots.items);
    return ok;
}

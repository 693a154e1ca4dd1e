// A model is gauged on its mesh, which on a curved face may be out by more than the user's tolerance. So each
// gauge that matters is moved onto the model's own faces.
#include "common/core/sort.h"
#include "services/field/span.h"
#include "services/field/thickness.h"

enum {
    MOST_NECKS = 200 // are followed to their narrowest. In an even wall, nearly every sample has one.
};

// In a gauge's own uncertainties. Beside an edge the field hides a facet's deviation behind the other face.
#define MARGIN 2.0
#define FLAT 4.0 // in hairs: a gauge that is no more uncertain is between flat faces, and true already
// Of the facets' deviation: what the far wall's curvature may still add, beside the ray.
#define REMAINING_SHARE 0.05
// In cells. An end that moves further has gone to another face.
#define MOST_MOVE 0.5
#define SIDE_WALL 0.3 // an end whose face looks less along the gauge has moved onto a face beside it
// Of the way across a neck: a point there is nearest to the far wall, and still tells where the near end is.
#define NEARLY_ACROSS 0.8
// Of the ball across a neck, so much must be material; otherwise the span has slid onto a side wall.
#define NEARLY_EMPTY 0.95

typedef struct {
    kt_span_search search; // for a neck
    const kt_field *field;
    double side;
    kt_vec3 across; // unit, as the gauge ran on the mesh
} move;

// Positive in what is gauged.
static double depth_at(const move *work, kt_vec3 point) {
    return -work->side * kt_field_measure(work->field, point, &(kt_cursor){0}).distance;
}

static kt_vec3 normal_at(const move *work, kt_vec3 point) {
    return kt_scale(kt_unit(kt_field_measure(work->field, point, &(kt_cursor){0}).gradient), work->side);
}

static bool move_end(const move *work, kt_vec3 *end) {
    const kt_vec3 before = *end;
    return kt_field_project(work->field, end, &(kt_cursor){0}) &&
           kt_distance(*end, before) <= MOST_MOVE * work->field->cell;
}

static kt_span across_neck(const kt_span_search *search, kt_vec3 from) {
    const move *work = (const move *)search;
    kt_vec3 to = kt_add_scaled(search->least.to, kt_sub(from, search->least.to), 1 - NEARLY_ACROSS);
    const bool found = depth_at(work, to) > 0 && kt_field_project(work->field, &to, &(kt_cursor){0}) &&
                       kt_dot(kt_unit(kt_sub(to, from)), work->across) > cos(KT_OPPOSITE_ANGLE);
    return found ? (kt_span){kt_distance(from, to), from, to} : KT_NO_SPAN;
}

static kt_span narrowest_neck(move *work, kt_span start) {
    work->search = (kt_span_search){across_neck, start};
    kt_span_descend(&work->search, work->field);
    const kt_span neck = work->search.least;
    return depth_at(work, kt_scale(kt_add(neck.from, neck.to), 0.5)) > NEARLY_EMPTY * neck.distance / 2
               ? neck
               : KT_NO_SPAN;
}

static kt_span gauge_again(const move *work, kt_span span, kt_gauge_method method) {
    const kt_vec3 chord = kt_sub(span.to, span.from);
    const kt_vec3 way = kt_scale(normal_at(work, span.from), -1);
    const kt_vec3 far_normal = normal_at(work, span.to);
    if (kt_dot(way, work->across) <= SIDE_WALL || kt_dot(far_normal, work->across) <= SIDE_WALL) {
        return KT_NO_SPAN;
    }
    if (method == KT_GAUGE_EDGE || method == KT_GAUGE_NECK) {
        return span;
    }
    // A ray ends on the far wall's tangent plane, and a ball's diameter on the plane square to its chord.
    const kt_vec3 far = method == KT_GAUGE_RAY ? far_normal : kt_unit(chord);
    span.distance = kt_dot(chord, far) / kt_dot(way, far);
    return kt_dot(far, way) > cos(KT_OPPOSITE_ANGLE) ? span : KT_NO_SPAN;
}

static bool move_gauge(kt_gauge *gauge, const kt_field *field, double side, bool follow_neck) {
    move work = {.field = field, .side = side, .across = kt_unit(kt_sub(gauge->to, gauge->from))};
    kt_span span = {0, gauge->from, gauge->to};
    if (!move_end(&work, &span.from) || !move_end(&work, &span.to)) {
        return false;
    }
    span.distance = kt_distance(span.from, span.to);
    span = follow_neck ? narrowest_neck(&work, span) : gauge_again(&work, span, gauge->method);
    if (span.distance <= 0 || isinf(span.distance)) {
        return false;
    }
    const double uncertainty = REMAINING_SHARE * gauge->uncertainty + kt_field_doubt_at(field, span.from) +
                               kt_field_doubt_at(field, span.to);
    *gauge =
        (kt_gauge){span.distance, span.from, span.to, gauge->far_triangle, (float)uncertainty, gauge->method};
    return true;
}

// The width up to which necks are followed. False when memory runs out.
static bool choose_necks(double *widest, const kt_thickness *result) {
    KT_LIST(double) widths = {0};
    bool ok = true;
    for (uint32_t t = 0; ok && t < result->map.triangle_count; t++) {
        ok = result->gauges[t].method != KT_GAUGE_NECK || KT_PUSH(&widths, result->gauges[t].thickness);
    }
    *widest = widths.count > MOST_NECKS
                  ? kt_quantile(widths.items, widths.count, (double)MOST_NECKS / (double)widths.count)
                  : INFINITY;
    KT_LIST_FREE(&widths);
    return ok;
}

bool kt_thickness_move_to_faces(kt_thickness *result, const kt_faceted *model, double side, double hair) {
    double least = INFINITY;
    for (uint32_t t = 0; t < result->map.triangle_count; t++) {
        least = fmin(least, result->gauges[t].thickness + MARGIN * result->gauges[t].uncertainty);
    }
    double widest_neck = 0;
    if (!choose_necks(&widest_neck, result)) {
        return false;
    }
#pragma omp parallel for schedule(dynamic, 64)
    for (uint32_t t = 0; t < result->map.triangle_count; t++) {
        kt_gauge *gauge = &result->gauges[t];
        const bool follow = gauge->method == KT_GAUGE_NECK && gauge->thickness < widest_neck;
        // A neck may end on a tip that the mesh has blunted.
        const double doubt = MARGIN * (follow ? model->field->cell : gauge->uncertainty);
        const bool matters =
            gauge->thickness - doubt <= least || fabs(gauge->thickness - result->limit) <= doubt;
        if (isfinite(gauge->thickness) && matters && (follow || gauge->uncertainty > FLAT * hair) &&
            !move_gauge(gauge, model->field, side, follow)) {
            gauge->method = KT_GAUGE_UNCONFIRMED;
            gauge->uncertainty = (float)(hair + 2 * model->deviation);
        }
    }
    return true;
}

#include "services/solid/seams.h"

enum {
    SEAM_CANDIDATES = 61,
    AXIS_CANDIDATES = 60,
    MOST_AXIS_SAMPLES = 400,
};

// A pole this far from a boundary does it no harm.
static const double POLE_CLEARANCE = 25 * KT_DEGREE;
// A seam this far from a vertex leaves no sliver.
static const double SEAM_CLEARANCE = 3 * KT_DEGREE;
// Radians: two seams that agree so well pass through one vertex.
static const double SAME_ANGLE = 1e-7;

static double pole_distance(const kt_surface *sphere, kt_vec3 axis, kt_vec3 point) {
    return acos(fmin(fabs(kt_dot(kt_unit(kt_sub(point, sphere->point)), axis)), 1));
}

static double boundary_clearance(const kt_outlines *outlines, uint32_t face, kt_vec3 axis) {
    const kt_network *network = outlines->network;
    const kt_surface *sphere = &kt_face_carrier(network, face)->chart.surface;
    double clearance = POLE_CLEARANCE;
    for (uint32_t loop = 0; loop < network->faces[face].loop_count; loop++) {
        kt_side side = network->faces[face].loops[loop];
        do {
            const kt_polyline *line = &outlines->chains[side / 2];
            for (uint32_t i = 0; i < line->count; i++) {
                clearance = fmin(clearance, pole_distance(sphere, axis, line->points[i]));
            }
            side = network->next_side[side];
        } while (side != network->faces[face].loops[loop]);
    }
    return clearance;
}

kt_vec3 kt_sphere_axis_for(const kt_outlines *outlines, uint32_t number) {
    const kt_network *network = outlines->network;
    const kt_face *face = &network->faces[number];
    const kt_surface *sphere = &kt_face_carrier(network, number)->chart.surface;
    // A dome or a ball is drawn about the axis of its rim.
    for (uint32_t loop = 0; loop < face->loop_count; loop++) {
        const kt_chain *rim = &network->chains[face->loops[loop] / 2];
        const kt_vec3 axis = kt_unit(kt_cross(rim->curve.x, rim->curve.y));
        if (kt_chain_is_ring(rim) && rim->on_conic &&
            boundary_clearance(outlines, number, axis) > POLE_CLEARANCE / 5) {
            return axis;
        }
    }
    kt_vec3 best = {0, 0, 1};
    double best_score = -1;
    for (uint32_t candidate = 0; candidate < AXIS_CANDIDATES; candidate++) {
        const kt_vec3 axis = kt_spread_direction(candidate, 2 * AXIS_CANDIDATES); // of the upper half
        double outside = POLE_CLEARANCE;
        for (uint32_t i = 0; i < face->triangles.count; i += 1 + face->triangles.count / MOST_AXIS_SAMPLES) {
            const kt_vec3 centre = kt_triangle_centre(&network->layout->mesh, face->triangles.items[i]);
            outside = fmin(outside, pole_distance(sphere, axis, centre));
        }
        const double score = 2 * boundary_clearance(outlines, number, axis) + outside;
        if (score > best_score) {
            best_score = score;
            best = axis;
        }
    }
    return best;
}

static double x_of(const kt_outline *outline, kt_vec3 point) {
    return kt_figure_view(outline->cut, kt_chart_locate(&outline->chart, point)).u;
}

static double angle_apart(double a, double b) {
    return fabs(kt_unwrap(a - b, 0));
}

static bool opens_chain(const kt_figure *figure, size_t stroke) {
    return stroke == 0 || figure->strokes.items[stroke].chain != figure->strokes.items[stroke - 1].chain;
}

static double seam_cost(const kt_outlines *outlines, const kt_figure *figure, double x) {
    const kt_outline *outline = &outlines->faces[figure->face];
    double cost = 0;
    double clearance = SEAM_CLEARANCE;
    for (size_t i = 0; i < figure->strokes.count; i++) {
        const kt_stroke *stroke = &figure->strokes.items[i];
        const kt_chain *chain = &figure->network->chains[stroke->chain];
        double share;
        cost += kt_stroke_passes(stroke, x, true, &share);
        // Where an edge turns back, a seam would graze it.
        const bool turns = i > 0 && (stroke[0].x[1] > stroke[0].x[0]) != (stroke[-1].x[1] > stroke[-1].x[0]);
        const bool has_vertex = !kt_chain_is_ring(chain) || !chain->on_conic;
        if (turns || (has_vertex && opens_chain(figure, i))) {
            clearance = fmin(clearance, angle_apart(stroke->x[0], x));
        }
        uint32_t split = opens_chain(figure, i) ? outlines->chains[stroke->chain].first_split : KT_NONE;
        for (; split != KT_NONE; split = outlines->splits.items[split].next) {
            const double apart = angle_apart(x_of(outline, outlines->splits.items[split].point), x);
            cost -= apart < SAME_ANGLE ? 0.25 : 0;
            clearance = apart < SAME_ANGLE ? clearance : fmin(clearance, apart);
        }
    }
    return cost + 0.2 * (SEAM_CLEARANCE / fmax(clearance, 1e-12) - 1);
}

double kt_seam_choose(const kt_outlines *outlines, const kt_figure *figure) {
    double best = 0;
    double least = INFINITY;
    for (int candidate = 0; candidate < SEAM_CANDIDATES; candidate++) {
        const double x = 2 * M_PI * (candidate + 0.37) / SEAM_CANDIDATES;
        const double cost = seam_cost(outlines, figure, x);
        best = cost < least ? x : best;
        least = fmin(least, cost);
    }
    for (size_t i = 0; i < figure->strokes.count; i++) {
        const uint32_t split = outlines->chains[figure->strokes.items[i].chain].first_split;
        if (split != KT_NONE && opens_chain(figure, i)) {
            const double x = x_of(&outlines->faces[figure->face], outlines->splits.items[split].point);
            const double cost = seam_cost(outlines, figure, x);
            best = cost < least ? x : best;
            least = fmin(least, cost);
        }
    }
    return best;
}

static double passing_time(const kt_outline *outline, const kt_curve *curve, const kt_stroke *stroke,
                           double x) {
    double times[2] = {stroke->times[0], stroke->times[1]};
    for (int step = 0; step < 50; step++) {
        const double middle = (times[0] + times[1]) / 2;
        const bool beyond = kt_unwrap(x_of(outline, kt_curve_point(curve, middle)) - x, 0) > 0;
        times[beyond == (stroke->x[1] > stroke->x[0])] = middle;
    }
    return times[0];
}

static uint32_t split_at(kt_outlines *outlines, const kt_outline *outline, uint32_t chain, double t) {
    kt_polyline *line = &outlines->chains[chain];
    const kt_vec3 point = kt_curve_point(&outlines->network->chains[chain].curve, t);
    for (uint32_t split = line->first_split; split != KT_NONE; split = outlines->splits.items[split].next) {
        const kt_vec3 known = outlines->splits.items[split].point;
        if (angle_apart(x_of(outline, known), x_of(outline, point)) < 2 * SAME_ANGLE &&
            kt_distance(known, point) < 0.01 * outlines->network->layout->spacing) {
            return split;
        }
    }
    if (!KT_PUSH(&outlines->splits, (kt_split){t, point, line->first_split})) {
        return KT_NONE;
    }
    line->first_split = (uint32_t)outlines->splits.count - 1;
    return line->first_split;
}

static int lowest_first(const void *a, const void *b) {
    const double lead = ((const kt_passage *)a)->height - ((const kt_passage *)b)->height;
    return (lead > 0) - (lead < 0);
}

bool kt_seam_cut(kt_outlines *outlines, const kt_figure *figure, double x) {
    kt_outline *outline = &outlines->faces[figure->face];
    const kt_stroke *const strokes = figure->strokes.items;
    double share;
    size_t count = 0;
    for (size_t i = 0; i < figure->strokes.count; i++) {
        count += kt_stroke_passes(&strokes[i], x, true, &share);
    }
    outline->passages = KT_TAKE(&outlines->arena, kt_passage, count);
    if (!outline->passages) {
        return false;
    }
    for (size_t i = 0; i < figure->strokes.count; i++) {
        const kt_stroke *stroke = &strokes[i];
        if (!kt_stroke_passes(stroke, x, true, &share)) {
            continue;
        }
        const double t = passing_time(outline, &figure->network->chains[stroke->chain].curve, stroke, x);
        const uint32_t split = split_at(outlines, outline, stroke->chain, t);
        if (split == KT_NONE) {
            return false;
        }
        const kt_uv at = kt_chart_locate(&outline->chart, outlines->splits.items[split].point);
        double height = kt_figure_view(outline->cut, at).v;
        height = kt_chart_turns_in_v(&outline->chart) ? kt_unwrap(height, stroke->y[0]) : height;
        outline->passages[outline->passage_count++] =
            (kt_passage){split, height, stroke->x[1] > stroke->x[0]};
    }
    qsort(outline->passages, outline->passage_count, sizeof(kt_passage), lowest_first);
    return true;
}

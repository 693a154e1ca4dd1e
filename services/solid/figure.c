#include "services/solid/figure.h"

// In blurs: two edges that leave a corner tangent to each other cross by this much, as polygons.
static const double CUSP_DEPTH = 0.02;
// A line of sight starts this far off its vertex, since a regular part has others at exactly the same x.
static const double OFF_VERTEX = 1.234e-9;

static double between(const double ends[2], double share) {
    return ends[0] + (ends[1] - ends[0]) * share;
}

static kt_vec3 point_along(const kt_stroke *stroke, double share) {
    return kt_add_scaled(stroke->points[0], kt_sub(stroke->points[1], stroke->points[0]), share);
}

static void fault_at(const kt_figure *figure, const kt_stroke *stroke, double share, kt_faults *faults) {
    const kt_chain *chain = &figure->network->chains[stroke->chain];
    kt_faults_add(faults,
                  (kt_fault){KT_FAULT_TANGLED,
                             kt_chain_nearest_vertex(figure->network, chain, point_along(stroke, share)),
                             figure->face, stroke->chain});
}

void kt_figure_fault(const kt_figure *figure, const kt_stroke *stroke, kt_faults *faults) {
    fault_at(figure, stroke, 0.5, faults);
}

bool kt_stroke_passes(const kt_stroke *stroke, double x, bool wraps, double *share) {
    x = wraps ? kt_unwrap(x, between(stroke->x, 0.5)) : x;
    if ((stroke->x[0] <= x) == (stroke->x[1] <= x)) {
        return false;
    }
    *share = (x - stroke->x[0]) / (stroke->x[1] - stroke->x[0]);
    return true;
}

// Twice the area of the triangle from a stroke to one end of another.
static double side_of(const kt_stroke *line, const kt_stroke *other, int end) {
    return (line->x[1] - line->x[0]) * (other->y[end] - line->y[0]) -
           (line->y[1] - line->y[0]) * (other->x[end] - line->x[0]);
}

static bool share_a_point(const kt_stroke *a, const kt_stroke *b) {
    for (int i = 0; i < 4; i++) {
        if (kt_distance(a->points[i / 2], b->points[i % 2]) == 0) {
            return true;
        }
    }
    return false;
}

static bool lies_along(const kt_stroke *stroke, const kt_stroke *line, double tolerance) {
    const kt_vec3 direction = kt_unit(kt_sub(line->points[1], line->points[0]));
    return kt_length(kt_reject(kt_sub(stroke->points[0], line->points[0]), direction)) < tolerance &&
           kt_length(kt_reject(kt_sub(stroke->points[1], line->points[0]), direction)) < tolerance;
}

static bool form_a_cusp(const kt_network *network, const kt_stroke *a, const kt_stroke *b) {
    const kt_chain *first = &network->chains[a->chain];
    const kt_chain *second = &network->chains[b->chain];
    const double depth = CUSP_DEPTH * network->layout->blur;
    if (first == second || !first->on_conic || !second->on_conic || kt_chain_is_ring(first) ||
        kt_chain_is_ring(second) || !(lies_along(a, b, depth) || lies_along(b, a, depth))) {
        return false;
    }
    for (uint32_t i = 0; i < 4; i++) {
        if (kt_chain_corner(network, first, i / 2) == kt_chain_corner(network, second, i % 2)) {
            return true;
        }
    }
    return false;
}

static int leftmost_first(const void *a, const void *b) {
    const kt_stroke *first = a;
    const kt_stroke *second = b;
    const double lead = fmin(first->x[0], first->x[1]) - fmin(second->x[0], second->x[1]);
    return (lead > 0) - (lead < 0);
}

static kt_stroke shifted(kt_stroke stroke, double turns) {
    stroke.x[0] += 2 * M_PI * turns;
    stroke.x[1] += 2 * M_PI * turns;
    return stroke;
}

bool kt_figure_check_crossings(const kt_figure *figure, kt_faults *faults) {
    kt_stroke *sorted = KT_NEW(kt_stroke, 2 * figure->strokes.count);
    if (!sorted) {
        return false;
    }
    size_t count = 0;
    for (size_t i = 0; i < figure->strokes.count; i++) {
        const kt_stroke *stroke = &figure->strokes.items[i];
        const kt_stroke moved =
            shifted(*stroke, figure->wraps ? -floor(fmin(stroke->x[0], stroke->x[1]) / (2 * M_PI)) : 0);
        sorted[count++] = moved;
        if (figure->wraps && fmax(moved.x[0], moved.x[1]) > 2 * M_PI) {
            sorted[count++] = shifted(moved, -1);
        }
    }
    qsort(sorted, count, sizeof(kt_stroke), leftmost_first);
    for (const kt_stroke *a = sorted; a < sorted + count; a++) {
        const double right = fmax(a->x[0], a->x[1]);
        for (const kt_stroke *b = a + 1; b < sorted + count && fmin(b->x[0], b->x[1]) <= right; b++) {
            const double before = side_of(b, a, 0);
            const double after = side_of(b, a, 1);
            if (before * after < 0 && side_of(a, b, 0) * side_of(a, b, 1) < 0 && !share_a_point(a, b) &&
                !form_a_cusp(figure->network, a, b)) {
                fault_at(figure, a, before / (before - after), faults);
            }
        }
    }
    free(sorted);
    return true;
}

// Looks straight up from the top of each loop. Whether the face is there must be the same by that loop's
// direction as by the next one's.
void kt_figure_check_nesting(const kt_figure *figure, kt_faults *faults) {
    const kt_stroke *const strokes = figure->strokes.items;
    for (uint32_t number = 0; number < figure->loops.count; number++) {
        const kt_polygon *loop = &figure->loops.items[number];
        const kt_stroke *top = &strokes[loop->first];
        for (const kt_stroke *stroke = top; stroke < strokes + loop->first + loop->count; stroke++) {
            top = stroke->y[0] > top->y[0] ? stroke : top;
        }
        const kt_stroke *above = NULL;
        double lowest = INFINITY;
        for (const kt_stroke *stroke = strokes; stroke < strokes + figure->strokes.count; stroke++) {
            double share;
            if (stroke->loop != number &&
                kt_stroke_passes(stroke, top->x[0] + OFF_VERTEX, figure->wraps, &share) &&
                between(stroke->y, share) > top->y[0] && between(stroke->y, share) < lowest) {
                lowest = between(stroke->y, share);
                above = stroke;
            }
        }
        const bool face_above = loop->winding ? loop->winding > 0 : loop->area < 0;
        if (face_above != (above ? above->x[1] < above->x[0] : figure->unbounded)) {
            fault_at(figure, top, 0, faults);
        }
    }
}

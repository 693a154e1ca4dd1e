#include "services/drawing/rules/graph.h"

#include "common/core/sort.h"

#define SAME_VERTEX 3 // tolerances: two ends may each miss a third line by one
#define FIRST_STEP 10 // tolerances along a curve: enough to part it from its tangent in angle

static bool vertex_at(uint32_t *index, kt_line_graph *graph, kt_vec2 point, double tolerance) {
    for (*index = 0; *index < graph->vertices.count; ++*index) {
        if (kt_distance2(graph->vertices.items[*index], point) <= tolerance) {
            return true;
        }
    }
    return KT_PUSH(&graph->vertices, point);
}

static bool add_piece(kt_line_graph *graph, kt_piece piece, double tolerance) {
    const kt_vec2 middle = kt_curve2_point(&piece.curve, 0.5);
    for (size_t i = 0; piece.auxiliary && i < graph->pieces.count; i++) {
        if (kt_distance2(kt_curve2_point(&graph->pieces.items[i].curve, 0.5), middle) <= tolerance) {
            return true;
        }
    }
    return kt_curve2_length(&piece.curve) <= SAME_VERTEX * tolerance || KT_PUSH(&graph->pieces, piece);
}

static bool cut_lines(kt_line_graph *graph, const kt_lines *lines, size_t first_auxiliary, double tolerance) {
    kt_contacts contacts = {0};
    bool ok = kt_lines_contacts(&contacts, lines, tolerance, 0);
    double *stops = KT_NEW(double, contacts.count + 2);
    ok = ok && stops;
    for (uint32_t i = 0; ok && i < lines->count; i++) {
        size_t count = 2;
        stops[0] = 0;
        stops[1] = 1;
        for (const kt_contact *contact = contacts.items; contact < contacts.items + contacts.count;
             contact++) {
            if (contact->lines[0] == i || contact->lines[1] == i) {
                stops[count++] = contact->places[contact->lines[1] == i];
            }
        }
        kt_sort_doubles(stops, count);
        for (size_t k = 1; ok && k < count; k++) {
            ok = add_piece(graph,
                           (kt_piece){kt_curve2_part(&lines->items[i].curve, stops[k - 1], stops[k]),
                                      i >= first_auxiliary},
                           tolerance);
        }
    }
    free(stops);
    KT_LIST_FREE(&contacts);
    return ok;
}

static void link_around(kt_line_graph *graph, uint32_t half) {
    kt_half_piece *own = &graph->halves[half];
    double least = INFINITY;
    own->next_around = half;
    for (uint32_t other = 0; other < 2 * graph->pieces.count; other++) {
        if (other != half && graph->halves[other].tail == own->tail) {
            const double turn = kt_wrap_angle(kt_turn2(graph->halves[other].heading, own->heading));
            own->next_around = turn < least ? other : own->next_around;
            least = fmin(least, turn);
        }
    }
}

bool kt_line_graph_build(kt_line_graph *graph, const kt_lines *lines, size_t first_auxiliary,
                         double tolerance) {
    *graph = (kt_line_graph){0};
    if (!cut_lines(graph, lines, first_auxiliary, tolerance)) {
        return false;
    }
    graph->halves = KT_NEW(kt_half_piece, 2 * graph->pieces.count);
    bool ok = graph->halves != NULL;
    for (uint32_t half = 0; ok && half < 2 * graph->pieces.count; half++) {
        const kt_curve2 *curve = &graph->pieces.items[half / 2].curve;
        const double step = fmin(0.5, FIRST_STEP * tolerance / kt_curve2_length(curve));
        graph->halves[half].heading =
            kt_scale2(kt_curve2_tangent(curve, half % 2 ? 1 - step : step), half % 2 ? -1 : 1);
        ok = vertex_at(&graph->halves[half].tail, graph, half % 2 ? curve->end : curve->start,
                       SAME_VERTEX * tolerance);
    }
    for (uint32_t half = 0; ok && half < 2 * graph->pieces.count; half++) {
        link_around(graph, half);
    }
    return ok;
}

void kt_line_graph_free(kt_line_graph *graph) {
    KT_LIST_FREE(&graph->vertices);
    KT_LIST_FREE(&graph->pieces);
    free(graph->halves);
    graph->halves = NULL;
}

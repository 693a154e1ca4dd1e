#include "services/solid/assembly.h"

#include "common/geometry/shells.h"
#include "services/solid/traces.h"

// In blurs: how near an edge's image in a chart comes to the edge.
static const double TRACE_TOLERANCE = 1e-4;

// A use, while the loops of its face are being rejoined.
typedef struct {
    kt_brep_use use;
    uint32_t next; // KT_NONE once written out
} loop_link;

// The links before and after a place on the seam: a passage, or a pole, whose one link is both.
typedef struct {
    uint32_t arriving, leaving, vertex;
    double height;
} seam_stop;

typedef struct {
    kt_assembly *result;
    const kt_outlines *outlines;
    const kt_network *network;
    uint32_t *first_edges; // per chain, and one more
    uint32_t *shell_of;    // per shell of the layout
    KT_LIST(loop_link) links;
} assembler;

// The vertices are the corners, then the splits, then the rest.
static uint32_t split_vertex(const assembler *state, uint32_t split) {
    return state->network->corner_count + split;
}

// A STEP reader finds a conic's parameters anew, starting within the first turn.
static double into_first_turn(kt_curve *curve) {
    const bool turns = curve->kind == KT_CURVE_CIRCLE || curve->kind == KT_CURVE_ELLIPSE;
    const double shift = turns ? -2 * M_PI * floor(curve->start / (2 * M_PI)) : 0;
    curve->start += shift;
    curve->end += shift;
    return shift;
}

static bool add_piece(assembler *state, kt_curve curve, double start, double end, uint32_t from,
                      uint32_t to) {
    curve.start = start;
    curve.end = end;
    into_first_turn(&curve);
    return KT_PUSH(&state->result->edges, (kt_brep_edge){.curve = curve, .vertices = {from, to}});
}

static uint32_t split_after(const kt_outlines *outlines, uint32_t chain, double t) {
    const kt_split *splits = outlines->splits.items;
    uint32_t best = KT_NONE;
    for (uint32_t split = outlines->chains[chain].first_split; split != KT_NONE; split = splits[split].next) {
        if (splits[split].t > t && (best == KT_NONE || splits[split].t < splits[best].t)) {
            best = split;
        }
    }
    return best;
}

static bool add_edges(assembler *state, uint32_t number) {
    const kt_chain *chain = &state->network->chains[number];
    const kt_split *splits = state->outlines->splits.items;
    const uint32_t first_split = split_after(state->outlines, number, -INFINITY);
    double t = chain->curve.start;
    double end = chain->curve.end;
    uint32_t from = (uint32_t)state->result->vertices.count;
    uint32_t to = from;
    uint32_t split = first_split;
    if (!kt_chain_is_ring(chain)) {
        from = kt_chain_corner(state->network, chain, 0);
        to = kt_chain_corner(state->network, chain, 1);
    } else if (chain->on_conic && first_split != KT_NONE) {
        from = to = split_vertex(state, first_split);
        t = splits[first_split].t;
        end = t + 2 * M_PI;
        split = split_after(state->outlines, number, t);
    } else if (!KT_PUSH(&state->result->vertices, kt_curve_point(&chain->curve, t))) {
        return false;
    }
    for (; split != KT_NONE; split = split_after(state->outlines, number, t)) {
        if (!add_piece(state, chain->curve, t, splits[split].t, from, split_vertex(state, split))) {
            return false;
        }
        t = splits[split].t;
        from = split_vertex(state, split);
    }
    return add_piece(state, chain->curve, t, end, from, to);
}

// Where in the chart the middle of an edge is, to within much less than a turn.
static kt_uv middle_of(const assembler *state, const kt_outline *outline, kt_side side,
                       const kt_curve *piece) {
    const kt_polyline *line = &state->outlines->chains[side / 2];
    const kt_vec3 middle = kt_curve_point(piece, (piece->start + piece->end) / 2);
    uint32_t nearest = 0;
    for (uint32_t i = 1; i < line->count; i++) {
        nearest =
            kt_distance(line->points[i], middle) < kt_distance(line->points[nearest], middle) ? i : nearest;
    }
    kt_uv at = line->charted[side % 2][nearest];
    at.u = outline->cut == KT_CUT_U ? M_PI : at.u;
    at.v = outline->cut == KT_CUT_V ? outline->low.v + M_PI : at.v;
    return at;
}

static bool link_side(assembler *state, const kt_outline *outline, kt_side side) {
    const uint32_t first = state->first_edges[side / 2];
    const uint32_t count = state->first_edges[side / 2 + 1] - first;
    const bool backwards = side % 2 != outline->chart.surface.concave;
    for (uint32_t i = 0; i < count; i++) {
        kt_brep_use use = {.edge = first + (backwards ? count - 1 - i : i), .reversed = backwards};
        const kt_curve *piece = &state->result->edges.items[use.edge].curve;
        if (outline->chart.surface.kind != KT_SURFACE_PLANE &&
            !kt_trace_make(&use.trace, &state->result->arena, &outline->chart, piece,
                           middle_of(state, outline, side, piece),
                           TRACE_TOLERANCE *
                               fmax(state->network->layout->blur, state->network->layout->slack))) {
            return false;
        }
        if (!KT_PUSH(&state->links, (loop_link){use, (uint32_t)state->links.count + 1})) {
            return false;
        }
    }
    return true;
}

static bool link_loops(assembler *state, uint32_t number) {
    const kt_face *face = &state->network->faces[number];
    const kt_outline *outline = &state->outlines->faces[number];
    kt_indices sides = {0};
    bool ok = true;
    for (uint32_t loop = 0; ok && loop < face->loop_count; loop++) {
        const uint32_t first = (uint32_t)state->links.count;
        ok = kt_loop_sides(&sides, state->network, face->loops[loop], outline->chart.surface.concave);
        for (size_t i = 0; ok && i < sides.count; i++) {
            ok = link_side(state, outline, sides.items[i]);
        }
        if (ok && state->links.count > first) {
            state->links.items[state->links.count - 1].next = first;
        }
    }
    free(sides.items);
    return ok;
}

static kt_curve straight_trace(const kt_curve *edge, kt_uv origin, kt_uv direction) {
    return (kt_curve){.kind = KT_CURVE_LINE,
                      .start = edge->start,
                      .end = edge->end,
                      .origin = {origin.u, origin.v, 0},
                      .x = {direction.u, direction.v, 0}};
}

// The line or circle of the chart's points origin + t * direction.
static kt_curve isocurve(const kt_chart *chart, kt_uv origin, kt_uv direction) {
    kt_vec3 points[3];
    for (int i = 0; i < 3; i++) {
        const double t = i * M_PI / 2;
        points[i] = kt_chart_point(chart, (kt_uv){origin.u + t * direction.u, origin.v + t * direction.v});
    }
    if (chart->surface.kind == KT_SURFACE_CYLINDER || chart->surface.kind == KT_SURFACE_CONE) {
        return kt_curve_between(points[0], points[2]);
    }
    const kt_vec3 centre = kt_scale(kt_add(points[0], points[2]), 0.5);
    return (kt_curve){.kind = KT_CURVE_CIRCLE,
                      .origin = centre,
                      .x = kt_sub(points[0], centre),
                      .y = kt_sub(points[1], centre)};
}

// Adds a seam edge and two links: up its right side, and down its left.
static bool add_seam(assembler *state, const kt_outline *outline, kt_cut cut, seam_stop lower,
                     seam_stop upper) {
    const bool in_v = cut == KT_CUT_V;
    const kt_uv direction = {in_v, !in_v};
    kt_uv origin = {0, in_v ? outline->low.v : 0};
    kt_brep_edge edge = {
        .curve = isocurve(&outline->chart, origin, direction),
        .vertices = {in_v ? upper.vertex : lower.vertex, in_v ? lower.vertex : upper.vertex}};
    edge.curve.start = in_v ? -upper.height : lower.height;
    edge.curve.end = in_v ? -lower.height : upper.height;
    const double shift = into_first_turn(&edge.curve);
    origin = (kt_uv){origin.u - shift * direction.u, origin.v - shift * direction.v};
    const kt_uv beyond = {origin.u + 2 * M_PI * direction.v, origin.v + 2 * M_PI * direction.u};
    const uint32_t number = (uint32_t)state->result->edges.count;
    const kt_brep_use up = {number, in_v, false, straight_trace(&edge.curve, beyond, direction)};
    const kt_brep_use down = {number, !in_v, false, straight_trace(&edge.curve, origin, direction)};
    return KT_PUSH(&state->result->edges, edge) && KT_PUSH(&state->links, (loop_link){up, upper.leaving}) &&
           KT_PUSH(&state->links, (loop_link){down, lower.leaving});
}

static bool add_pole(seam_stop *stop, assembler *state, const kt_outline *outline, bool upper) {
    double poles[2];
    kt_chart_poles(poles, &outline->chart);
    const uint32_t link = (uint32_t)state->links.count;
    const kt_uv at = {0, poles[upper]};
    *stop = (seam_stop){link, link, (uint32_t)state->result->vertices.count, at.v};
    const kt_brep_edge edge = {.curve.end = 2 * M_PI, .vertices = {stop->vertex, stop->vertex}, .pole = true};
    const kt_brep_use use = {(uint32_t)state->result->edges.count, upper, false,
                             straight_trace(&edge.curve, at, (kt_uv){1, 0})};
    return KT_PUSH(&state->result->vertices, kt_chart_point(&outline->chart, at)) &&
           KT_PUSH(&state->result->edges, edge) && KT_PUSH(&state->links, (loop_link){use, link});
}

// Among the first `link_count` links, which are those of the face's own edges.
static seam_stop stop_at(const assembler *state, const kt_passage *passage, uint32_t link_count) {
    seam_stop stop = {.vertex = split_vertex(state, passage->split), .height = passage->height};
    for (uint32_t i = 0; i < link_count; i++) {
        const kt_brep_use *use = &state->links.items[i].use;
        const uint32_t *ends = state->result->edges.items[use->edge].vertices;
        stop.leaving = ends[use->reversed] == stop.vertex ? i : stop.leaving;
        stop.arriving = ends[!use->reversed] == stop.vertex ? i : stop.arriving;
    }
    return stop;
}

static bool cut_open(assembler *state, const kt_outline *outline) {
    const uint32_t own_links = (uint32_t)state->links.count;
    const uint32_t count = outline->passage_count + outline->poles[0] + outline->poles[1];
    for (uint32_t pair = 0; pair < count; pair += 2) {
        seam_stop stops[2];
        for (uint32_t k = 0; k < 2; k++) {
            const uint32_t passage = pair + k - outline->poles[0];
            if (passage < outline->passage_count) {
                stops[k] = stop_at(state, &outline->passages[passage], own_links);
            } else if (!add_pole(&stops[k], state, outline, k)) {
                return false;
            }
        }
        const uint32_t up = (uint32_t)state->links.count;
        if (!add_seam(state, outline, outline->cut, stops[0], stops[1])) {
            return false;
        }
        state->links.items[stops[0].arriving].next = up;
        state->links.items[stops[1].arriving].next = up + 1;
    }
    return true;
}

static bool cut_torus_open(assembler *state, const kt_outline *outline) {
    const uint32_t vertex = (uint32_t)state->result->vertices.count;
    const uint32_t right = (uint32_t)state->links.count;
    const uint32_t left = right + 1;
    const uint32_t top = right + 2;
    const uint32_t bottom = right + 3;
    const double low = outline->low.v;
    return KT_PUSH(&state->result->vertices, kt_chart_point(&outline->chart, outline->low)) &&
           add_seam(state, outline, KT_CUT_U, (seam_stop){0, bottom, vertex, low},
                    (seam_stop){0, top, vertex, low + 2 * M_PI}) &&
           add_seam(state, outline, KT_CUT_V, (seam_stop){0, right, vertex, -2 * M_PI},
                    (seam_stop){0, left, vertex, 0});
}

static bool write_loop(assembler *state, uint32_t first) {
    for (uint32_t at = first; state->links.items[at].next != KT_NONE;) {
        loop_link *link = &state->links.items[at];
        at = link->next;
        link->next = KT_NONE;
        link->use.closes_loop = at == first;
        if (!KT_PUSH(&state->result->uses, link->use)) {
            return false;
        }
    }
    return true;
}

static bool add_face(assembler *state, uint32_t number) {
    const kt_outline *outline = &state->outlines->faces[number];
    const uint32_t triangle = state->network->faces[number].triangles.items[0];
    kt_brep_face face = {.chart = outline->chart,
                         .first_use = (uint32_t)state->result->uses.count,
                         .shell = state->shell_of[state->network->layout->shells[triangle]]};
    state->links.count = 0;
    bool ok = link_loops(state, number) &&
              (outline->cut == KT_CUT_BOTH ? cut_torus_open(state, outline) : cut_open(state, outline));
    // The seams were added last, and the loop that has them is the outer one.
    for (size_t i = state->links.count; ok && i > 0; i--) {
        ok = write_loop(state, (uint32_t)i - 1);
    }
    face.use_count = (uint32_t)state->result->uses.count - face.first_use;
    return ok && KT_PUSH(&state->result->faces, face);
}

// A shell is open if it has a lid, and is left out if it has nothing else.
static bool add_shells(assembler *state) {
    const kt_layout *layout = state->network->layout;
    const kt_manifold with_lids = {.mesh = layout->mesh, .twins = layout->twins};
    bool *used = KT_TAKE(&state->result->arena, bool, layout->shell_count);
    kt_shells shells;
    if (!used || !kt_shells_measure(&shells, &with_lids, layout->shells, layout->shell_count)) {
        return false;
    }
    for (uint32_t triangle = 0; triangle < layout->mesh.triangle_count; triangle++) {
        shells.items[layout->shells[triangle]].open |= layout->labels[triangle] == KT_LABEL_NOTHING;
        used[layout->shells[triangle]] |= layout->labels[triangle] != KT_LABEL_NOTHING;
    }
    for (uint32_t shell = 0, count = 0; shell < shells.count; count += used[shell++]) {
        state->shell_of[shell] = count;
    }
    bool ok = true;
    for (uint32_t shell = 0; ok && shell < shells.count; shell++) {
        const uint32_t owner = kt_shell_owner(&shells, shell, &layout->index);
        // A void in an open shell is no solid of its own.
        const bool closed = !shells.items[owner].open && shells.items[owner].volume > 0;
        ok = !used[shell] || KT_PUSH(&state->result->shells, (kt_brep_shell){closed, state->shell_of[owner]});
    }
    free(shells.items);
    return ok;
}

static bool assemble(assembler *state) {
    const kt_network *network = state->network;
    kt_assembly *result = state->result;
    bool ok = add_shells(state);
    for (uint32_t corner = 0; ok && corner < network->corner_count; corner++) {
        ok = KT_PUSH(&result->vertices, network->corners[corner].point);
    }
    for (size_t split = 0; ok && split < state->outlines->splits.count; split++) {
        ok = KT_PUSH(&result->vertices, state->outlines->splits.items[split].point);
    }
    for (uint32_t chain = 0; ok && chain < network->chain_count; chain++) {
        ok = network->chains[chain].collapsed || add_edges(state, chain);
        state->first_edges[chain + 1] = (uint32_t)result->edges.count;
    }
    for (uint32_t face = 0; ok && face < network->face_count; face++) {
        ok = network->faces[face].label == KT_LABEL_NOTHING || add_face(state, face);
    }
    return ok;
}

bool kt_assembly_make(kt_assembly *assembly, const kt_outlines *outlines) {
    const kt_network *network = outlines->network;
    *assembly = (kt_assembly){0};
    assembler state = {.result = assembly,
                       .outlines = outlines,
                       .network = network,
                       .first_edges = KT_TAKE(&assembly->arena, uint32_t, (size_t)network->chain_count + 1),
                       .shell_of = KT_TAKE(&assembly->arena, uint32_t, network->layout->shell_count)};
    const bool ok = state.first_edges && state.shell_of && assemble(&state);
    free(state.links.items);
    assembly->brep = (kt_brep){
        assembly->vertices.items,        assembly->edges.items,           assembly->uses.items,
        assembly->faces.items,           assembly->shells.items,          (uint32_t)assembly->vertices.count,
        (uint32_t)assembly->edges.count, (uint32_t)assembly->faces.count, (uint32_t)assembly->shells.count};
    return ok;
}

void kt_assembly_free(kt_assembly *assembly) {
    kt_arena_free(&assembly->arena);
    free(assembly->vertices.items);
    free(assembly->edges.items);
    free(assembly->uses.items);
    free(assembly->faces.items);
    free(assembly->shells.items);
    *assembly = (kt_assembly){0};
}

#include "services/solid/network.h"

enum {
    SLIGHT_FACE = 80 // triangles
};

typedef struct {
    kt_network *network;
    uint32_t *corner_at; // per vertex
    kt_side *side_along; // per half-edge between two faces
    uint32_t *half_edges;
    uint32_t half_edge_count;
} tracer;

static bool divides(const kt_network *network, uint32_t half_edge) {
    const uint32_t *face_of = network->groups.group_of;
    return face_of[half_edge / 3] != face_of[kt_layout_beside(network->layout, half_edge)];
}

static uint32_t next_on_boundary(const kt_network *network, uint32_t half_edge) {
    uint32_t next = kt_half_edge_next(half_edge);
    while (!divides(network, next)) {
        next = kt_layout_turn(network->layout, next);
    }
    return next;
}

static void trace_chain(tracer *state, uint32_t start) {
    kt_network *network = state->network;
    const kt_layout *layout = network->layout;
    const uint32_t *face_of = network->groups.group_of;
    const uint32_t number = network->chain_count++;
    kt_chain *chain = &network->chains[number];
    *chain = (kt_chain){.faces = {face_of[start / 3], face_of[kt_layout_beside(layout, start)]},
                        .corners[0] = state->corner_at[kt_half_edge_tail(&layout->mesh, start)],
                        .half_edges = state->half_edges + state->half_edge_count};
    uint32_t half_edge = start;
    do {
        state->half_edges[state->half_edge_count++] = half_edge;
        chain->half_edge_count++;
        state->side_along[half_edge] = 2 * number;
        state->side_along[layout->twins[half_edge]] = 2 * number + 1;
        chain->corners[1] = state->corner_at[kt_half_edge_head(&layout->mesh, half_edge)];
        half_edge = next_on_boundary(network, half_edge);
    } while (chain->corners[1] == KT_NONE && half_edge != start);
}

static void link_sides(const tracer *state) {
    kt_network *network = state->network;
    for (uint32_t number = 0; number < network->chain_count; number++) {
        const kt_chain *chain = &network->chains[number];
        const uint32_t last[2] = {chain->half_edges[chain->half_edge_count - 1],
                                  network->layout->twins[chain->half_edges[0]]};
        for (uint32_t end = 0; end < 2; end++) {
            network->next_side[2 * number + end] = state->side_along[next_on_boundary(network, last[end])];
            if (!kt_chain_is_ring(chain)) {
                network->corners[chain->corners[end]].first_side = 2 * number + end;
            }
        }
    }
}

static bool list_loops(kt_network *network) {
    const uint32_t side_count = 2 * network->chain_count;
    bool *follows = KT_TAKE(&network->arena, bool, side_count);
    kt_side *loops = KT_TAKE(&network->arena, kt_side, side_count);
    uint32_t *filled = KT_TAKE(&network->arena, uint32_t, network->face_count);
    if (!follows || !loops || !filled) {
        return false;
    }
    for (kt_side first = 0; first < side_count; first++) {
        if (!follows[first]) {
            network->faces[kt_side_face(network, first)].loop_count++;
            for (kt_side side = network->next_side[first]; side != first; side = network->next_side[side]) {
                follows[side] = true;
            }
        }
    }
    for (uint32_t face = 0, total = 0; face < network->face_count;
         total += network->faces[face++].loop_count) {
        network->faces[face].loops = loops + total;
        filled[face] = total;
    }
    for (kt_side first = 0; first < side_count; first++) {
        if (!follows[first]) {
            loops[filled[kt_side_face(network, first)]++] = first;
        }
    }
    return true;
}

// Lists the half-edges between faces, and numbers the corners.
static bool find_boundaries(kt_indices *boundary, const tracer *state) {
    kt_network *network = state->network;
    const kt_layout *layout = network->layout;
    uint32_t *degrees = state->corner_at;
    for (uint32_t half_edge = 0; half_edge < 3 * layout->mesh.triangle_count; half_edge++) {
        if (divides(network, half_edge)) {
            degrees[kt_half_edge_tail(&layout->mesh, half_edge)] +=
                layout->labels[half_edge / 3] == KT_LABEL_FACETS ? 3 : 1;
            if (!KT_PUSH(boundary, half_edge)) {
                return false;
            }
        }
    }
    network->corners = KT_TAKE(&network->arena, kt_corner, boundary->count);
    for (uint32_t vertex = 0; network->corners && vertex < layout->mesh.vertex_count; vertex++) {
        const uint32_t corner =
            degrees[vertex] >= (layout->pinned[vertex] ? 2 : 3) ? network->corner_count++ : KT_NONE;
        state->corner_at[vertex] = corner;
        if (corner != KT_NONE) {
            network->corners[corner] =
                (kt_corner){.vertex = vertex, .point = layout->mesh.vertices[vertex], .merged_into = corner};
        }
    }
    return network->corners != NULL;
}

static bool trace_chains(tracer *state, const kt_indices *boundary) {
    kt_network *network = state->network;
    state->half_edges = KT_TAKE(&network->arena, uint32_t, boundary->count / 2);
    network->chains = KT_TAKE(&network->arena, kt_chain, boundary->count / 2);
    network->next_side = KT_TAKE(&network->arena, kt_side, boundary->count);
    if (network->arena.failed) {
        return false;
    }
    for (size_t i = 0; i < boundary->count; i++) {
        state->side_along[boundary->items[i]] = KT_NONE;
    }
    // What is left after the chains that start at corners is rings.
    for (int rings = 0; rings < 2; rings++) {
        for (size_t i = 0; i < boundary->count; i++) {
            const uint32_t half_edge = boundary->items[i];
            if (state->side_along[half_edge] == KT_NONE &&
                (rings ||
                 state->corner_at[kt_half_edge_tail(&network->layout->mesh, half_edge)] != KT_NONE)) {
                trace_chain(state, half_edge);
            }
        }
    }
    link_sides(state);
    return true;
}

bool kt_network_make(kt_network *network, const kt_layout *layout) {
    *network = (kt_network){.layout = layout};
    if (!kt_layout_group(&network->groups, &network->arena, layout)) {
        return false;
    }
    network->face_count = network->groups.count;
    network->faces = KT_TAKE(&network->arena, kt_face, network->face_count);
    for (uint32_t face = 0; network->faces && face < network->face_count; face++) {
        const kt_triangle_span triangles = kt_group_members(&network->groups, face);
        network->faces[face] = (kt_face){.label = layout->labels[triangles.items[0]], .triangles = triangles};
    }
    tracer state = {.network = network,
                    .corner_at = KT_NEW(uint32_t, layout->mesh.vertex_count),
                    .side_along = KT_NEW(kt_side, 3 * layout->mesh.triangle_count)};
    kt_indices boundary = {0};
    const bool ok = network->faces && state.corner_at && state.side_along &&
                    find_boundaries(&boundary, &state) && trace_chains(&state, &boundary) &&
                    list_loops(network);
    free(boundary.items);
    free(state.corner_at);
    free(state.side_along);
    return ok;
}

void kt_network_free(kt_network *network) {
    kt_arena_free(&network->arena);
    *network = (kt_network){0};
}

bool kt_chain_list_vertices(kt_indices *vertices, const kt_network *network, const kt_chain *chain) {
    for (uint32_t i = 0; i <= chain->half_edge_count; i++) {
        if (!KT_PUSH(vertices, kt_chain_vertex(network, chain, i))) {
            return false;
        }
    }
    return true;
}

bool kt_face_is_slight(const kt_network *network, uint32_t number) {
    const kt_face *face = &network->faces[number];
    size_t perimeter = 0;
    for (uint32_t loop = 0; loop < face->loop_count; loop++) {
        kt_side side = face->loops[loop];
        do {
            perimeter += network->chains[side / 2].half_edge_count;
            side = network->next_side[side];
        } while (side != face->loops[loop]);
    }
    // A strip one triangle wide has as many edges on its boundary as triangles.
    return kt_carrier_has_surface(kt_face_carrier(network, number)) &&
           (face->triangles.count < SLIGHT_FACE || 2 * (size_t)face->triangles.count < 3 * perimeter);
}

uint32_t kt_chain_nearest_vertex(const kt_network *network, const kt_chain *chain, kt_vec3 point) {
    uint32_t best = 0;
    for (uint32_t i = 1; i <= chain->half_edge_count; i++) {
        if (kt_distance(kt_chain_point(network, chain, i), point) <
            kt_distance(kt_chain_point(network, chain, best), point)) {
            best = i;
        }
    }
    return kt_chain_vertex(network, chain, best);
}

uint32_t kt_face_nearest_vertex(const kt_network *network, uint32_t face, kt_vec3 point) {
    const kt_triangle_span triangles = network->faces[face].triangles;
    const kt_layout *layout = network->layout;
    uint32_t best = 3 * triangles.items[0];
    for (uint32_t i = 1; i < triangles.count; i++) {
        const uint32_t half_edge = 3 * triangles.items[i];
        if (kt_distance(kt_layout_tail(layout, half_edge), point) <
            kt_distance(kt_layout_tail(layout, best), point)) {
            best = half_edge;
        }
    }
    return kt_half_edge_tail(&layout->mesh, best);
}

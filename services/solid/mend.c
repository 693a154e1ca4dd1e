#include "services/solid/mend.h"

#include "services/solid/tidy.h"
#include "services/solid/vicinity.h"

enum {
    LAST_GENTLE_FAILURE = 1,
    LAST_PATCHED_FAILURE = 4,
    SMALL_PATCH = 150, // triangles: one that is refitted with a disc, rather than cut by it
    SMALL_FACE = 400,  // triangles
    SHORT_CHAIN = 12,  // mesh edges
    FAULT_RINGS = 2,   // faults this near each other are one
};

// Of the part's size: a hundred times the least height of a facet.
static const double NUDGE = 100 * KT_LEAST_FACET;

typedef struct {
    kt_layout *layout;
    const kt_network *network;
    uint32_t writings;
    bool *troubled; // per vertex: near a fault of this round
    bool *handled;  // per vertex: near one that has been mended
    bool *changed;  // per face: its triangles are no longer those of the network
    kt_vicinity near;
} mender;

static bool find_disc(mender *state, uint32_t centre, uint32_t rings) {
    return kt_vicinity_find(&state->near, &centre, 1, rings);
}

static uint32_t face_under(const mender *state, uint32_t triangle) {
    return state->network->groups.group_of[triangle];
}

static void reassign(mender *state, uint32_t triangle, uint32_t label) {
    if (state->layout->labels[triangle] != KT_LABEL_FACETS) {
        state->changed[face_under(state, triangle)] = true;
        kt_layout_assign(state->layout, (kt_triangle_span){&triangle, 1}, label);
    }
}

// Tries the faces in the disc, smallest first.
static bool dissolve_slight_face(mender *state, bool *done) {
    const kt_network *network = state->network;
    uint32_t larger_than = 0;
    for (*done = false; !*done;) {
        uint32_t smallest = KT_NONE;
        for (size_t i = 0; i < state->near.triangles.count; i++) {
            const uint32_t face = face_under(state, state->near.triangles.items[i]);
            const uint32_t count = network->faces[face].triangles.count;
            if (count > larger_than &&
                (smallest == KT_NONE || count < network->faces[smallest].triangles.count)) {
                smallest = face;
            }
        }
        if (smallest == KT_NONE) {
            return true;
        }
        const kt_triangle_span triangles = network->faces[smallest].triangles;
        larger_than = triangles.count;
        if (!kt_face_is_slight(network, smallest)) {
            continue;
        }
        // One that has just been changed may be mended already.
        *done = state->changed[smallest];
        if (!*done &&
            !kt_tidy_dissolve(state->layout, triangles, KT_DISSOLVE_REACH * state->layout->blur, done)) {
            return false;
        }
        state->changed[smallest] = *done;
    }
    return true;
}

// The third face at the end of the chain that is nearer to its vertex `index`.
static uint32_t heir_at(const kt_network *network, uint32_t number, uint32_t index) {
    const uint32_t end = 2 * index > network->chains[number].half_edge_count;
    return kt_side_face(network, network->next_side[2 * number + 1 - end] ^ 1);
}

// The faces at the chain's ends take over the triangles along it, and so meet each other instead.
static bool flip(mender *state, uint32_t number) {
    const kt_network *network = state->network;
    const kt_chain *chain = &network->chains[number];
    for (uint32_t i = 0; i <= chain->half_edge_count; i++) {
        const uint32_t heir = heir_at(network, number, i);
        if (!find_disc(state, kt_chain_vertex(network, chain, i), 1)) {
            return false;
        }
        for (size_t k = 0;
             k < state->near.triangles.count && kt_carrier_has_surface(kt_face_carrier(network, heir)); k++) {
            const uint32_t face = face_under(state, state->near.triangles.items[k]);
            if (face == chain->faces[0] || face == chain->faces[1]) {
                reassign(state, state->near.triangles.items[k], network->faces[heir].label);
            }
        }
    }
    return true;
}

// Whether the faces at a chain's ends pass along all of it: a face too thin to be seen there goes on between
// the two that seem to meet.
static bool ends_reach_along(const kt_network *network, uint32_t number) {
    const kt_chain *chain = &network->chains[number];
    for (uint32_t i = 0; i <= chain->half_edge_count; i++) {
        const kt_carrier *heir = kt_face_carrier(network, heir_at(network, number, i));
        kt_vec3 normal;
        if (heir->kind != KT_CARRIER_ANALYTIC ||
            fabs(kt_chart_probe(&heir->chart, kt_chain_point(network, chain, i), &normal)) >
                KT_DISSOLVE_REACH * network->layout->blur) {
            return false;
        }
    }
    return true;
}

static bool cut_disc(mender *state, uint32_t centre, uint32_t rings, uint32_t label) {
    if (!find_disc(state, centre, rings)) {
        return false;
    }
    for (size_t i = 0; i < state->near.triangles.count; i++) {
        const uint32_t face = face_under(state, state->near.triangles.items[i]);
        const kt_triangle_span members = state->network->faces[face].triangles;
        const bool whole = label == KT_LABEL_UNFITTED && members.count < SMALL_PATCH &&
                           kt_face_carrier(state->network, face)->kind == KT_CARRIER_PATCH;
        for (uint32_t k = 0; whole && k < members.count; k++) {
            reassign(state, members.items[k], label);
        }
        reassign(state, state->near.triangles.items[i], label);
    }
    return true;
}

// A face is missing along an edge. It gets the triangles there, with any nearby that segmentation left out.
static bool cut_strip(mender *state, const kt_fault *fault, uint32_t rings) {
    const kt_chain *chain = &state->network->chains[fault->chain];
    const kt_layout *layout = state->layout;
    if (!find_disc(state, fault->vertex, 3)) {
        return false;
    }
    for (size_t i = 0; i < state->near.triangles.count; i++) {
        const uint32_t triangle = state->near.triangles.items[i];
        if (layout->doubtful[triangle] && kt_carrier_under(layout, triangle)->kind == KT_CARRIER_ANALYTIC) {
            reassign(state, triangle, KT_LABEL_UNFITTED);
        }
    }
    for (uint32_t i = 0; i <= chain->half_edge_count; i++) {
        const uint32_t vertex = kt_chain_vertex(state->network, chain, i);
        if (kt_distance(layout->mesh.vertices[vertex], layout->mesh.vertices[fault->vertex]) <
                2 * layout->spacing &&
            !cut_disc(state, vertex, rings, KT_LABEL_UNFITTED)) {
            return false;
        }
    }
    return true;
}

// Only a facet without area can fail among facets. A hair's move of its corner gives it some.
static void nudge(kt_layout *layout, uint32_t vertex, uint32_t failures) {
    const kt_vec3 direction = {sin(vertex + failures), cos(vertex + failures), sin(3.0 * vertex + failures)};
    layout->mesh.vertices[vertex] =
        kt_add_scaled(layout->mesh.vertices[vertex], direction, NUDGE * layout->size);
}

// The kernel does not say what it has against a face, so a small one goes down a rung as a whole.
static void give_up(mender *state, uint32_t number, uint32_t failures) {
    const kt_triangle_span triangles = state->network->faces[number].triangles;
    for (uint32_t i = 0; triangles.count < SMALL_FACE * (1 + 4 * failures) && i < triangles.count; i++) {
        reassign(state, triangles.items[i], KT_LABEL_UNFITTED);
    }
}

static bool mark_around(mender *state, bool *marks, uint32_t centre, uint32_t rings) {
    const bool ok = find_disc(state, centre, rings);
    for (size_t i = 0; i < state->near.vertices.count; i++) {
        marks[state->near.vertices.items[i]] = true;
    }
    return ok;
}

// The first rung. One cause shows as several faults, so the others near it wait for the next round.
static bool mend_gently(mender *state, const kt_fault *fault, uint32_t failures) {
    if (state->layout->crisp || failures > LAST_GENTLE_FAILURE || fault->kind == KT_FAULT_REFUSED ||
        state->handled[fault->vertex]) {
        return true;
    }
    const kt_chain *chain = fault->chain == KT_NONE ? NULL : &state->network->chains[fault->chain];
    const bool astray = fault->kind == KT_FAULT_ASTRAY && chain;
    bool done = false;
    if (!(astray && chain->half_edge_count > SHORT_CHAIN) &&
        !(find_disc(state, fault->vertex, FAULT_RINGS) && dissolve_slight_face(state, &done))) {
        return false;
    }
    if (done) {
        return mark_around(state, state->handled, fault->vertex, 2 * FAULT_RINGS);
    }
    const bool misplaced =
        chain && !kt_chain_is_ring(chain) &&
        (fault->kind == KT_FAULT_REVERSED || (astray && failures == 0 && chain->join == KT_JOIN_TRACED &&
                                              ends_reach_along(state->network, fault->chain)));
    bool ok = !misplaced || flip(state, fault->chain);
    for (uint32_t i = 0; ok && misplaced && i <= chain->half_edge_count; i++) {
        ok = mark_around(state, state->handled, kt_chain_vertex(state->network, chain, i), 2 * FAULT_RINGS);
    }
    return ok;
}

static bool cut_out(mender *state, const kt_fault *fault, uint32_t failures) {
    if (state->handled[fault->vertex]) {
        return true;
    }
    if (fault->kind != KT_FAULT_ASTRAY && !mark_around(state, state->handled, fault->vertex, FAULT_RINGS)) {
        return false;
    }
    if (fault->kind == KT_FAULT_REFUSED && fault->face != KT_NONE) {
        give_up(state, fault->face, failures);
    }
    // A coarse mesh has too few vertices to hold a small patch, and each refusal costs a whole writing.
    failures += state->layout->crisp ? LAST_PATCHED_FAILURE + 1
                : fault->kind == KT_FAULT_REFUSED
                    ? 2 * (failures < state->writings ? failures + 1 : state->writings)
                    : 0;
    if (failures > LAST_PATCHED_FAILURE) {
        const uint32_t face =
            fault->chain == KT_NONE ? fault->face : state->network->chains[fault->chain].faces[0];
        if (fault->kind != KT_FAULT_ASTRAY && face != KT_NONE &&
            state->network->faces[face].label == KT_LABEL_FACETS) {
            nudge(state->layout, fault->vertex, failures);
        }
        const uint32_t excess = failures - LAST_PATCHED_FAILURE;
        return cut_disc(state, fault->vertex, 1 + excess * excess / 4, KT_LABEL_FACETS);
    }
    const uint32_t rings = 1 + failures / 2;
    return fault->kind == KT_FAULT_ASTRAY ? cut_strip(state, fault, rings)
                                          : cut_disc(state, fault->vertex, rings + 1, KT_LABEL_UNFITTED);
}

bool kt_mend(kt_layout *layout, uint8_t *failures, const kt_network *network, const kt_faults *faults,
             uint32_t writings) {
    kt_arena arena = {0};
    mender state = {.layout = layout,
                    .network = network,
                    .writings = writings,
                    .troubled = KT_TAKE(&arena, bool, layout->mesh.vertex_count),
                    .handled = KT_TAKE(&arena, bool, layout->mesh.vertex_count),
                    .changed = KT_TAKE(&arena, bool, network->face_count),
                    .near.layout = layout};
    bool ok = !arena.failed;
    const kt_fault *const end = faults->list.items + faults->list.count;
    for (const kt_fault *fault = faults->list.items; ok && fault < end; fault++) {
        ok = mark_around(&state, state.troubled, fault->vertex, FAULT_RINGS + 1) &&
             mend_gently(&state, fault, failures[fault->vertex]);
    }
    for (const kt_fault *fault = faults->list.items; ok && fault < end; fault++) {
        ok = cut_out(&state, fault, failures[fault->vertex]);
    }
    for (uint32_t vertex = 0; ok && vertex < layout->mesh.vertex_count; vertex++) {
        failures[vertex] += state.troubled[vertex];
    }
    kt_vicinity_free(&state.near);
    kt_arena_free(&arena);
    return ok;
}

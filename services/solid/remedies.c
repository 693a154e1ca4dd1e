#include "services/solid/remedies.h"

#include <string.h>

#include "common/core/disjoint_sets.h"
#include "services/solid/missed_face.h"
#include "services/solid/tidy.h"
#include "services/solid/vicinity.h"

enum {
    SITE_RINGS = 3,  // faults whose surroundings overlap make one site
    MOST_SITES = 400 // more is a scan that needs patches
};

// In blurs: a face is real if its vertices would lie this much farther, on average, from its neighbours.
static const double MOST_LOSS = 0.1;

// A place with faults, and what lies there.
typedef struct {
    kt_indices vertices, faces;
    kt_indices chains; // those that are mostly within it, or follow the mesh through it
} site;

typedef struct {
    kt_layout *layout;
    const kt_network *network;
    kt_moves *moves;
    kt_vicinity near;
    KT_LIST(site) sites;
} proposer;

// `owners` receives each vertex's site, as the number of one of its faults.
static bool join_faults(uint32_t *owners, proposer *state, const kt_faults *faults) {
    const uint32_t count = (uint32_t)faults->list.count;
    uint32_t *parents = KT_NEW(uint32_t, count);
    if (!parents) {
        return false;
    }
    kt_sets_reset(parents, count);
    bool ok = true;
    for (uint32_t fault = 0; ok && fault < count; fault++) {
        ok = kt_vicinity_find(&state->near, &faults->list.items[fault].vertex, 1, SITE_RINGS);
        for (size_t i = 0; i < state->near.vertices.count; i++) {
            uint32_t *owner = &owners[state->near.vertices.items[i]];
            *owner = *owner == KT_NONE ? fault : *owner;
            kt_sets_join(parents, *owner, fault);
        }
    }
    for (uint32_t vertex = 0; vertex < state->layout->mesh.vertex_count; vertex++) {
        owners[vertex] = owners[vertex] == KT_NONE ? KT_NONE : kt_sets_find(parents, owners[vertex]);
    }
    free(parents);
    return ok;
}

static bool add_chain_to_sites(proposer *state, const uint32_t *site_at, uint32_t number) {
    const kt_chain *chain = &state->network->chains[number];
    uint32_t within = 0;
    for (uint32_t i = 0; i <= chain->half_edge_count; i++) {
        within += site_at[kt_chain_vertex(state->network, chain, i)] != KT_NONE;
    }
    const bool suspect = 2 * within > chain->half_edge_count || chain->join == KT_JOIN_TRACED;
    for (uint32_t i = 0; within > 0 && i <= chain->half_edge_count; i++) {
        const uint32_t at = site_at[kt_chain_vertex(state->network, chain, i)];
        site *place = at < state->sites.count ? &state->sites.items[at] : NULL;
        if (place && !(kt_indices_add_once(&place->faces, chain->faces[0]) &&
                       kt_indices_add_once(&place->faces, chain->faces[1]) &&
                       (!suspect || kt_indices_add_once(&place->chains, number)))) {
            return false;
        }
    }
    return true;
}

static bool find_sites(proposer *state, const kt_faults *faults) {
    const uint32_t vertex_count = state->layout->mesh.vertex_count;
    uint32_t *site_at = KT_NEW(uint32_t, vertex_count);
    uint32_t *numbers = KT_NEW(uint32_t, faults->list.count); // of the sites, from 1
    bool ok = site_at && numbers &&
              join_faults(memset(site_at, 0xff, vertex_count * sizeof(uint32_t)), state, faults);
    for (uint32_t vertex = 0; ok && vertex < vertex_count; vertex++) {
        uint32_t *number = site_at[vertex] == KT_NONE ? NULL : &numbers[site_at[vertex]];
        if (number && *number == 0 && state->sites.count < MOST_SITES) {
            ok = KT_PUSH(&state->sites, (site){0});
            *number = ok ? (uint32_t)state->sites.count : 0;
        }
        site_at[vertex] = number ? *number - 1 : KT_NONE;
        if (site_at[vertex] < state->sites.count) {
            ok = KT_PUSH(&state->sites.items[site_at[vertex]].vertices, vertex);
        }
    }
    for (uint32_t chain = 0; ok && chain < state->network->chain_count; chain++) {
        ok = add_chain_to_sites(state, site_at, chain);
    }
    free(site_at);
    free(numbers);
    return ok;
}

// Whether the surface passes all along a chain between two others, and faces out there as the mesh does.
static bool may_hide_in(const kt_network *network, uint32_t number, uint32_t label) {
    const kt_layout *layout = network->layout;
    const kt_chain *chain = &network->chains[number];
    double agreement = 0;
    for (uint32_t i = 0; i < chain->half_edge_count; i++) {
        const uint32_t half_edge = chain->half_edges[i];
        kt_vec3 normal;
        if (fabs(kt_chart_probe(&layout->carriers.items[label].chart, kt_layout_tail(layout, half_edge),
                                &normal)) > KT_EDGE_REACH * layout->blur) {
            return false;
        }
        const kt_vec3 both = kt_add(kt_triangle_cross(&layout->mesh, half_edge / 3),
                                    kt_triangle_cross(&layout->mesh, kt_layout_beside(layout, half_edge)));
        agreement += kt_dot(normal, kt_unit(both));
    }
    return agreement > 0 && network->faces[chain->faces[0]].label != label &&
           network->faces[chain->faces[1]].label != label && kt_chain_is_analytic(network, chain);
}

typedef enum {
    TRACED_CHAINS_ON_BOTH_SIDES,
    ALL_CHAINS_ON_BOTH_SIDES,
    ALL_CHAINS_ON_ONE_SIDE,
    STRIP_STYLES
} strip_style;

static bool propose_strips(proposer *state, const kt_indices *chains, uint32_t label, strip_style style) {
    kt_move move = {0};
    bool ok = true;
    bool all_traced = true;
    for (size_t i = 0; ok && i < chains->count; i++) {
        const bool traced = state->network->chains[chains->items[i]].join == KT_JOIN_TRACED;
        if ((traced || style != TRACED_CHAINS_ON_BOTH_SIDES) &&
            may_hide_in(state->network, chains->items[i], label)) {
            all_traced &= traced;
            ok = kt_move_add_strip(&move, &state->near, state->network,
                                   &state->network->chains[chains->items[i]], label,
                                   style != ALL_CHAINS_ON_ONE_SIDE);
        }
    }
    const bool repeated = all_traced && style == ALL_CHAINS_ON_BOTH_SIDES;
    move.relabels.count = repeated ? 0 : move.relabels.count;
    return kt_moves_add(state->moves, &move) && ok;
}

static bool propose_hidden_faces(proposer *state, const site *place, const kt_indices *chains,
                                 strip_style style) {
    kt_indices labels = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < place->faces.count; i++) {
        const uint32_t face = place->faces.items[i];
        ok = !kt_face_is_analytic(state->network, face) ||
             kt_indices_add_once(&labels, state->network->faces[face].label);
    }
    for (size_t i = 0; ok && i < labels.count; i++) {
        ok = propose_strips(state, chains, labels.items[i], style);
    }
    free(labels.items);
    return ok;
}

static double mean_misfit(const kt_layout *layout, kt_triangle_span triangles) {
    double sum = 0;
    for (uint32_t i = 0; i < 3 * triangles.count; i++) {
        sum += kt_layout_misfit(layout, layout->mesh.triangles[triangles.items[i / 3]].corners[i % 3]);
    }
    return sum / (3 * triangles.count);
}

static bool propose_dissolving(proposer *state, uint32_t number) {
    const kt_face *face = &state->network->faces[number];
    if (!kt_face_is_slight(state->network, number)) {
        return true;
    }
    kt_move move = {0};
    bool done = false;
    const double misfit = mean_misfit(state->layout, face->triangles);
    bool ok =
        kt_tidy_dissolve(state->layout, face->triangles, KT_DISSOLVE_REACH * state->layout->blur, &done);
    done = done && mean_misfit(state->layout, face->triangles) < misfit + MOST_LOSS * state->layout->blur;
    for (uint32_t i = 0; ok && done && i < face->triangles.count; i++) {
        const uint32_t triangle = face->triangles.items[i];
        ok = KT_PUSH(&move.relabels, (kt_relabel){triangle, state->layout->labels[triangle]});
    }
    kt_layout_assign(state->layout, face->triangles, face->label);
    return kt_moves_add(state->moves, &move) && ok;
}

static bool propose_missed_face(proposer *state, const site *place, uint32_t number) {
    const kt_chain *chain = &state->network->chains[number];
    if (!kt_chain_is_analytic(state->network, chain)) {
        return true;
    }
    uint32_t label = KT_NONE;
    bool ok = kt_missed_wall_fit(&label, state->layout, state->network, chain);
    for (strip_style style = 0; ok && label != KT_NONE && style < STRIP_STYLES; style++) {
        ok = propose_strips(state, &place->chains, label, style);
    }
    kt_move move = {0};
    ok = ok && kt_missed_face_fit(&move, state->layout, &state->near, state->network, chain);
    return kt_moves_add(state->moves, &move) && ok;
}

static bool propose_faces_at(proposer *state, const site *place) {
    bool ok = propose_hidden_faces(state, place, &place->chains, TRACED_CHAINS_ON_BOTH_SIDES);
    for (size_t i = 0; ok && i < place->faces.count; i++) {
        ok = propose_dissolving(state, place->faces.items[i]);
    }
    ok = ok && propose_hidden_faces(state, place, &place->chains, ALL_CHAINS_ON_BOTH_SIDES) &&
         propose_hidden_faces(state, place, &place->chains, ALL_CHAINS_ON_ONE_SIDE);
    for (size_t i = 0; ok && i < place->chains.count; i++) {
        ok = propose_missed_face(state, place, place->chains.items[i]);
    }
    for (size_t i = 0; ok && place->chains.count > 1 && i < place->chains.count; i++) {
        const kt_indices one = {.items = &place->chains.items[i], .count = 1};
        ok = propose_hidden_faces(state, place, &one, ALL_CHAINS_ON_ONE_SIDE);
    }
    return ok;
}

static bool propose_loosening_at(proposer *state, const site *place) {
    static const uint32_t widths[] = {1, 3, 7};
    bool ok = true;
    for (size_t width = 0; ok && width < KT_COUNT_OF(widths); width++) {
        ok = kt_vicinity_find(&state->near, place->vertices.items, place->vertices.count, widths[width]);
        kt_move move = {.loosened = state->near.vertices};
        state->near.vertices = (kt_indices){0};
        for (size_t i = 0; ok && width > 0 && i < place->chains.count; i++) {
            ok = kt_chain_list_vertices(&move.loosened, state->network,
                                        &state->network->chains[place->chains.items[i]]);
        }
        ok = kt_moves_add(state->moves, &move) && ok;
    }
    return ok;
}

static bool propose_at_sites(kt_moves *moves, kt_layout *layout, const kt_draft *draft,
                             bool (*propose_at)(proposer *state, const site *place)) {
    proposer state = {.layout = layout, .network = &draft->network, .moves = moves, .near.layout = layout};
    bool ok = find_sites(&state, &draft->faults);
    for (size_t i = 0; i < state.sites.count; i++) {
        const site *place = &state.sites.items[i];
        ok = ok && propose_at(&state, place);
        free(place->vertices.items);
        free(place->faces.items);
        free(place->chains.items);
    }
    free(state.sites.items);
    kt_vicinity_free(&state.near);
    return ok;
}

bool kt_propose_faces(kt_moves *moves, kt_layout *layout, const kt_draft *draft) {
    return propose_at_sites(moves, layout, draft, propose_faces_at);
}

bool kt_propose_loosening(kt_moves *moves, kt_layout *layout, const kt_draft *draft) {
    return propose_at_sites(moves, layout, draft, propose_loosening_at);
}

#include "services/solid/merges.h"

#include "common/core/disjoint_sets.h"
#include "services/solid/patches.h"

enum {
    LARGEST_SCRAP = 40, // triangles
    MOST_FITS = 300,
    MOST_FITTED = 200000, // triangles, summed over the fits
};

// A merged patch may leave the scan by this many times as much as its pieces do.
static const double WORSENING = 1.2;

// Neighbouring facets make one piece, and each patch another.
typedef struct {
    kt_indices triangles, neighbours;
    double worst; // distance of a vertex from its patch
    bool merged;
} piece;

typedef struct {
    kt_layout *layout;
    piece *pieces; // by face; of several facets, by the first
    size_t fits, fitted;
} merger;

static bool is_freeform(const kt_network *network, uint32_t face) {
    const kt_carrier_kind kind = kt_face_carrier(network, face)->kind;
    return kind == KT_CARRIER_PATCH || kind == KT_CARRIER_FACETS;
}

// Also the scraps of an analytic face that cutting has left among patches.
static bool may_merge(const kt_network *network, uint32_t number) {
    const kt_face *face = &network->faces[number];
    if (!kt_face_is_analytic(network, number)) {
        return is_freeform(network, number);
    }
    if (face->triangles.count > LARGEST_SCRAP || face->loop_count != 1) {
        return false;
    }
    int64_t balance = 0;
    kt_side side = face->loops[0];
    do {
        const int64_t length = network->chains[side / 2].half_edge_count;
        balance += is_freeform(network, kt_side_face(network, side ^ 1)) ? length : -length;
        side = network->next_side[side];
    } while (side != face->loops[0]);
    return balance > 0;
}

static bool add_face(piece *whole, const kt_network *network, uint32_t face) {
    const kt_triangle_span triangles = network->faces[face].triangles;
    const kt_carrier *carrier = kt_face_carrier(network, face);
    for (uint32_t i = 0; i < triangles.count; i++) {
        if (!KT_PUSH(&whole->triangles, triangles.items[i])) {
            return false;
        }
        for (int k = 0; k < 3 && carrier->kind == KT_CARRIER_PATCH; k++) {
            kt_vec3 normal;
            const kt_vec3 corner = kt_triangle_corner(&network->layout->mesh, triangles.items[i], k);
            whole->worst = fmax(whole->worst, fabs(kt_chart_probe(&carrier->chart, corner, &normal)));
        }
    }
    return true;
}

static bool find_pieces(piece *pieces, const kt_network *network) {
    uint32_t *parents = KT_NEW(uint32_t, network->face_count);
    if (!parents) {
        return false;
    }
    kt_sets_reset(parents, network->face_count);
    const kt_chain *const end = network->chains + network->chain_count;
    for (const kt_chain *chain = network->chains; chain < end; chain++) {
        if (network->faces[chain->faces[0]].label == KT_LABEL_FACETS &&
            network->faces[chain->faces[1]].label == KT_LABEL_FACETS) {
            kt_sets_join(parents, chain->faces[0], chain->faces[1]);
        }
    }
    bool ok = true;
    for (uint32_t face = 0; ok && face < network->face_count; face++) {
        ok = !may_merge(network, face) || add_face(&pieces[kt_sets_find(parents, face)], network, face);
    }
    for (const kt_chain *chain = network->chains; ok && chain < end; chain++) {
        const uint32_t a = kt_sets_find(parents, chain->faces[0]);
        const uint32_t b = kt_sets_find(parents, chain->faces[1]);
        if (a != b && pieces[a].triangles.count > 0 && pieces[b].triangles.count > 0) {
            ok = kt_indices_add_once(&pieces[a].neighbours, b) &&
                 kt_indices_add_once(&pieces[b].neighbours, a);
        }
    }
    free(parents);
    return ok;
}

// If one patch follows both, `grown` takes in `other` and the patch's label goes to `label`.
static bool try_merge(merger *state, piece *grown, piece *other, uint32_t *label) {
    const size_t own_count = grown->triangles.count;
    bool ok = true;
    for (size_t i = 0; ok && i < other->triangles.count; i++) {
        ok = KT_PUSH(&grown->triangles, other->triangles.items[i]);
    }
    const double worst = fmax(grown->worst, other->worst);
    const kt_triangle_span both = {grown->triangles.items, (uint32_t)grown->triangles.count};
    state->fits++;
    state->fitted += both.count;
    ok = ok && kt_patches_try_one(state->layout, both, fmax(WORSENING * worst, state->layout->slack),
                                  &other->merged);
    if (!other->merged) {
        grown->triangles.count = own_count;
        return ok;
    }
    *label = (uint32_t)state->layout->carriers.count - 1;
    grown->worst = worst;
    for (size_t i = 0; ok && i < other->neighbours.count; i++) {
        ok = kt_indices_add_once(&grown->neighbours, other->neighbours.items[i]);
    }
    return ok;
}

static bool add_move(kt_moves *moves, const piece *grown, uint32_t label) {
    kt_move move = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < grown->triangles.count; i++) {
        ok = KT_PUSH(&move.relabels, (kt_relabel){grown->triangles.items[i], label});
    }
    return kt_moves_add(moves, &move) && ok;
}

// Each size that the piece grows through is a move, the largest first.
static bool grow(merger *state, kt_moves *moves, piece *grown) {
    const size_t first = moves->count;
    bool ok = true;
    grown->merged = true;
    for (size_t i = 0;
         ok && i < grown->neighbours.count && state->fits < MOST_FITS && state->fitted < MOST_FITTED; i++) {
        piece *other = &state->pieces[grown->neighbours.items[i]];
        uint32_t label = KT_NONE;
        ok = other->merged ||
             (try_merge(state, grown, other, &label) && (label == KT_NONE || add_move(moves, grown, label)));
    }
    for (size_t low = first, high = moves->count; low + 1 < high; low++, high--) {
        const kt_move swapped = moves->items[low];
        moves->items[low] = moves->items[high - 1];
        moves->items[high - 1] = swapped;
    }
    return ok;
}

bool kt_propose_merges(kt_moves *moves, kt_layout *layout, const kt_draft *draft) {
    const kt_network *network = &draft->network;
    merger state = {.layout = layout, .pieces = KT_NEW(piece, network->face_count)};
    if (!state.pieces) {
        return false;
    }
    bool ok = find_pieces(state.pieces, network);
    for (uint32_t face = 0; ok && face < network->face_count; face++) {
        ok = state.pieces[face].merged || !is_freeform(network, face) ||
             grow(&state, moves, &state.pieces[face]);
    }
    for (uint32_t face = 0; face < network->face_count; face++) {
        free(state.pieces[face].triangles.items);
        free(state.pieces[face].neighbours.items);
    }
    free(state.pieces);
    return ok;
}

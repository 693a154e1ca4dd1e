#include "services/solid/corners.h"

#include "services/solid/locus.h"

// In blurs: how much of a pointed corner a scanner loses.
static const double CORNER_REACH = 3.5;
// In blurs. An edge shorter than this is below what the scan resolves.
static const double SHORTEST_EDGE = 0.35;
// In blurs. A corner may slide this far along tangent joins, provided that it stays on the scan.
static const double LONGEST_SLIDE = 25;
// In blurs. Patches are guesses beyond their points, so they may draw a corner only this far.
static const double PATCH_PULL = 1.5;

// Everything that meets at a corner, or at several that are to be merged.
typedef struct {
    kt_locus_constraints all, analytic;
    uint32_t faces[KT_MOST_CONSTRAINTS], face_count;
    kt_vec3 sum; // of the mesh vertices
    uint32_t corner_count;
    bool loose; // an edge there follows the mesh
    bool faceted;
    double edge_reach; // the greatest of its chains
} meeting;

static bool has_face(const meeting *place, uint32_t face) {
    for (uint32_t i = 0; i < place->face_count; i++) {
        if (place->faces[i] == face) {
            return true;
        }
    }
    return false;
}

static void add_side(meeting *place, const kt_network *network, kt_side side, const kt_chain *ignored,
                     bool loosened) {
    const kt_chain *chain = &network->chains[side / 2];
    if (!chain->collapsed && chain != ignored) {
        place->loose |= loosened || chain->join == KT_JOIN_TRACED || chain->join == KT_JOIN_STRAIGHT;
        place->edge_reach = fmax(place->edge_reach, chain->reach);
        if (chain->on_conic && !loosened && place->all.conic_count < KT_MOST_CONSTRAINTS) {
            place->all.conics[place->all.conic_count++] = &chain->curve;
            place->analytic.conics[place->analytic.conic_count++] = &chain->curve;
        }
    }
    const uint32_t face = kt_side_face(network, side);
    const kt_carrier *carrier = kt_face_carrier(network, face);
    place->faceted |= carrier->kind == KT_CARRIER_FACETS;
    if (carrier->kind == KT_CARRIER_FACETS || has_face(place, face) ||
        place->face_count == KT_MOST_CONSTRAINTS) {
        return;
    }
    place->faces[place->face_count++] = face;
    if (kt_carrier_has_surface(carrier)) {
        place->all.charts[place->all.chart_count++] = &carrier->chart;
    }
    if (carrier->kind == KT_CARRIER_ANALYTIC) {
        place->analytic.charts[place->analytic.chart_count++] = &carrier->chart;
    }
}

// `fellows` links the corners that have been merged into rings.
static void add_corners(meeting *place, const kt_network *network, const uint32_t *fellows, uint32_t first,
                        const kt_chain *ignored) {
    uint32_t number = first;
    do {
        const kt_corner *corner = &network->corners[number];
        place->sum = kt_add(place->sum, network->layout->mesh.vertices[corner->vertex]);
        place->corner_count++;
        kt_side side = corner->first_side;
        do {
            add_side(place, network, side, ignored, network->layout->loose[corner->vertex]);
            side = kt_side_turn(network, side);
        } while (side != corner->first_side);
        number = fellows[number];
    } while (number != first);
}

static double reach_of(const meeting *place, const kt_layout *layout) {
    return fmax(CORNER_REACH * layout->blur, place->edge_reach);
}

static kt_vec3 position_of(const meeting *place, const kt_layout *layout) {
    // From edges that meet at a fifth of a degree, to a point that is only lifted onto the surfaces.
    static const double firmnesses[] = {1e-5, 3e-3, 0.06, 0.4, 0.9};
    enum {
        FIRST_LOOSE = 2
    };
    kt_vec3 start = kt_scale(place->sum, 1.0 / place->corner_count);
    kt_vec3 point = start;
    if (!layout->crisp && !place->faceted && place->all.chart_count > place->analytic.chart_count &&
        kt_locus_settle(&point, &place->all, KT_TRACED_FIRMNESS, layout->size * KT_ROUGHLY) &&
        kt_distance(point, start) < PATCH_PULL * layout->blur) {
        start = point;
    }
    const bool all_analytic = !place->faceted && place->analytic.chart_count == place->face_count;
    const double slide =
        (all_analytic || place->analytic.conic_count ? LONGEST_SLIDE : CORNER_REACH) * layout->blur;
    for (size_t i = place->loose ? FIRST_LOOSE : 0; i < KT_COUNT_OF(firmnesses); i++) {
        point = start;
        if (kt_locus_settle(&point, &place->analytic, firmnesses[i], layout->size) &&
            kt_distance(point, start) <= slide &&
            kt_layout_supports(layout, point, reach_of(place, layout))) {
            return point;
        }
    }
    return start;
}

double kt_chain_advance(const kt_network *network, const kt_chain *chain) {
    const kt_vec3 from = network->corners[kt_chain_corner(network, chain, 0)].point;
    const kt_vec3 to = network->corners[kt_chain_corner(network, chain, 1)].point;
    if (chain->on_conic) {
        const kt_curve *conic = &chain->curve;
        return (kt_curve_locate(conic, to, conic->end) - kt_curve_locate(conic, from, conic->start)) *
               kt_length(kt_curve_velocity(conic, (conic->start + conic->end) / 2));
    }
    if (chain->waypoint_count == 0) {
        return kt_distance(from, to);
    }
    const kt_waypoint *first = chain->waypoints;
    const kt_waypoint *last = first + chain->waypoint_count - 1;
    double advance =
        kt_dot(kt_sub(first->point, from), first->heading) + kt_dot(kt_sub(to, last->point), last->heading);
    for (const kt_waypoint *at = first; at < last; at++) {
        advance += kt_dot(kt_sub(at[1].point, at->point), kt_unit(kt_add(at->heading, at[1].heading)));
    }
    return advance;
}

// Merging the ends of a chain would pinch any third face that is at both.
static bool would_pinch(const meeting *start, const meeting *end, const kt_chain *chain) {
    for (uint32_t i = 0; i < start->face_count; i++) {
        const uint32_t face = start->faces[i];
        if (face != chain->faces[0] && face != chain->faces[1] && has_face(end, face)) {
            return true;
        }
    }
    return false;
}

static bool try_collapse(kt_network *network, uint32_t *fellows, kt_chain *chain) {
    const kt_layout *layout = network->layout;
    const uint32_t a = kt_chain_corner(network, chain, 0);
    const uint32_t b = kt_chain_corner(network, chain, 1);
    const double advance = kt_chain_advance(network, chain);
    const bool together =
        kt_distance(network->corners[a].point, network->corners[b].point) < SHORTEST_EDGE * layout->blur;
    // A chain that is not on a conic has only a rough advance.
    if (a == b || advance >= (together && !chain->on_conic ? 3 : SHORTEST_EDGE) * layout->blur) {
        return false;
    }
    meeting both = {0};
    meeting end = {0};
    add_corners(&both, network, fellows, a, chain);
    add_corners(&end, network, fellows, b, chain);
    if (both.faceted || end.faceted || would_pinch(&both, &end, chain)) {
        return false;
    }
    add_corners(&both, network, fellows, b, chain);
    const double tolerance = fmin(layout->slack, layout->blur) * (advance > 0 ? 0.5 : 0.9);
    kt_vec3 point = position_of(&both, layout);
    if (kt_locus_gap(point, &both.analytic) > tolerance && advance < SHORTEST_EDGE * layout->blur) {
        // Surfaces that are nearly tangent may all pass through a point that is far from their crossings.
        both.analytic.conic_count = both.all.conic_count = 0;
        both.loose = true;
        point = position_of(&both, layout);
    }
    if (kt_locus_gap(point, &both.analytic) > tolerance) {
        return false;
    }
    for (uint32_t number = b; network->corners[number].merged_into != a; number = fellows[number]) {
        network->corners[number].merged_into = a;
    }
    const uint32_t after_a = fellows[a];
    fellows[a] = fellows[b];
    fellows[b] = after_a;
    network->corners[a].point = point;
    network->corners[a].reach = reach_of(&both, layout);
    chain->collapsed = true;
    return true;
}

bool kt_corners_place(kt_network *network) {
    uint32_t *fellows = KT_TAKE(&network->arena, uint32_t, network->corner_count);
    if (!fellows) {
        return false;
    }
    for (uint32_t corner = 0; corner < network->corner_count; corner++) {
        meeting place = {0};
        fellows[corner] = corner;
        add_corners(&place, network, fellows, corner, NULL);
        network->corners[corner].point = position_of(&place, network->layout);
        network->corners[corner].reach = reach_of(&place, network->layout);
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (kt_chain *chain = network->chains; chain < network->chains + network->chain_count; chain++) {
            changed |= !kt_chain_is_ring(chain) && chain->join != KT_JOIN_STRAIGHT &&
                       try_collapse(network, fellows, chain);
        }
    }
    return true;
}

#include "services/solid/chamfers.h"

#include "common/core/disjoint_sets.h"
#include "services/solid/edge_profile.h"
#include "services/solid/missed_face.h"

enum {
    PROFILE_RINGS = 2,
    MOST_IN_PROFILE = 2000, // vertices
    MOST_SECTIONS = 60,
};

// In noises: the mean distance of a sharp edge's vertices from its faces is under one.
static const double BLUNT = 1.3;
// Faces that differ by less have no edge that a chamfer would break.
static const double LEAST_ANGLE = 30 * KT_DEGREE;
// In blurs: a chamfer that leaves every plane, cylinder and cone by more is none of them.
static const double ANALYTIC_RMS = 0.005;

typedef struct {
    const kt_network *network;
    const kt_chain *chain;
    const kt_surface *surfaces[2];
    double outward; // 1 if the wedge between them is material, and -1 if it is air
} edge;

// From the normals where its faces meet.
static double half_angle_at(const edge *line, kt_vec3 point) {
    return (M_PI - kt_angle(kt_surface_normal(line->surfaces[0], point),
                            kt_surface_normal(line->surfaces[1], point))) /
           2;
}

static double mean_half_angle(const edge *line) {
    double sum = 0;
    for (uint32_t i = 0; i < line->chain->waypoint_count; i++) {
        sum += half_angle_at(line, line->chain->waypoints[i].point);
    }
    return sum / line->chain->waypoint_count;
}

static bool is_blunt(const kt_network *network, const kt_chain *chain) {
    double sum = 0;
    for (uint32_t i = 0; i < chain->half_edge_count; i++) {
        sum += kt_layout_misfit(network->layout, kt_chain_vertex(network, chain, i));
    }
    return sum > BLUNT * network->layout->noise * chain->half_edge_count;
}

static bool touches_no_third_face(const edge *line, uint32_t vertex) {
    const kt_layout *layout = line->network->layout;
    uint32_t half_edge = layout->leaving[vertex];
    do {
        const uint32_t face = line->network->groups.group_of[half_edge / 3];
        if (face != line->chain->faces[0] && face != line->chain->faces[1]) {
            return false;
        }
        half_edge = kt_layout_turn(layout, half_edge);
    } while (half_edge != layout->leaving[vertex]);
    return true;
}

// The first face is the profile's side at positive y. Sets `outward`.
static size_t gather_profile(kt_vec2 *points, edge *line, const kt_indices *vertices, double half_angle) {
    size_t count = 0;
    double sum = 0;
    for (size_t i = 0; i < vertices->count; i += 1 + vertices->count / MOST_IN_PROFILE) {
        if (touches_no_third_face(line, vertices->items[i])) {
            const kt_vec3 point = line->network->layout->mesh.vertices[vertices->items[i]];
            const double first = -kt_surface_distance(line->surfaces[0], point);
            const double second = -kt_surface_distance(line->surfaces[1], point);
            points[count++] =
                (kt_vec2){(first + second) / (2 * sin(half_angle)), (second - first) / (2 * cos(half_angle))};
            sum += first + second;
        }
    }
    line->outward = copysign(1, sum);
    for (size_t i = 0; i < count; i++) {
        points[i] = kt_scale2(points[i], line->outward);
    }
    return count;
}

// The surface that the flat sweeps along the edge.
static bool adopt_flat(uint32_t *label, kt_layout *layout, const edge *line, const kt_vec2 ends[2]) {
    const kt_chain *chain = line->chain;
    const kt_vec2 inward = kt_unit2(kt_left2(kt_sub2(ends[1], ends[0])));
    kt_vec3 points[2 * MOST_SECTIONS];
    kt_vec3 normals[2 * MOST_SECTIONS];
    size_t count = 0;
    for (uint32_t i = 0; i < chain->waypoint_count; i += 1 + chain->waypoint_count / MOST_SECTIONS) {
        const kt_vec3 tip = chain->waypoints[i].point;
        const kt_vec3 first = kt_scale(kt_surface_normal(line->surfaces[0], tip), line->outward);
        const kt_vec3 second = kt_scale(kt_surface_normal(line->surfaces[1], tip), line->outward);
        const kt_vec3 x = kt_scale(kt_unit(kt_add(first, second)), -1);
        const kt_vec3 y = kt_unit(kt_sub(first, second));
        for (int end = 0; end < 2; end++) {
            points[count] = kt_add_scaled(kt_add_scaled(tip, x, ends[end].x), y, ends[end].y);
            normals[count++] = kt_scale(kt_add_scaled(kt_scale(x, inward.x), y, inward.y), -line->outward);
        }
    }
    return kt_missed_face_adopt(label, layout, (kt_samples){points, normals, count},
                                ANALYTIC_RMS * layout->blur, KT_SURFACE_CONE);
}

// `label` is KT_NONE if the chain has no chamfer.
static bool find_chamfer(uint32_t *label, kt_layout *layout, kt_vicinity *near, const kt_network *network,
                         const kt_chain *chain) {
    *label = KT_NONE;
    if (chain->join != KT_JOIN_CROSSING || chain->collapsed || !is_blunt(network, chain)) {
        return true;
    }
    edge line = {.network = network,
                 .chain = chain,
                 .surfaces = {&kt_face_carrier(network, chain->faces[0])->chart.surface,
                              &kt_face_carrier(network, chain->faces[1])->chart.surface}};
    const double half_angle = mean_half_angle(&line);
    if (M_PI - 2 * half_angle < LEAST_ANGLE) {
        return true;
    }
    if (!kt_vicinity_of_chain(near, network, chain, PROFILE_RINGS)) {
        return false;
    }
    kt_vec2 points[MOST_IN_PROFILE];
    const kt_edge_profile profile = {points, gather_profile(points, &line, &near->vertices, half_angle),
                                     half_angle, layout->noise, layout->blur};
    kt_vec2 ends[2];
    return !kt_edge_profile_find_flat(ends, &profile) || adopt_flat(label, layout, &line, ends);
}

// Chamfers that meet in a corner close only together, so they share a set.
static void join_runs(uint32_t *sets, const uint32_t *labels, const kt_network *network) {
    kt_sets_reset(sets, network->chain_count);
    for (kt_side side = 0; side < 2 * network->chain_count; side++) {
        const uint32_t next = network->next_side[side] / 2;
        if (labels[side / 2] != KT_NONE && labels[next] != KT_NONE) {
            kt_sets_join(sets, side / 2, next);
        }
    }
}

bool kt_propose_chamfers(kt_moves *moves, kt_layout *layout, const kt_draft *draft) {
    const kt_network *network = &draft->network;
    kt_vicinity near = {.layout = layout};
    uint32_t *labels = KT_NEW(uint32_t, network->chain_count);
    uint32_t *sets = KT_NEW(uint32_t, network->chain_count);
    bool ok = labels && sets;
    for (uint32_t chain = 0; ok && chain < network->chain_count; chain++) {
        ok = find_chamfer(&labels[chain], layout, &near, network, &network->chains[chain]);
    }
    if (ok) {
        join_runs(sets, labels, network);
    }
    for (uint32_t first = 0; ok && first < network->chain_count; first++) {
        kt_move move = {0};
        for (uint32_t chain = first; ok && labels[first] != KT_NONE && chain < network->chain_count;
             chain++) {
            ok = kt_sets_find(sets, chain) != first ||
                 kt_move_add_strip(&move, &near, network, &network->chains[chain], labels[chain], true);
        }
        ok = kt_moves_add(moves, &move) && ok;
    }
    free(labels);
    free(sets);
    kt_vicinity_free(&near);
    return ok;
}

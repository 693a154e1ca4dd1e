#include "services/solid/missed_face.h"

#include "common/geometry/fit_start.h"
#include "services/solid/edges.h"

enum {
    SHORTEST_CHAIN = 12, // mesh edges; as many vertices pin a surface down
    STRAY_RINGS = 4,
    MOST_SAMPLES = 300,
};

// In noises: a surface that fits has a smaller RMS.
static const double FITTING = 2;
// In blurs: the RMS by which a chain of mesh edges zigzags about its curve.
static const double ZIGZAG = 0.4;
// In blurs: a wall is fitted as if it were this high each way, so that the zigzag cannot tilt it.
static const double WALL_HEIGHT = 6;
static const double ALIKE_COSINE = 0.85;
static const double PARALLEL_COSINE = 0.97;

typedef struct {
    kt_vec3 points[MOST_SAMPLES], normals[MOST_SAMPLES];
    size_t count;
} sample_set;

static void add_sample(sample_set *set, kt_vec3 point, kt_vec3 normal) {
    if (set->count < MOST_SAMPLES) {
        set->points[set->count] = point;
        set->normals[set->count++] = normal;
    }
}

static kt_samples samples_of(const sample_set *set) {
    return (kt_samples){set->points, set->normals, set->count};
}

// Vertices in one row also lie on many surfaces that cut across the mesh.
static bool faces_alike(const kt_surface *surface, kt_samples samples) {
    double agreement = 0;
    for (size_t i = 0; i < samples.count; i++) {
        agreement += kt_dot(kt_surface_normal(surface, samples.points[i]), samples.normals[i]);
    }
    return agreement > ALIKE_COSINE * (double)samples.count;
}

// A radius under one blur would be a rounded edge.
bool kt_missed_face_adopt(uint32_t *label, kt_layout *layout, kt_samples samples, double rms,
                          kt_surface_kind last) {
    *label = KT_NONE;
    for (kt_surface_kind kind = KT_SURFACE_PLANE; kind <= last && samples.count >= SHORTEST_CHAIN; kind++) {
        kt_surface surface;
        if (kind != KT_SURFACE_SPHERE && kt_fit(&surface, kind, samples) &&
            kt_fit_squares(&surface, samples) <= rms * rms * (double)samples.count &&
            faces_alike(&surface, samples) && (kind == KT_SURFACE_PLANE || surface.radius > layout->blur)) {
            *label = (uint32_t)layout->carriers.count;
            return KT_PUSH(
                &layout->carriers,
                (kt_carrier){.kind = KT_CARRIER_ANALYTIC, .chart.surface = surface, .region = KT_NONE});
        }
    }
    return true;
}

static kt_vec3 vertex_normal(const kt_layout *layout, uint32_t vertex) {
    kt_vec3 sum = {0, 0, 0};
    uint32_t half_edge = layout->leaving[vertex];
    do {
        sum = kt_add(sum, kt_triangle_cross(&layout->mesh, half_edge / 3));
        half_edge = kt_layout_turn(layout, half_edge);
    } while (half_edge != layout->leaving[vertex]);
    return kt_unit(sum);
}

static bool is_stray(const kt_network *network, const kt_chain *chain, uint32_t vertex) {
    const kt_layout *layout = network->layout;
    double misfit = kt_layout_misfit(layout, vertex);
    for (int side = 0; side < 2; side++) {
        const kt_surface *surface = &kt_face_carrier(network, chain->faces[side])->chart.surface;
        misfit = fmin(misfit, fabs(kt_surface_distance(surface, layout->mesh.vertices[vertex])));
    }
    return misfit > KT_STRAY * layout->noise;
}

// `strays` is left with the chain's vertices too, so that the new face parts the two.
static bool claim_triangles(kt_move *move, kt_indices *strays, kt_vicinity *near, const kt_network *network,
                            const kt_chain *chain, uint32_t label) {
    bool ok = kt_chain_list_vertices(strays, network, chain) &&
              kt_vicinity_find(near, strays->items, strays->count, 1);
    for (size_t i = 0; ok && i < near->triangles.count; i++) {
        const uint32_t face = network->groups.group_of[near->triangles.items[i]];
        if (face == chain->faces[0] || face == chain->faces[1]) {
            ok = KT_PUSH(&move->relabels, (kt_relabel){near->triangles.items[i], label});
        }
    }
    return ok;
}

bool kt_missed_face_fit(kt_move *move, kt_layout *layout, kt_vicinity *near, const kt_network *network,
                        const kt_chain *chain) {
    kt_indices strays = {0};
    bool ok = kt_vicinity_of_chain(near, network, chain, STRAY_RINGS);
    for (size_t i = 0; ok && i < near->vertices.count; i++) {
        ok = !is_stray(network, chain, near->vertices.items[i]) || KT_PUSH(&strays, near->vertices.items[i]);
    }
    sample_set set = {.count = 0};
    for (size_t i = 0; i < strays.count; i += 1 + strays.count / MOST_SAMPLES) {
        add_sample(&set, layout->mesh.vertices[strays.items[i]], vertex_normal(layout, strays.items[i]));
    }
    uint32_t label = KT_NONE;
    ok = ok &&
         kt_missed_face_adopt(&label, layout, samples_of(&set), FITTING * layout->noise, KT_SURFACE_TORUS) &&
         (label == KT_NONE || claim_triangles(move, &strays, near, network, chain, label));
    free(strays.items);
    return ok;
}

bool kt_missed_wall_fit(uint32_t *label, kt_layout *layout, const kt_network *network,
                        const kt_chain *chain) {
    const kt_surface *left = &kt_face_carrier(network, chain->faces[0])->chart.surface;
    const kt_surface *right = &kt_face_carrier(network, chain->faces[1])->chart.surface;
    const uint32_t count = chain->half_edge_count;
    sample_set set = {.count = 0};
    *label = KT_NONE;
    for (uint32_t i = 2; count >= SHORTEST_CHAIN && i + 2 <= count; i += 1 + 2 * count / MOST_SAMPLES) {
        const kt_vec3 point =
            kt_scale(kt_add(kt_chain_point(network, chain, i), kt_chain_point(network, chain, i + 1)), 0.5);
        const kt_vec3 up = kt_surface_normal(left, point);
        const double cosine = kt_dot(up, kt_surface_normal(right, point));
        const double drop = -kt_surface_distance(left, kt_surface_project(right, point));
        if (fabs(cosine) < PARALLEL_COSINE || fabs(drop) < KT_LEAST_STEP * layout->noise) {
            return true;
        }
        // A wall faces away from the left face if the right one lies under that.
        const kt_vec3 heading =
            kt_sub(kt_chain_point(network, chain, i + 2), kt_chain_point(network, chain, i - 2));
        const kt_vec3 normal = kt_scale(kt_unit(kt_cross(heading, up)), copysign(1, drop));
        add_sample(&set, kt_add_scaled(point, up, WALL_HEIGHT * layout->blur), normal);
        add_sample(&set, kt_add_scaled(point, up, -WALL_HEIGHT * layout->blur), normal);
    }
    return kt_missed_face_adopt(label, layout, samples_of(&set), ZIGZAG * layout->blur, KT_SURFACE_CYLINDER);
}

#include "services/segmentation/curvature_seeds.h"

#include "services/segmentation/curvature.h"
#include "services/segmentation/samples.h"

// A curvature counts as zero, or two as equal, within this many deviations, or this share of the larger:
// a height field over five edges misjudges a curved surface by a few per cent.
static const double DOUBTS = 3;
static const double CURVATURE_BIAS = 0.06;

// A cylinder's curvature varies by less than this share over two rings; a cone's by more.
static const double CONE_VARIATION = 0.05;

// A torus's tube makes a peak in the histogram of curvatures, with at least this share of the sites.
static const double LEAST_PEAK = 0.001;

// Sites lie on a seed's surface within this many deviations of the noise, or the seed spans several faces.
static const double MOST_SEED_RESIDUAL = 1.5;

enum {
    BINS_PER_OCTAVE = 8,
    BINS = 2 * 16 * BINS_PER_OCTAVE, // sixteen octaves below the sharp limit, of either sign
    LEAST_SITES = 12,                // a smaller face is left to the finer seeds
};

static double variation_at(const kt_curvature_field *field, const kt_graph *graph, uint32_t site) {
    kt_nearby nearby;
    kt_graph_nearby(&nearby, graph, site, KT_TWO_RINGS, INFINITY, field->sharp);
    double sum = 0;
    for (uint32_t i = 0; i < nearby.count; i++) {
        sum += fabs(field->values[nearby.nodes[i]].major / field->values[site].major - 1);
    }
    return sum / nearby.count;
}

// Sites that may lie on a torus are still called freeform here.
static kt_surface_kind kind_at(const kt_curvature_field *field, const kt_graph *graph, uint32_t site) {
    const kt_curvature *k = &field->values[site];
    if (field->sharp[site]) {
        return KT_SURFACE_FREEFORM;
    }
    const double zero = DOUBTS * field->doubts[site];
    if (fabs(k->major) <= zero) {
        return KT_SURFACE_PLANE;
    }
    const double equal = fmax(zero, CURVATURE_BIAS * fabs(k->major));
    if (fabs(k->minor) < equal) {
        return variation_at(field, graph, site) < CONE_VARIATION ? KT_SURFACE_CYLINDER : KT_SURFACE_CONE;
    }
    return fabs(k->major - k->minor) < equal ? KT_SURFACE_SPHERE : KT_SURFACE_FREEFORM;
}

static uint32_t bin_of(double curvature, double edge) {
    const double depth = fmin(fmax(-BINS_PER_OCTAVE * log2(fabs(curvature) * edge), 1), BINS * 0.5 - 2);
    return (uint32_t)depth + (curvature < 0 ? BINS / 2 : 0);
}

static void label_tori(uint32_t *kinds, const kt_curvature_field *field, const kt_graph *graph) {
    double edge = 0;
    for (uint32_t site = 0; site < graph->count; site++) {
        edge += kt_graph_spacing(graph, site) / graph->count;
    }
    uint32_t counts[BINS] = {0};
    for (uint32_t site = 0; site < graph->count; site++) {
        if (kinds[site] == KT_SURFACE_FREEFORM && !field->sharp[site]) {
            counts[bin_of(field->values[site].major, edge)]++;
        }
    }
    bool on_peak[BINS] = {false};
    for (uint32_t bin = 1; bin + 1 < BINS; bin++) {
        if (counts[bin] > LEAST_PEAK * graph->count && counts[bin] >= counts[bin - 1] &&
            counts[bin] >= counts[bin + 1]) {
            on_peak[bin - 1] = on_peak[bin] = on_peak[bin + 1] = true;
        }
    }
    for (uint32_t site = 0; site < graph->count; site++) {
        if (kinds[site] == KT_SURFACE_FREEFORM && !field->sharp[site] &&
            on_peak[bin_of(field->values[site].major, edge)]) {
            kinds[site] = KT_SURFACE_TORUS;
        }
    }
}

// Takes the connected sites of one kind out of `kinds`; returns how many.
static uint32_t take_connected(uint32_t *members, uint32_t *kinds, const kt_graph *graph, uint32_t first) {
    const uint32_t kind = kinds[first];
    uint32_t count = 1;
    members[0] = first;
    kinds[first] = KT_SURFACE_FREEFORM;
    for (uint32_t head = 0; head < count; head++) {
        const kt_indices ring = kt_graph_ring(graph, members[head]);
        for (uint32_t i = 0; i < ring.count; i++) {
            if (kinds[ring.items[i]] == kind) {
                kinds[ring.items[i]] = KT_SURFACE_FREEFORM;
                members[count++] = ring.items[i];
            }
        }
    }
    return count;
}

static bool fit_seed(kt_seed *seed, kt_surface_kind kind, kt_indices members, const kt_sites *sites,
                     const kt_curvature_field *field, double noise) {
    kt_sample_buffer buffer;
    buffer.count = members.count < KT_MOST_SAMPLES ? members.count : KT_MOST_SAMPLES;
    for (uint32_t i = 0; i < buffer.count; i++) {
        const uint32_t site = members.items[(size_t)i * members.count / buffer.count];
        buffer.points[i] = sites->graph.points[site];
        buffer.normals[i] = field->values[site].normal;
    }
    const kt_samples samples = {buffer.points, buffer.normals, buffer.count};
    if (!kt_fit_start(&seed->surface, kind, samples) ||
        kt_fit_refine(&seed->surface, samples, KT_FIT_ROUGHLY) >
            buffer.count * pow(MOST_SEED_RESIDUAL * noise, 2)) {
        return false;
    }
    seed->vertex = sites->vertices[members.items[members.count / 2]];
    seed->support = members.count * sites->size;
    return true;
}

static int larger_first(const void *a, const void *b) {
    const kt_seed *x = a;
    const kt_seed *y = b;
    return x->support != y->support ? (x->support < y->support ? 1 : -1)
                                    : (x->vertex > y->vertex) - (x->vertex < y->vertex);
}

static bool collect_seeds(kt_seed_list *seeds, const kt_sites *sites, const kt_curvature_field *field,
                          double noise, kt_arena *arena) {
    const kt_graph *graph = &sites->graph;
    uint32_t *kinds = KT_TAKE(arena, uint32_t, graph->count);
    uint32_t *members = KT_TAKE(arena, uint32_t, graph->count);
    if (arena->failed) {
        return false;
    }
#pragma omp parallel for schedule(static)
    for (uint32_t site = 0; site < graph->count; site++) {
        kinds[site] = kind_at(field, graph, site);
    }
    label_tori(kinds, field, graph);
    for (uint32_t site = 0; site < graph->count; site++) {
        const kt_surface_kind kind = (kt_surface_kind)kinds[site];
        if (kind == KT_SURFACE_FREEFORM) {
            continue;
        }
        const kt_indices connected = {members, take_connected(members, kinds, graph, site)};
        kt_seed seed;
        if (connected.count >= LEAST_SITES && fit_seed(&seed, kind, connected, sites, field, noise) &&
            !KT_PUSH(seeds, seed)) {
            return false;
        }
    }
    if (seeds->count) {
        qsort(seeds->items, seeds->count, sizeof *seeds->items, larger_first);
    }
    return true;
}

bool kt_find_curvature_seeds(kt_seed_list *seeds, const kt_graph *vertices, double noise) {
    kt_arena arena = {0};
    kt_sites sites;
    kt_curvature_field field;
    const bool found = kt_sites_make(&sites, vertices, &arena) &&
                       kt_measure_curvature(&field, &sites, noise, &arena) &&
                       collect_seeds(seeds, &sites, &field, noise, &arena);
    kt_arena_free(&arena);
    return found;
}

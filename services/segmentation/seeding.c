#include "services/segmentation/seeding.h"

#include "common/core/random.h"
#include "common/core/sort.h"
#include "services/segmentation/curvature_seeds.h"
#include "services/segmentation/quadric.h"

enum {
    // Each free vertex falls in about this many of the pieces tried.
    COVERAGE = 4,
    LEAST_FOR_QUADRIC = 12,
};

void kt_seed_by_curvature(kt_grower *grower) {
    kt_partition *partition = grower->partition;
    kt_seed_list seeds = {0};
    partition->failed |= !kt_find_curvature_seeds(&seeds, partition->graph, partition->scatter.deviation);
    for (size_t i = 0; i < seeds.count && !partition->failed; i++) {
        const kt_seed *seed = &seeds.items[i];
        if (partition->labels[seed->vertex] == KT_NONE) {
            kt_nearby nearby;
            kt_graph_nearby(&nearby, partition->graph, seed->vertex, KT_TWO_RINGS, INFINITY, NULL);
            kt_grow(grower, &(kt_sprout){.surface = seed->surface,
                                         .vertices = {nearby.nodes, nearby.count},
                                         .support = seed->support});
        }
    }
    KT_LIST_FREE(&seeds);
}

static bool gather_free(kt_nearby *nearby, const kt_partition *partition, uint32_t vertex, uint32_t size) {
    kt_graph_nearby(nearby, partition->graph, vertex, size, INFINITY, partition->labels);
    return nearby->count == size;
}

static double roughness_at(const kt_partition *partition, uint32_t vertex, uint32_t size) {
    kt_nearby nearby;
    if (!gather_free(&nearby, partition, vertex, size)) {
        return INFINITY;
    }
    const double variance = partition->scatter.deviation * partition->scatter.deviation;
    if (size >= LEAST_FOR_QUADRIC) {
        return kt_quadric_roughness(&nearby) / variance;
    }
    const kt_samples samples = {nearby.points, NULL, size};
    kt_surface plane;
    return kt_fit_start(&plane, KT_SURFACE_PLANE, samples)
               ? kt_fit_squares(&plane, samples) / (size - 3) / variance
               : INFINITY;
}

static void mark(uint8_t *tried, kt_indices vertices) {
    for (uint32_t i = 0; i < vertices.count; i++) {
        tried[vertices.items[i]] = 1;
    }
}

static kt_hints hints_around(const kt_partition *partition, kt_indices piece) {
    kt_hints hints = {.count = 0};
    uint32_t first = KT_NONE;
    for (uint32_t v = 0; v < piece.count; v++) {
        const kt_indices ring = kt_graph_ring(partition->graph, piece.items[v]);
        for (uint32_t i = 0; i < ring.count && hints.count < 2; i++) {
            const uint32_t label = partition->labels[ring.items[i]];
            if (label != KT_NONE && label != first) {
                first = label;
                hints.items[hints.count++] = *kt_patch_surface(partition, label);
            }
        }
    }
    return hints;
}

static bool try_piece(kt_grower *grower, uint8_t *tried, uint32_t vertex, uint32_t size) {
    const kt_partition *partition = grower->partition;
    kt_nearby nearby;
    if (tried[vertex] || partition->labels[vertex] != KT_NONE ||
        !gather_free(&nearby, partition, vertex, size)) {
        return false;
    }
    const kt_indices piece = {nearby.nodes, size};
    kt_sample_buffer buffer;
    buffer.count = 0;
    const kt_hints hints = hints_around(partition, piece);
    const kt_choice choice =
        kt_choose(kt_take_samples(&buffer, partition->graph, piece, size, partition->labels),
                  partition->scatter, &hints);
    const double freedom = (double)size - kt_surface_parameters(choice.surface.kind)->count;
    if (!(choice.misfit < kt_plausible_misfit(freedom) + kt_price(KT_SURFACE_CYLINDER) / 2)) {
        mark(tried, (kt_indices){nearby.nodes, size / COVERAGE});
        return false;
    }
    const bool added =
        kt_grow(grower, &(kt_sprout){choice.surface, piece, size, size <= KT_TWO_RINGS, hints});
    mark(tried, (kt_indices){grower->members, added ? 0 : grower->member_count});
    return added;
}

uint32_t kt_seed_free_vertices(kt_grower *grower, uint32_t size) {
    kt_partition *partition = grower->partition;
    KT_LIST(kt_ranked) candidates = {0}; // vertices, by their variance over the noise's
    uint8_t *tried = KT_NEW(uint8_t, partition->graph->count);
    partition->failed |= !tried;
    const uint32_t stride = 1 + size / (2 * COVERAGE);
    for (uint32_t v = 0; v < partition->graph->count && !partition->failed; v++) {
        if (partition->labels[v] == KT_NONE && kt_scramble(v) % stride == 0) {
            partition->failed |= !KT_PUSH(&candidates, (kt_ranked){0, v});
        }
    }
#pragma omp parallel for schedule(dynamic, 256)
    for (size_t i = 0; i < candidates.count; i++) {
        // Rounded, so that one piece gathered from two vertices ties, whatever the order of its sums.
        candidates.items[i].value = (float)roughness_at(partition, candidates.items[i].number, size);
    }
    const double freedom = size / 2.0;
    size_t count = 0;
    for (size_t i = 0; i < candidates.count; i++) {
        if (candidates.items[i].value < kt_plausible_misfit(freedom) / freedom) {
            candidates.items[count++] = candidates.items[i];
        }
    }
    kt_sort_rising(candidates.items, count);
    uint32_t added = 0;
    for (size_t i = 0; i < count && tried && !partition->failed; i++) {
        added += try_piece(grower, tried, candidates.items[i].number, size);
    }
    free(tried);
    KT_LIST_FREE(&candidates);
    return added;
}

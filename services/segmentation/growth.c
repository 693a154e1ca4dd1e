#include "services/segmentation/growth.h"

#include <string.h>

// A vertex joins within this many deviations, and leaves its patch for one that fits it nearly as well:
// where two surfaces agree, noise alone would otherwise leave the new one full of holes.
static const double TOLERANCE = 3;
static const double STEALING_SLACK = 2;

// Growth has stalled when a refit wins it less than this share of new vertices.
static const double LEAST_PROGRESS = 0.01;

enum {
    GROWTH_SAMPLES = 192,
    MOST_ROUNDS = 40,
};

// The low bits of a stamp. A vertex is tested once two of its neighbours are members, which keeps a surface
// from creeping along the curve where it cuts another.
typedef enum {
    TOUCHED = 1,
    REFUSED,
    MEMBER,
    STATES
} state;

void kt_grower_start(kt_grower *grower, kt_partition *partition) {
    *grower = (kt_grower){.partition = partition,
                          .stamps = KT_NEW(uint32_t, partition->graph->count),
                          .members = KT_NEW(uint32_t, partition->graph->count)};
    partition->failed |= !grower->stamps || !grower->members;
}

void kt_grower_free(kt_grower *grower) {
    free(grower->stamps);
    free(grower->members);
    KT_LIST_FREE(&grower->refused);
}

static void begin_attempt(kt_grower *grower) {
    if (grower->attempt > UINT32_MAX - 2 * STATES) {
        memset(grower->stamps, 0, grower->partition->graph->count * sizeof *grower->stamps);
        grower->attempt = 0;
    }
    grower->attempt += STATES;
    grower->member_count = grower->expanded_count = 0;
    grower->refused.count = 0;
}

static inline bool admits(const kt_partition *partition, const kt_surface *surface, uint32_t vertex) {
    const double residual = kt_residual_on(partition, surface, vertex);
    return fabs(residual) < TOLERANCE &&
           residual * residual < kt_vertex_cost(partition, vertex) + STEALING_SLACK;
}

static inline void admit(kt_grower *grower, uint32_t vertex) {
    grower->stamps[vertex] = grower->attempt + MEMBER;
    grower->members[grower->member_count++] = vertex;
}

static inline void test(kt_grower *grower, const kt_surface *surface, uint32_t vertex) {
    if (admits(grower->partition, surface, vertex)) {
        admit(grower, vertex);
    } else {
        grower->stamps[vertex] = grower->attempt + REFUSED;
        grower->partition->failed |= !KT_PUSH(&grower->refused, vertex);
    }
}

static void test_free_neighbours(kt_grower *grower, const kt_surface *surface, uint32_t vertex) {
    const kt_indices ring = kt_graph_ring(grower->partition->graph, vertex);
    for (uint32_t i = 0; i < ring.count; i++) {
        if (grower->partition->labels[ring.items[i]] == KT_NONE &&
            grower->stamps[ring.items[i]] <= grower->attempt + TOUCHED) {
            test(grower, surface, ring.items[i]);
        }
    }
}

static void spread(kt_grower *grower, const kt_surface *surface, uint64_t target, bool narrow) {
    const kt_partition *partition = grower->partition;
    const uint32_t attempt = grower->attempt;
    while (grower->expanded_count < grower->member_count && grower->member_count < target) {
        const uint32_t member = grower->members[grower->expanded_count++];
        const kt_indices ring = kt_graph_ring(partition->graph, member);
        if (narrow) {
            test_free_neighbours(grower, surface, member);
        }
        for (uint32_t i = 0; i < ring.count; i++) {
            const uint32_t vertex = ring.items[i];
            if (grower->stamps[vertex] == attempt + TOUCHED) {
                test(grower, surface, vertex);
            } else if (grower->stamps[vertex] < attempt) {
                grower->stamps[vertex] = attempt + TOUCHED;
                if (narrow) {
                    test_free_neighbours(grower, surface, vertex);
                }
            }
        }
    }
}

static void reconsider_refused(kt_grower *grower, const kt_surface *surface) {
    size_t kept = 0;
    for (size_t i = 0; i < grower->refused.count; i++) {
        const uint32_t vertex = grower->refused.items[i];
        if (admits(grower->partition, surface, vertex)) {
            admit(grower, vertex);
        } else {
            grower->refused.items[kept++] = vertex;
        }
    }
    grower->refused.count = kept;
}

// Members that a neighbour's vertices lent an early, loose fit would hold the later ones askew.
static void shed_outliers(kt_grower *grower, const kt_surface *surface) {
    kt_partition *partition = grower->partition;
    uint32_t kept = 0;
    const uint32_t expanded = grower->expanded_count;
    for (uint32_t i = 0; i < grower->member_count; i++) {
        const uint32_t vertex = grower->members[i];
        if (fabs(kt_residual_on(partition, surface, vertex)) < TOLERANCE) {
            grower->members[kept++] = vertex;
        } else {
            grower->stamps[vertex] = grower->attempt + REFUSED;
            grower->expanded_count -= i < expanded;
            partition->failed |= !KT_PUSH(&grower->refused, vertex);
        }
    }
    grower->member_count = kept;
}

// With `neighbours`, the kind is chosen afresh.
static kt_choice refit(const kt_grower *grower, const kt_surface *surface, const kt_hints *neighbours,
                       double *freedom) {
    const bool choose = neighbours != NULL;
    const kt_partition *partition = grower->partition;
    kt_sample_buffer buffer;
    buffer.count = 0;
    const kt_samples samples =
        kt_take_samples(&buffer, partition->graph, (kt_indices){grower->members, grower->member_count},
                        choose ? GROWTH_SAMPLES : 2 * GROWTH_SAMPLES, choose ? grower->stamps : NULL);
    *freedom = (double)samples.count;
    if (!neighbours) {
        return kt_keep(surface, samples, partition->scatter);
    }
    kt_hints hints = *neighbours;
    hints.items[hints.count++] = *surface;
    return kt_choose(samples, partition->scatter, &hints);
}

static bool grow_surface(kt_grower *grower, kt_surface *surface, const kt_sprout *sprout) {
    uint32_t chosen_at = grower->member_count;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const uint32_t before = grower->member_count;
        reconsider_refused(grower, surface);
        spread(grower, surface, before < sprout->support ? sprout->support : 2 * (uint64_t)before,
               sprout->narrow);
        const bool stalled = grower->member_count <= before * (1 + LEAST_PROGRESS);
        if (grower->member_count <= KT_MOST_PARAMETERS) {
            return grower->member_count > 0 && surface->kind == KT_SURFACE_PLANE;
        }
        if (stalled && grower->member_count <= chosen_at * (1 + 5 * LEAST_PROGRESS) && round > 0) {
            return true;
        }
        double freedom = 0;
        kt_choice choice = refit(grower, surface, stalled ? &sprout->neighbours : NULL, &freedom);
        bool chosen = stalled;
        if (!stalled && (choice.misfit > kt_plausible_misfit(freedom) || isinf(choice.cost))) {
            choice = refit(grower, &choice.surface, &sprout->neighbours, &freedom);
            chosen = true;
        }
        if (!isfinite(choice.cost)) {
            return false;
        }
        chosen_at = chosen ? grower->member_count : chosen_at;
        *surface = choice.surface;
        if (grower->member_count < KT_MOST_SAMPLES * 4) {
            shed_outliers(grower, surface);
        }
    }
    return true;
}

bool kt_grow(kt_grower *grower, const kt_sprout *sprout) {
    kt_partition *partition = grower->partition;
    kt_patch patch = {.surface = sprout->surface, .scattered = sprout->narrow, .changed = true};
    begin_attempt(grower);
    for (uint32_t i = 0; i < sprout->vertices.count; i++) {
        test(grower, &patch.surface, sprout->vertices.items[i]);
    }
    if (!grow_surface(grower, &patch.surface, sprout)) {
        return false;
    }
    const double price = kt_patch_price(partition, patch.surface.kind, grower->member_count);
    double gain = 0;
    for (uint32_t i = 0; i < grower->member_count && gain < price + KT_MOST_SAMPLES; i++) {
        const uint32_t vertex = grower->members[i];
        gain += kt_vertex_cost(partition, vertex) -
                kt_residual_cost(kt_residual_on(partition, &patch.surface, vertex));
    }
    if (gain <= price) {
        return false;
    }
    if (!KT_PUSH(&partition->patches, patch)) {
        partition->failed = true;
        return false;
    }
    const uint32_t label = (uint32_t)partition->patches.count - 1;
#pragma omp parallel for schedule(static) if (grower->member_count > 16 * KT_MOST_SAMPLES)
    for (uint32_t i = 0; i < grower->member_count; i++) {
        kt_assign(partition, grower->members[i], label);
    }
    return true;
}

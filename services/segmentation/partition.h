// The state of the search: vertices shared out among patches, each on one surface. Every move that changes it
// lowers one cost, in units of chi-squared: each vertex's squared residual, a price for each patch, and a
// price for each edge between two.
#ifndef KATACHI_SEGMENTATION_PARTITION_H
#define KATACHI_SEGMENTATION_PARTITION_H

#include "services/segmentation/choice.h"

// Of one vertex: an outlier costs KT_OUTLIER_COST, and one without a patch as much as 3.5 deviations.
#define KT_FREE_COST 12.0
// Of a patch, beyond its kind's price: as much as four vertices that nothing else explains.
#define KT_PATCH_COST 40.0
#define KT_CUT_COST 1.0

typedef struct {
    kt_surface surface;
    uint32_t first, count; // in kt_partition.members, as of the last kt_partition_index
    uint32_t fitted_count; // `count` when its kind was last chosen; 0 if it never was
    uint32_t whole_count;  // `fitted_count` when a split was last tried
    uint32_t cut_count;    // edges that leave it
    uint32_t flanks[2];    // the patches that it shares most edges with, the lower first; or KT_NONE
    bool scattered;        // so narrow that its vertices need not touch each other
    bool bridged;          // one face on both sides of a hole in the scan
    bool frozen;           // deep in a freeform face, where no move would change the result
    bool changed;          // since moves were last tried on it
} kt_patch;

// The edges between two patches.
typedef struct {
    uint32_t patches[2];
    uint32_t edge_count;
    double angle; // radians between the surfaces' normals, the mean over those edges
} kt_contact;

typedef struct {
    const kt_graph *graph;
    kt_scatter scatter;
    double edge;
    uint32_t *labels;  // per vertex: its patch, or KT_NONE
    float *residuals;  // per vertex with a patch: in deviations of the noise
    uint32_t *members; // vertices, patch by patch
    KT_LIST(kt_patch) patches;
    // As of the last kt_partition_index.
    kt_index_list border;         // the vertices that have a neighbour with another label
    KT_LIST(kt_contact) contacts; // ordered by their patches, each pair both ways round
    kt_index_list first_contacts; // per patch, and one more
    bool failed;                  // memory ran out; the partition is still safe to use and free
} kt_partition;

// Every vertex starts free.
void kt_partition_start(kt_partition *partition, const kt_graph *graph, kt_scatter scatter, double edge);
void kt_partition_free(kt_partition *partition);

// Makes each connected piece a patch of its own, drops the empty ones, and lists members and contacts.
void kt_partition_index(kt_partition *partition);

// Refits every patch, and chooses the kind again where a patch has changed. Needs the index.
void kt_partition_refit(kt_partition *partition);

// Assigns a patch's members to `heir`: KT_NONE frees them, and the patch itself renews their residuals.
void kt_give_patch(kt_partition *partition, uint32_t patch, uint32_t heir);

// The patch's own surface, then those of the neighbours that it shares most edges with.
kt_hints kt_partition_hints(const kt_partition *partition, uint32_t patch);

static inline kt_indices kt_patch_members(const kt_partition *partition, uint32_t patch) {
    const kt_patch *p = &partition->patches.items[patch];
    return (kt_indices){partition->members + p->first, p->count};
}

// About how many vertices wide a patch is: each vertex on a strip's two sides has two edges that leave it.
static inline double kt_patch_rows(const kt_patch *patch) {
    return patch->cut_count ? 4.0 * patch->count / patch->cut_count : INFINITY;
}

static inline const kt_surface *kt_patch_surface(const kt_partition *partition, uint32_t patch) {
    return &partition->patches.items[patch].surface;
}

// A wave across a patch is worth no more for its size; but a large patch that fits is worth keeping.
static inline double kt_patch_price(const kt_partition *partition, kt_surface_kind kind, uint32_t count) {
    return KT_PATCH_COST * kt_markup(partition->scatter, count) + kt_price(kind);
}

static inline double kt_residual_on(const kt_partition *partition, const kt_surface *surface,
                                    uint32_t vertex) {
    return kt_surface_distance(surface, partition->graph->points[vertex]) / partition->scatter.deviation;
}

static inline double kt_residual_cost(double residual) {
    return residual * residual < KT_OUTLIER_COST ? residual * residual : KT_OUTLIER_COST;
}

static inline double kt_vertex_cost(const kt_partition *partition, uint32_t vertex) {
    return partition->labels[vertex] == KT_NONE ? KT_FREE_COST
                                                : kt_residual_cost(partition->residuals[vertex]);
}

static inline void kt_assign(kt_partition *partition, uint32_t vertex, uint32_t patch) {
    partition->labels[vertex] = patch;
    if (patch != KT_NONE) {
        partition->residuals[vertex] =
            (float)kt_residual_on(partition, kt_patch_surface(partition, patch), vertex);
    }
}

#endif

#include "services/segmentation/scan_search.h"

#include "services/segmentation/borders.h"
#include "services/segmentation/leftovers.h"
#include "services/segmentation/merging.h"
#include "services/segmentation/seams.h"
#include "services/segmentation/seeding.h"
#include "services/segmentation/splitting.h"
#include "services/segmentation/triangle_labels.h"

// In vertices. The smallest determines a plane and no more.
static const uint32_t WIDE_PIECES[] = {96, 40, 20};
static const uint32_t NARROW_PIECES[] = {40, 20, 12, 7};

// No surface is taken to be truer than this share of an edge, however smooth the mesh.
static const double LEAST_NOISE = 0.002;

enum {
    MOST_TIDYING_ROUNDS = 12,
    MOST_REFINING_ROUNDS = 4,
};

static void reindex_after(kt_partition *partition, uint32_t changes) {
    if (changes) {
        kt_partition_index(partition);
    }
}

static void tidy(kt_partition *partition) {
    kt_partition_index(partition);
    for (int round = 0; round < MOST_TIDYING_ROUNDS && !partition->failed; round++) {
        kt_relax_borders(partition);
        kt_settle_borders(partition);
        kt_partition_index(partition);
        kt_partition_refit(partition);
        const uint32_t merged = kt_merge_patches(partition);
        reindex_after(partition, merged);
        const uint32_t dissolved = kt_dissolve_patches(partition);
        reindex_after(partition, dissolved);
        if (merged + dissolved == 0) {
            break;
        }
    }
}

static uint32_t seed_pieces(kt_grower *grower, const uint32_t *sizes, size_t count) {
    uint32_t added = 0;
    for (size_t i = 0; i < count && !grower->partition->failed; i++) {
        added += kt_seed_free_vertices(grower, sizes[i]);
    }
    return added;
}

// Returns how many patches were added or changed.
static uint32_t refine(kt_grower *grower) {
    kt_partition *partition = grower->partition;
    uint32_t changes = kt_split_patches(partition);
    if (changes) {
        kt_partition_index(partition);
        kt_relax_borders(partition);
        kt_partition_index(partition);
    }
    changes += kt_seed_seams(grower);
    changes += seed_pieces(grower, NARROW_PIECES, KT_COUNT_OF(NARROW_PIECES));
    if (changes) {
        tidy(partition);
    }
    return changes;
}

static void clear_leftovers(kt_partition *partition) {
    for (int round = 0; round < MOST_REFINING_ROUNDS && !partition->failed; round++) {
        const uint32_t freed = kt_free_rounded_edges(partition);
        if (!freed && round > 0) {
            break;
        }
        reindex_after(partition, freed);
        kt_absorb_leftovers(partition);
        kt_partition_index(partition);
    }
}

bool kt_search_scan(kt_labelling *labelling, const kt_manifold *manifold, const kt_graph *graph,
                    kt_scales scales, kt_progress *progress) {
    kt_partition partition;
    kt_partition_start(&partition, graph,
                       fmax(scales.noise, fmax(LEAST_NOISE * scales.edge, scales.rounding)), scales.edge);
    kt_grower grower;
    kt_grower_start(&grower, &partition);
    kt_progress_report(progress, "measuring curvature", 0.1);
    if (!partition.failed) {
        kt_seed_by_curvature(&grower);
    }
    kt_progress_report(progress, "growing regions", 0.3);
    seed_pieces(&grower, WIDE_PIECES, KT_COUNT_OF(WIDE_PIECES));
    kt_progress_report(progress, "settling borders", 0.4);
    tidy(&partition);
    for (int round = 0; round < MOST_REFINING_ROUNDS && !partition.failed; round++) {
        kt_progress_report(progress, "finding small faces", 0.55 + 0.2 * round / MOST_REFINING_ROUNDS);
        if (!refine(&grower)) {
            break;
        }
    }
    kt_grower_free(&grower);
    kt_progress_report(progress, "labelling triangles", 0.75);
    while (!partition.failed && kt_merge_across_gaps(&partition, manifold)) {
        kt_partition_index(&partition);
    }
    clear_leftovers(&partition);
    const bool done = !partition.failed && kt_label_triangles(labelling, &partition, manifold);
    kt_partition_free(&partition);
    return done;
}

#include "services/segmentation/scan_search.h"

#include "services/segmentation/borders.h"
#include "services/segmentation/coaxial.h"
#include "services/segmentation/freeform.h"
#include "services/segmentation/leftovers.h"
#include "services/segmentation/merging.h"
#include "services/segmentation/seams.h"
#include "services/segmentation/seeding.h"
#include "services/segmentation/splitting.h"
#include "services/segmentation/triangle_labels.h"
#include "services/segmentation/waviness.h"

// In vertices. The smallest determines a plane and no more.
static const uint32_t WIDE_PIECES[] = {96, 40, 20};
static const uint32_t NARROW_PIECES[] = {40, 20, 12, 7};

enum {
    MOST_TIDYING_ROUNDS = 12,
    MOST_REFINING_ROUNDS = 4,
    FREEZING_PERIOD = 3,
};

static void reindex_after(kt_partition *partition, uint32_t changes) {
    if (changes) {
        kt_partition_index(partition);
    }
}

static void tidy(kt_partition *partition) {
    for (int round = 0; round < MOST_TIDYING_ROUNDS && !partition->failed; round++) {
        kt_relax_borders(partition);
        kt_settle_borders(partition);
        kt_partition_index(partition);
        kt_partition_refit(partition);
        // Only a freeform face keeps the tidying going this long.
        if (round % FREEZING_PERIOD == FREEZING_PERIOD - 1) {
            kt_freeze_patchworks(partition);
        }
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
    uint32_t changes = 0;
    // A patch over three faces needs both passes before its kind is chosen again.
    for (int pass = 0; pass < 2; pass++) {
        const uint32_t split = kt_split_patches(partition);
        if (!split) {
            break;
        }
        changes += split;
        kt_partition_index(partition);
        kt_relax_borders(partition);
        kt_partition_index(partition);
    }
    changes += kt_seed_seams(grower);
    changes += seed_pieces(grower, NARROW_PIECES, KT_COUNT_OF(NARROW_PIECES));
    if (changes) {
        kt_partition_index(partition);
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

static bool join_patchworks(kt_labelling *labelling, const kt_partition *partition, const kt_mesh *mesh) {
    const size_t count = partition->patches.count;
    uint32_t *labels = KT_NEW(uint32_t, count);
    bool *freeform = KT_NEW(bool, count);
    const bool done = labels && freeform && kt_label_patchworks(labels, freeform, partition);
    bool any = false;
    for (size_t p = 0; p < count && done; p++) {
        if (freeform[p]) {
            labelling->surfaces.items[p] = (kt_surface){.kind = KT_SURFACE_FREEFORM};
            any = true;
        }
    }
    for (uint32_t t = 0; t < mesh->triangle_count && any; t++) {
        labelling->labels[t] =
            labelling->labels[t] < count ? labels[labelling->labels[t]] : labelling->labels[t];
    }
    free(labels);
    free(freeform);
    return done;
}

static void grow_wide_faces(kt_partition *partition, const kt_graph *graph, kt_scatter scatter, double edge) {
    kt_partition_start(partition, graph, scatter, edge);
    kt_grower grower;
    kt_grower_start(&grower, partition);
    if (!partition->failed) {
        kt_seed_by_curvature(&grower);
    }
    seed_pieces(&grower, WIDE_PIECES, KT_COUNT_OF(WIDE_PIECES));
    kt_grower_free(&grower);
    kt_partition_index(partition);
}

// With the noise alone as the scatter, unless the scan turns out to be wavy.
static void start_partition(kt_partition *partition, const kt_graph *graph, kt_scales scales,
                            kt_progress *progress) {
    *partition = (kt_partition){0};
    if (!kt_is_smoothed(scales)) {
        grow_wide_faces(partition, graph, kt_white_scatter(scales), scales.edge);
        if (partition->failed || !kt_is_wavy(partition)) {
            return;
        }
        kt_partition_free(partition);
    }
    kt_progress_report(progress, "measuring waviness", 0.25);
    kt_scatter scatter;
    partition->failed = !kt_measure_wavy_scatter(&scatter, graph, scales);
    if (!partition->failed) {
        grow_wide_faces(partition, graph, scatter, scales.edge);
    }
}

bool kt_search_scan(kt_labelling *labelling, const kt_manifold *manifold, const kt_graph *graph,
                    kt_scales scales, kt_progress *progress) {
    kt_progress_report(progress, "growing regions", 0.1);
    kt_partition partition;
    start_partition(&partition, graph, scales, progress);
    if (partition.failed) {
        kt_partition_free(&partition);
        return false;
    }
    kt_grower grower;
    kt_grower_start(&grower, &partition);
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

    kt_pool_coaxial_patches(&partition);
    clear_leftovers(&partition);
    const bool done = !partition.failed && kt_label_triangles(labelling, &partition, manifold) &&
                      join_patchworks(labelling, &partition, &manifold->mesh);
    kt_partition_free(&partition);
    return done;
}

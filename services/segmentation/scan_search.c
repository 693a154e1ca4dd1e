#include "services/segmentation/scan_search.h"

#include "services/segmentation/borders.h"
#include "services/segmentation/leftovers.h"
#include "services/segmentation/merging.h"
#include "services/segmentation/seeding.h"
#include "services/segmentation/triangle_labels.h"

// In vertices. The smallest determines a plane and no more.
static const uint32_t PIECE_SIZES[] = {96, 40, 20, 12, 7};

// No surface is taken to be truer than this share of an edge, however smooth the mesh.
static const double LEAST_NOISE = 0.002;

enum {
    MOST_TIDYING_ROUNDS = 12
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

bool kt_search_scan(kt_labelling *labelling, const kt_mesh *mesh, const kt_graph *graph, kt_scales scales,
                    kt_progress *progress) {
    kt_partition partition;
    kt_partition_start(&partition, graph,
                       fmax(scales.noise, fmax(LEAST_NOISE * scales.edge, scales.rounding)), scales.edge);
    kt_grower grower;
    kt_grower_start(&grower, &partition);
    kt_progress_report(progress, "measuring curvature", 0.1);
    if (!partition.failed) {
        kt_seed_by_curvature(&grower);
    }
    const size_t size_count = KT_COUNT_OF(PIECE_SIZES);
    for (size_t i = 0; i < size_count && !partition.failed; i++) {
        kt_progress_report(progress, "growing regions", 0.3 + 0.3 * (double)i / (double)size_count);
        kt_seed_free_vertices(&grower, PIECE_SIZES[i]);
    }
    kt_progress_report(progress, "settling borders", 0.6);
    tidy(&partition);
    uint32_t added = 0;
    for (size_t i = 1; i < size_count && !partition.failed; i++) {
        added += kt_seed_free_vertices(&grower, PIECE_SIZES[i]);
    }
    if (added) {
        tidy(&partition);
    }
    kt_grower_free(&grower);
    if (!partition.failed) {
        kt_absorb_leftovers(&partition);
        kt_partition_index(&partition);
    }
    const bool done = !partition.failed && kt_label_triangles(labelling, &partition, mesh);
    kt_partition_free(&partition);
    return done;
}

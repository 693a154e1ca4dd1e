#include "services/segmentation/seams.h"

#include <string.h>

enum {
    LEAST_SEAM = 6, // vertices
    SEAM_SAMPLES = 256,
};

// A seam may be rougher than noise by this factor in variance, since some of it is its neighbours'.
static const double ROUGHEST_SEAM = 2;

typedef struct {
    uint32_t patches[2]; // the lower first
    uint32_t taken;      // 0 for a free vertex, which then sorts first
    uint32_t vertex;
} stitch;

static int by_seam(const void *a, const void *b) {
    const stitch *x = a;
    const stitch *y = b;
    const uint32_t left[] = {x->patches[0], x->patches[1], x->taken, x->vertex};
    const uint32_t right[] = {y->patches[0], y->patches[1], y->taken, y->vertex};
    int k = 0;
    while (k < 3 && left[k] == right[k]) {
        k++;
    }
    return (left[k] > right[k]) - (left[k] < right[k]);
}

// False unless the vertex and its neighbours have exactly two patches among them.
static bool stitch_at(stitch *result, const kt_partition *partition, uint32_t vertex) {
    uint32_t found[2] = {partition->labels[vertex], KT_NONE};
    const kt_indices ring = kt_graph_ring(partition->graph, vertex);
    for (uint32_t i = 0; i < ring.count; i++) {
        const uint32_t label = partition->labels[ring.items[i]];
        if (label == KT_NONE || label == found[0] || label == found[1]) {
            continue;
        }
        if (found[1] != KT_NONE) {
            return false;
        }
        found[found[0] != KT_NONE] = label;
    }
    const bool swapped = found[1] < found[0];
    *result = (stitch){{found[swapped], found[!swapped]}, partition->labels[vertex] != KT_NONE, vertex};
    return found[1] != KT_NONE && !partition->patches.items[found[0]].frozen &&
           !partition->patches.items[found[1]].frozen;
}

static bool try_seam(kt_grower *grower, kt_indices vertices, const uint32_t patches[2]) {
    const kt_partition *partition = grower->partition;
    const double count = vertices.count;
    double cost = 0;
    for (uint32_t i = 0; i < vertices.count; i++) {
        cost += kt_vertex_cost(partition, vertices.items[i]);
    }
    if (vertices.count < LEAST_SEAM || cost < kt_plausible_misfit(count) + KT_PATCH_COST / 2) {
        return false;
    }
    const kt_hints hints = {
        {*kt_patch_surface(partition, patches[0]), *kt_patch_surface(partition, patches[1])}, 2};
    kt_sample_buffer buffer;
    buffer.count = 0;
    const kt_samples samples =
        kt_take_samples(&buffer, partition->graph, vertices, SEAM_SAMPLES, partition->labels);
    const kt_choice choice = kt_choose(samples, partition->scatter, &hints);
    return choice.misfit / (double)samples.count < fmin(ROUGHEST_SEAM, cost / count) &&
           kt_grow(grower, &(kt_sprout){choice.surface, vertices, vertices.count, true, hints});
}

uint32_t kt_seed_seams(kt_grower *grower) {
    kt_partition *partition = grower->partition;
    stitch *stitches = KT_NEW(stitch, partition->border.count);
    uint32_t *vertices = KT_NEW(uint32_t, partition->border.count);
    uint32_t added = 0;
    uint32_t count = 0;
    if (stitches && vertices) {
        for (size_t b = 0; b < partition->border.count; b++) {
            count += stitch_at(&stitches[count], partition, partition->border.items[b]);
        }
        qsort(stitches, count, sizeof *stitches, by_seam);
    }
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        const uint32_t *patches = stitches[first].patches;
        uint32_t free_count = 0;
        for (; end < count && memcmp(stitches[end].patches, patches, sizeof stitches->patches) == 0; end++) {
            vertices[end - first] = stitches[end].vertex;
            free_count += !stitches[end].taken;
        }
        added += try_seam(grower, (kt_indices){vertices, free_count}, patches) ||
                 try_seam(grower, (kt_indices){vertices, end - first}, patches);
    }
    partition->failed |= !stitches || !vertices;
    free(stitches);
    free(vertices);
    return added;
}

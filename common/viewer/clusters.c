#include "common/viewer/clusters.h"

#include "common/core/sort.h"
#include "common/geometry/morton.h"

bool kt_clusters_start(kt_clusters *clusters, kt_arena *arena, const kt_vec3 *vertices, uint32_t count) {
    *clusters =
        (kt_clusters){vertices, count, KT_TAKE(arena, uint64_t, count), KT_TAKE(arena, uint32_t, count)};
    uint64_t *spare = KT_TAKE(arena, uint64_t, count);
    if (arena->failed) {
        return false;
    }
    const kt_morton_grid grid = kt_morton_grid_around(kt_box_of(vertices, count));
    for (uint32_t v = 0; v < count; v++) {
        clusters->keyed[v] = kt_keyed(kt_morton_key(&grid, vertices[v]), v);
    }
    kt_sort_keyed(clusters->keyed, spare, count);
    return true;
}

static uint32_t most_central(const kt_vec3 *vertices, const uint64_t *cell, uint32_t count) {
    kt_vec3 mean = {0, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        mean = kt_add_scaled(mean, vertices[kt_keyed_number(cell[i])], 1.0 / count);
    }
    uint32_t best = kt_keyed_number(cell[0]);
    double least = INFINITY;
    for (uint32_t i = 0; i < count; i++) {
        const double distance = kt_distance(vertices[kt_keyed_number(cell[i])], mean);
        best = distance < least ? kt_keyed_number(cell[i]) : best;
        least = fmin(least, distance);
    }
    return best;
}

void kt_clusters_choose(kt_clusters *clusters, int grid) {
    const uint64_t *keyed = clusters->keyed;
    for (uint32_t start = 0, end = 0; start < clusters->count; start = end) {
        const uint32_t cell = kt_keyed_key(keyed[start]) >> 3 * grid;
        while (end < clusters->count && kt_keyed_key(keyed[end]) >> 3 * grid == cell) {
            end++;
        }
        const uint32_t stand_in = most_central(clusters->vertices, keyed + start, end - start);
        for (uint32_t i = start; i < end; i++) {
            clusters->stand_ins[kt_keyed_number(keyed[i])] = stand_in;
        }
    }
}

bool kt_clusters_move(const kt_clusters *clusters, kt_triangle *triangle) {
    uint32_t *corners = triangle->corners;
    for (int k = 0; k < 3; k++) {
        corners[k] = clusters->stand_ins[corners[k]];
    }
    return corners[0] != corners[1] && corners[1] != corners[2] && corners[2] != corners[0];
}

uint32_t kt_clusters_count_left(const kt_clusters *clusters, const kt_triangle *triangles, uint32_t count) {
    uint32_t left = 0;
    for (uint32_t t = 0; t < count; t++) {
        kt_triangle triangle = triangles[t];
        left += kt_clusters_move(clusters, &triangle);
    }
    return left;
}

// A k-d tree over points. Queries are safe from many threads at once.
#ifndef KATACHI_GEOMETRY_POINT_INDEX_H
#define KATACHI_GEOMETRY_POINT_INDEX_H

#include "common/core/error.h"
#include "common/core/memory.h"
#include "common/geometry/mesh.h"

enum {
    KT_MOST_NEIGHBOURS = 16
};

typedef struct {
    struct kt_indexed_point *points;
    KT_LIST(struct kt_point_node) nodes;
} kt_point_index;

// Nearest first.
typedef struct {
    uint32_t count;
    uint32_t numbers[KT_MOST_NEIGHBOURS];
    double squared_distances[KT_MOST_NEIGHBOURS];
} kt_neighbours;

// Copies the points. With `included`, only those for which it is set; they keep their numbers.
bool kt_point_index_build(kt_point_index *index, const kt_vec3 *points, const bool *included, uint32_t count,
                          kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_point_index_free(kt_point_index *index);

// Up to `wanted` points within `reach`, which may be INFINITY. A point at `place` itself is among them.
kt_neighbours kt_point_index_near(const kt_point_index *index, kt_vec3 place, uint32_t wanted, double reach);

#endif

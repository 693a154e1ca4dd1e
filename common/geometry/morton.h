// The Z-order curve: points that are near along it are near in space.
#ifndef KATACHI_GEOMETRY_MORTON_H
#define KATACHI_GEOMETRY_MORTON_H

#include <stdint.h>

#include "common/geometry/box.h"

// A cube of 1024 cells a side.
typedef struct {
    kt_vec3 low;
    double cells_per_length; // 0 if the box is a point
} kt_morton_grid;

static inline kt_morton_grid kt_morton_grid_around(kt_box box) {
    const kt_vec3 size = kt_sub(box.high, box.low);
    const double scale = 1023.5 / fmax(size.x, fmax(size.y, size.z));
    return (kt_morton_grid){box.low, isfinite(scale) ? scale : 0};
}

static inline uint32_t kt_morton_spread(double cell) {
    uint32_t bits = (uint32_t)cell;
    bits = (bits | bits << 16) & 0x030000ffU;
    bits = (bits | bits << 8) & 0x0300f00fU;
    bits = (bits | bits << 4) & 0x030c30c3U;
    return (bits | bits << 2) & 0x09249249U;
}

// The point must lie in the grid's box.
static inline uint32_t kt_morton_key(const kt_morton_grid *grid, kt_vec3 point) {
    const kt_vec3 cell = kt_scale(kt_sub(point, grid->low), grid->cells_per_length);
    return kt_morton_spread(cell.x) | kt_morton_spread(cell.y) << 1 | kt_morton_spread(cell.z) << 2;
}

#endif

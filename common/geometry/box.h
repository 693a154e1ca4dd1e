// Boxes along the axes.
#ifndef KATACHI_GEOMETRY_BOX_H
#define KATACHI_GEOMETRY_BOX_H

#include <stdbool.h>
#include <stddef.h>

#include "common/geometry/vec3.h"

typedef struct {
    kt_vec3 low, high;
} kt_box;

static inline kt_box kt_box_empty(void) {
    return (kt_box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline kt_box kt_box_join(kt_box a, kt_box b) {
    return (kt_box){{a.low.x < b.low.x ? a.low.x : b.low.x, a.low.y < b.low.y ? a.low.y : b.low.y,
                     a.low.z < b.low.z ? a.low.z : b.low.z},
                    {a.high.x > b.high.x ? a.high.x : b.high.x, a.high.y > b.high.y ? a.high.y : b.high.y,
                     a.high.z > b.high.z ? a.high.z : b.high.z}};
}

static inline kt_box kt_box_add(kt_box box, kt_vec3 point) {
    return kt_box_join(box, (kt_box){point, point});
}

// Without points, the origin alone.
static inline kt_box kt_box_of(const kt_vec3 *points, size_t count) {
    kt_box box = count ? kt_box_empty() : (kt_box){{0, 0, 0}, {0, 0, 0}};
    for (size_t i = 0; i < count; i++) {
        box = kt_box_add(box, points[i]);
    }
    return box;
}

static inline kt_vec3 kt_box_centre(kt_box box) {
    return kt_scale(kt_add(box.low, box.high), 0.5);
}

static inline double kt_box_diagonal(kt_box box) {
    return kt_distance(box.low, box.high);
}

static inline bool kt_box_holds(kt_box outer, kt_box inner) {
    return outer.low.x <= inner.low.x && outer.low.y <= inner.low.y && outer.low.z <= inner.low.z &&
           outer.high.x >= inner.high.x && outer.high.y >= inner.high.y && outer.high.z >= inner.high.z;
}

static inline bool kt_box_is_void(kt_box box) {
    return !(box.low.x <= box.high.x && box.low.y <= box.high.y && box.low.z <= box.high.z);
}

static inline kt_box kt_box_grown(kt_box box, double margin) {
    const kt_vec3 step = {margin, margin, margin};
    const kt_box grown = {kt_sub(box.low, step), kt_add(box.high, step)};
    return kt_box_is_void(grown) ? kt_box_empty() : grown;
}

static inline kt_box kt_box_common(kt_box a, kt_box b) {
    const kt_box box = {{fmax(a.low.x, b.low.x), fmax(a.low.y, b.low.y), fmax(a.low.z, b.low.z)},
                        {fmin(a.high.x, b.high.x), fmin(a.high.y, b.high.y), fmin(a.high.z, b.high.z)}};
    return kt_box_is_void(box) ? kt_box_empty() : box;
}

// Bits 0, 1 and 2 of `corner` choose the high end of x, y and z.
static inline kt_vec3 kt_box_corner(kt_box box, int corner) {
    return (kt_vec3){(corner & 1 ? box.high : box.low).x, (corner & 2 ? box.high : box.low).y,
                     (corner & 4 ? box.high : box.low).z};
}

#endif

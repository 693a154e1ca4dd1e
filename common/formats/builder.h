// Collects the vertices and polygons that a reader finds, in either order, and makes a kt_mesh of them.
// Its errors give the cause; the reader adds the place.
#ifndef KATACHI_FORMATS_BUILDER_H
#define KATACHI_FORMATS_BUILDER_H

#include "common/core/error.h"
#include "common/core/memory.h"
#include "common/geometry/mesh.h"

// A million kilometres: anything larger is damage, and its powers would overflow.
#define KT_MAX_COORDINATE 1e12

typedef struct {
    uint32_t first_triangle, corner_count;
} kt_builder_polygon;

// Start from {0}.
typedef struct {
    KT_LIST(kt_vec3) vertices;
    KT_LIST(kt_triangle) triangles;
    KT_LIST(kt_builder_polygon) polygons;             // held as fans until the vertices are known
    uint32_t first_corner, last_corner, corner_count; // of the face being read
    double unit;                                      // millimetres in one unit, if the file says; else 0
    bool refuses_misses;
    uint32_t miss_count; // of those dropped
} kt_builder;

static inline bool kt_point_is_sound(kt_vec3 point) {
    return fabs(point.x) <= KT_MAX_COORDINATE && fabs(point.y) <= KT_MAX_COORDINATE &&
           fabs(point.z) <= KT_MAX_COORDINATE;
}

bool kt_point_check(kt_vec3 point, kt_error *error);

// Makes room for this many in all. The reader has checked the counts against the file's size.
bool kt_builder_reserve(kt_builder *builder, uint64_t vertex_count, uint64_t triangle_count, kt_error *error);

// A point that is not a number is let in, as scanners mark a miss with one; no face may use it.
bool kt_builder_add_vertex(kt_builder *builder, kt_vec3 point, kt_error *error);

// `vertex` counts from 0, and may be one that is still to come.
bool kt_builder_add_corner(kt_builder *builder, uint32_t vertex, kt_error *error);

// A face of fewer than three corners adds nothing.
bool kt_builder_end_face(kt_builder *builder, kt_error *error);

// Checks the indices, drops the misses and triangulates the polygons. The arrays pass to `mesh`.
bool kt_builder_finish(kt_mesh *mesh, kt_builder *builder, kt_error *error);

void kt_builder_free(kt_builder *builder);

#endif

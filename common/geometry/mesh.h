// Triangle meshes: as a file gives them (kt_mesh), and repaired, with adjacency (kt_manifold).
#ifndef KATACHI_GEOMETRY_MESH_H
#define KATACHI_GEOMETRY_MESH_H

#include <stdint.h>

#include "common/core/error.h"
#include "common/geometry/vec3.h"

#define KT_NONE UINT32_MAX
// Keeps every half-edge's number within 32 bits.
#define KT_MAX_TRIANGLES 1000000000U

typedef struct {
    uint32_t corners[3]; // anticlockwise seen from outside
} kt_triangle;

// Millimetres. A point cloud has no triangles.
typedef struct {
    kt_vec3 *vertices;
    kt_triangle *triangles;
    uint32_t vertex_count, triangle_count;
} kt_mesh;

// A consistently oriented manifold, perhaps with boundary and several shells. Every vertex is used, and
// its triangles form one fan. Vertices and triangles that are near in space are near in the arrays.
// Half-edge 3 * t + k runs from corner k of triangle t to the next corner.
typedef struct {
    kt_mesh mesh;
    uint32_t *twins;       // per half-edge: the opposite one, or KT_NONE on the boundary
    uint32_t *from_source; // per triangle of the source mesh: its triangle here, or KT_NONE if dropped
    uint32_t source_triangle_count;
} kt_manifold;

// The copy owns its arrays. On failure it is left zeroed.
bool kt_mesh_copy(kt_mesh *copy, const kt_mesh *mesh, kt_error *error);

// Both accept a zeroed struct and leave one.
void kt_mesh_free(kt_mesh *mesh);
void kt_manifold_free(kt_manifold *manifold);

static inline uint32_t kt_half_edge_next(uint32_t half_edge) {
    return half_edge % 3 == 2 ? half_edge - 2 : half_edge + 1;
}

static inline uint32_t kt_half_edge_previous(uint32_t half_edge) {
    return half_edge % 3 == 0 ? half_edge + 2 : half_edge - 1;
}

static inline uint32_t kt_half_edge_tail(const kt_mesh *mesh, uint32_t half_edge) {
    return mesh->triangles[half_edge / 3].corners[half_edge % 3];
}

static inline uint32_t kt_half_edge_head(const kt_mesh *mesh, uint32_t half_edge) {
    return kt_half_edge_tail(mesh, kt_half_edge_next(half_edge));
}

static inline kt_vec3 kt_triangle_corner(const kt_mesh *mesh, uint32_t triangle, int corner) {
    return mesh->vertices[mesh->triangles[triangle].corners[corner]];
}

// The outward normal, twice the triangle's area long.
static inline kt_vec3 kt_triangle_cross(const kt_mesh *mesh, uint32_t triangle) {
    const kt_vec3 first = kt_triangle_corner(mesh, triangle, 0);
    return kt_cross(kt_sub(kt_triangle_corner(mesh, triangle, 1), first),
                    kt_sub(kt_triangle_corner(mesh, triangle, 2), first));
}

static inline double kt_triangle_area(const kt_mesh *mesh, uint32_t triangle) {
    return kt_length(kt_triangle_cross(mesh, triangle)) / 2;
}

static inline double kt_triangle_longest_side(const kt_mesh *mesh, uint32_t triangle) {
    double longest = 0;
    for (int k = 0; k < 3; k++) {
        longest = fmax(longest, kt_distance(kt_triangle_corner(mesh, triangle, k),
                                            kt_triangle_corner(mesh, triangle, (k + 1) % 3)));
    }
    return longest;
}

static inline kt_vec3 kt_triangle_centre(const kt_mesh *mesh, uint32_t triangle) {
    const kt_vec3 two = kt_add(kt_triangle_corner(mesh, triangle, 0), kt_triangle_corner(mesh, triangle, 1));
    return kt_scale(kt_add(two, kt_triangle_corner(mesh, triangle, 2)), 1.0 / 3);
}

#endif

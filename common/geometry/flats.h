// A mesh's planar faces: the connected sets of triangles that lie in one plane. A turned copy in single
// precision is never exactly coplanar, so they are found within a tolerance.
#ifndef KATACHI_GEOMETRY_FLATS_H
#define KATACHI_GEOMETRY_FLATS_H

#include "common/core/error.h"
#include "common/geometry/mesh.h"

// Flats that meet at less are facets of one curved surface. No usual chamfer or polygon has this angle.
#define KT_SHARP_ANGLE (33 * KT_DEGREE)

typedef struct {
    kt_vec3 point;
    kt_vec3 normal; // unit and outward; zero for a flat without area
} kt_plane;

static inline double kt_plane_height(kt_plane plane, kt_vec3 point) {
    return kt_dot(kt_sub(point, plane.point), plane.normal);
}

typedef struct {
    uint32_t *labels; // per triangle: its flat
    kt_plane *planes;
    uint32_t count;
    kt_vec3 centre;   // of the mesh's surface
    double size;      // twice the greatest distance of a vertex from `centre`: the same in any pose
    double tolerance; // how far a vertex may lie from its flat's plane
} kt_flats;

// On failure `flats` is left zeroed.
bool kt_flats_find(kt_flats *flats, const kt_manifold *manifold, kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_flats_free(kt_flats *flats);

enum {
    KT_LEAST_SCAN_TRIANGLES = 5000
};

// Whether the mesh is a scan or a remesh rather than a CAD export: many triangles, few of them coplanar, and
// either of one size or rough. False also when memory runs out.
bool kt_looks_scanned(const kt_manifold *manifold);

static inline bool kt_on_border(const kt_manifold *manifold, const uint32_t *labels, uint32_t half_edge) {
    const uint32_t twin = manifold->twins[half_edge];
    return twin == KT_NONE || labels[twin / 3] != labels[half_edge / 3];
}

// From one half-edge on the border of a labelled set of triangles to the next, with the set on the left.
static inline uint32_t kt_border_next(const kt_manifold *manifold, const uint32_t *labels,
                                      uint32_t half_edge) {
    uint32_t next = kt_half_edge_next(half_edge);
    while (!kt_on_border(manifold, labels, next)) {
        next = kt_half_edge_next(manifold->twins[next]);
    }
    return next;
}

#endif

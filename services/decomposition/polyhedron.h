// The solid that decomposition works on: planar faces with loops of half-edges. Undoing a feature replaces
// its faces by a lid, and adds no vertex.
#ifndef KATACHI_DECOMPOSITION_POLYHEDRON_H
#define KATACHI_DECOMPOSITION_POLYHEDRON_H

#include <setjmp.h>

#include "common/core/memory.h"
#include "common/geometry/flats.h"

// A half-edge, with its face on the left.
typedef struct {
    uint32_t tail, next, previous, twin;
    uint32_t face; // KT_NONE once it is gone
    uint32_t mark;
    bool inner; // its loop is a hole in the face
} kt_side;

// Integrals over the cones from the origin to some triangles. Those of a closed surface are its solid's.
typedef struct {
    kt_vec3 area; // along the normal
    double volume;
    kt_vec3 moment;
} kt_sums;

typedef struct {
    kt_plane plane; // its point is the mean of the face's vertices
    kt_sums sums;
    uint32_t first, count; // its sides in `by_face`; none once it is gone
    uint32_t merged_into;  // itself, unless another face has absorbed it
    uint32_t feature;      // that took it away, or last laid a lid on it; else KT_NONE
    uint32_t source;       // its lowest triangle in the source mesh; KT_NONE for a virtual face
    uint32_t mark;
    bool fresh; // changed since faces were last merged
} kt_facet;

typedef struct {
    uint32_t *items;
    uint32_t count;
} kt_face_set;

// Decomposition allocates at every turn, so failure leaves by `escape`, to a caller who frees this whole.
typedef struct {
    kt_vec3 *vertices; // relative to `origin`
    uint32_t *vertex_marks;
    kt_vec3 origin;
    double size, volume, tolerance; // of the part as it came
    KT_LIST(kt_side) sides;
    KT_LIST(kt_facet) faces; // the mesh's flats come first, under their own numbers
    KT_LIST(uint32_t) by_face;
    uint32_t last_mark;
    kt_arena scratch; // emptied between rounds
    kt_error *error;
    jmp_buf escape;
} kt_polyhedron;

// Each leaves by `escape` if its argument is false or NULL.
void kt_polyhedron_require(kt_polyhedron *solid, bool done_without_error);
void kt_polyhedron_require_memory(kt_polyhedron *solid, bool allocated);
void *kt_polyhedron_take(kt_polyhedron *solid, size_t count, size_t size) __attribute__((returns_nonnull));
#define KT_SCRATCH(solid, type, count) ((type *)kt_polyhedron_take((solid), (count), sizeof(type)))

// `solid` is zeroed but for `error` and `escape`. The manifold is closed.
void kt_polyhedron_build(kt_polyhedron *solid, const kt_manifold *manifold, const kt_flats *flats);
void kt_polyhedron_free(kt_polyhedron *solid);

// Merges fresh faces with those in their plane, cancels what lies back to back, and brings `by_face`, the
// planes' points and the inner loops up to date.
void kt_polyhedron_tidy(kt_polyhedron *solid);

// The face that `face` is now part of.
uint32_t kt_polyhedron_survivor(kt_polyhedron *solid, uint32_t face);

// Adds a fresh virtual face; returns the first of its three sides, whose twins the caller sets.
uint32_t kt_polyhedron_add_triangle(kt_polyhedron *solid, kt_triangle triangle, uint32_t feature);

kt_sums kt_sums_of_triangle(kt_vec3 a, kt_vec3 b, kt_vec3 c);
void kt_sums_add(kt_sums *sums, kt_sums more, double sign);

static inline kt_side *kt_side_at(const kt_polyhedron *solid, uint32_t side) {
    return &solid->sides.items[side];
}

static inline kt_facet *kt_facet_at(const kt_polyhedron *solid, uint32_t face) {
    return &solid->faces.items[face];
}

static inline void kt_pair_sides(const kt_polyhedron *solid, uint32_t a, uint32_t b) {
    kt_side_at(solid, a)->twin = b;
    kt_side_at(solid, b)->twin = a;
}

// Side number `k` of a face, in no order.
static inline uint32_t kt_facet_side(const kt_polyhedron *solid, uint32_t face, uint32_t k) {
    return solid->by_face.items[kt_facet_at(solid, face)->first + k];
}

static inline uint32_t kt_side_beyond(const kt_polyhedron *solid, uint32_t side) {
    return kt_side_at(solid, kt_side_at(solid, side)->twin)->face;
}

static inline kt_vec3 kt_side_start(const kt_polyhedron *solid, uint32_t side) {
    return solid->vertices[kt_side_at(solid, side)->tail];
}

static inline kt_vec3 kt_side_vector(const kt_polyhedron *solid, uint32_t side) {
    return kt_sub(kt_side_start(solid, kt_side_at(solid, side)->next), kt_side_start(solid, side));
}

// 1 at a sharp convex edge, -1 at a sharp concave one, else 0.
int kt_side_sharpness(const kt_polyhedron *solid, uint32_t side);

#endif

// A search tree over triangles, made for points far from a dense surface.
//
// From several triangles away, the axis-aligned boxes of kt_bvh stick out of a slanted face, and a query must
// open hundreds. An offset asks millions of such queries. These boxes are turned to lie flat on the surface,
// and a node's children are tested together in vector registers.
#ifndef KATACHI_FIELD_FACETS_H
#define KATACHI_FIELD_FACETS_H

#include "common/core/memory.h"
#include "common/geometry/bvh.h"

enum {
    KT_LANES = 8
};

#define KT_FACETS_LEAF 0x80000000U

// A point's coordinate k in a lane's frame is axes[k] . point - origins[k].
typedef struct {
    float axes[3][3][KT_LANES];
    float origins[3][KT_LANES];
} kt_frames;

typedef struct {
    kt_frames frames;
    float halves[3][KT_LANES];
    uint32_t children[KT_LANES]; // a node, a leaf with KT_FACETS_LEAF set, or KT_NONE
} kt_facets_node;

// In its frame a triangle has the corners (0, 0), (base, 0) and (apex_x, apex_y).
typedef struct {
    kt_frames frames;
    float base[KT_LANES], apex_x[KT_LANES], apex_y[KT_LANES];
    float left_inverse[KT_LANES], right_inverse[KT_LANES]; // of the other sides' squared lengths
    uint32_t triangles[KT_LANES];                          // or KT_NONE
} kt_facets_leaf;

// Safe for many threads.
typedef struct {
    kt_mesh mesh; // borrowed
    kt_vec3 origin;
    double rounding; // how far single precision may be out, near the mesh
    kt_facets_node *nodes;
    kt_facets_leaf *leaves;
} kt_facets;

// Triangles may be degenerate. False when memory runs out.
bool kt_facets_build(kt_facets *facets, kt_arena *arena, const kt_mesh *mesh);

// The triangle is chosen in single precision and measured in double; `careful` also chooses in double.
// Without triangles, the hit has none.
kt_hit kt_facets_nearest(const kt_facets *facets, kt_vec3 point, bool careful);

// Likewise, not carefully, among the triangles within about `reach`.
kt_hit kt_facets_nearest_within(const kt_facets *facets, kt_vec3 point, double reach);

// A search embeds this as its first member. `visit` may lessen `reach`.
typedef struct kt_facets_search {
    void (*visit)(struct kt_facets_search *self, uint32_t triangle);
    kt_vec3 centre;
    double reach;
} kt_facets_search;

// Visits every triangle within reach, and perhaps a few just beyond.
void kt_facets_near(const kt_facets *facets, kt_facets_search *search);

// How many times a closed mesh wraps the point.
int kt_facets_winding(const kt_facets *facets, kt_vec3 point);

#endif

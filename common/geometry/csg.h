// A solid as a tree of primitives and booleans, all of which a CAD kernel can build exactly.
#ifndef KATACHI_GEOMETRY_CSG_H
#define KATACHI_GEOMETRY_CSG_H

#include "common/core/memory.h"
#include "common/geometry/transform.h"
#include "common/geometry/vec2.h"

// Each primitive is described in its own frame.
typedef enum {
    KT_CSG_BOX,     // from the origin to `size`
    KT_CSG_PRISM,   // the polygon, from z = 0 to `height`
    KT_CSG_PYRAMID, // the polygon at z = 0, and `apex` above it
    KT_CSG_CONE,    // `radius` at z = 0 and `top_radius` at `height`; a cylinder if they are equal
    KT_CSG_SPHERE,
    KT_CSG_TORUS, // a circle of `radius`, `major_radius` from the z axis; what lies past the axis is left out
    KT_CSG_UNION,
    KT_CSG_DIFFERENCE, // the first child, less the others
    KT_CSG_INTERSECTION,
} kt_csg_kind;

typedef struct {
    kt_csg_kind kind;
    const char *name;   // static, or NULL: what the method that made the node calls it
    kt_transform frame; // a rigid motion
    kt_vec3 size, apex;
    double height, radius, top_radius, major_radius;
    uint32_t first_corner, corner_count; // the polygon, anticlockwise
    uint32_t first_child, next_sibling;  // or KT_NONE
} kt_csg_node;

// Start from {0}. When memory runs out `failed` is set and calls give KT_NONE, so test it once at the end.
typedef struct {
    KT_LIST(kt_csg_node) nodes;
    KT_LIST(kt_vec2) corners;
    uint32_t root;
    bool failed;
} kt_csg;

static inline bool kt_csg_is_boolean(kt_csg_kind kind) {
    return kind >= KT_CSG_UNION;
}

// "box", "cylinder", "cone", "union" and so on.
const char *kt_csg_kind_name(const kt_csg_node *node);

// Each gives the new node's index. A polygon may run either way round.
uint32_t kt_csg_add(kt_csg *tree, kt_csg_node primitive);
uint32_t kt_csg_add_polygonal(kt_csg *tree, kt_csg_node primitive, const kt_vec2 *corners, uint32_t count);

// `second` joins `first` if that is the same boolean already. KT_NONE for either gives the other.
uint32_t kt_csg_combine(kt_csg *tree, kt_csg_kind boolean, uint32_t first, uint32_t second);

// The right-handed frame with these unit x and z axes.
kt_transform kt_frame(kt_vec3 origin, kt_vec3 x, kt_vec3 z);

// Accepts a zeroed struct and leaves one.
void kt_csg_free(kt_csg *tree);

#endif

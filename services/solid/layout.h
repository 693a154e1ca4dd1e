// The builder's working copy of a scan: a closed mesh in which every triangle is assigned to a carrier. All
// of the solid's topology is read from this assignment, and all repairs are changes to it.
#ifndef KATACHI_SOLID_LAYOUT_H
#define KATACHI_SOLID_LAYOUT_H

#include "common/core/error.h"
#include "common/core/memory.h"
#include "common/geometry/bvh.h"
#include "common/geometry/chart.h"
#include "common/geometry/mesh.h"
#include "common/geometry/regions.h"

// In blurs: how far a scanner rounds a square edge off, so a face can be hidden within this of the mesh.
#define KT_EDGE_REACH 1.3
// In blurs: the greatest width at which a scanner loses a wedge without leaving a vertex in it.
#define KT_BARE_WEDGE_WIDTH 3.0
// In noises: a vertex farther from a surface is not on it.
#define KT_STRAY 4.0
// Of the part's size: a facet with a shorter side or height is lost in the kernel's own tolerance.
#define KT_LEAST_FACET 1e-7

typedef KT_LIST(uint32_t) kt_indices;

// For short lists. False if memory runs out.
bool kt_indices_add_once(kt_indices *list, uint32_t item);

typedef enum {
    KT_CARRIER_ANALYTIC,
    KT_CARRIER_PATCH,
    KT_CARRIER_UNFITTED, // waits to be covered with patches
    KT_CARRIER_FACETS,   // each triangle is a face
    KT_CARRIER_NOTHING,  // the lid on a gap that stays open, or debris
} kt_carrier_kind;

typedef struct {
    kt_carrier_kind kind;
    kt_chart chart;  // if analytic or a patch; owns its field
    uint32_t region; // of the segmentation, or KT_NONE
} kt_carrier;

// The carriers that every layout has.
enum {
    KT_LABEL_NOTHING,
    KT_LABEL_FACETS,
    KT_LABEL_UNFITTED,
    KT_LABEL_FIRST_SURFACE
};

typedef struct {
    kt_vec3 centre;
    double size; // the diagonal of its bounds
} kt_gap;

typedef KT_LIST(kt_gap) kt_gaps;

typedef struct {
    // The scan's triangles, then those that bridge gaps, then the lids.
    kt_mesh mesh;
    uint32_t scanned_count, surface_count; // triangles before the bridges; before the lids
    uint32_t *twins;                       // never KT_NONE
    uint32_t *leaving;                     // per vertex: a half-edge that starts there
    bool *pinned;                          // per vertex: a corner even between two faces alone
    bool *loose;      // per vertex: corners and edges there follow the mesh, not their surfaces
    uint32_t *labels; // per triangle: its carrier
    bool *doubtful;   // per triangle: its own region was freeform, or was given up
    uint32_t *shells; // per triangle
    uint32_t shell_count;
    KT_LIST(kt_carrier) carriers;
    kt_bvh index; // of all but the lids

    double size;    // the diagonal of the bounds
    double volume;  // of the scan, which means little if it is open
    double noise;   // of the vertices
    double spacing; // of the vertices
    // How far the mesh may lie from the part at a sharp edge, and so the unit of most tolerances. A scanner
    // rounds edges by about its spacing, or more if it is noisy; a crisp mesh, such as a CAD export, has
    // vertices on them.
    double blur;
    double slack; // the widest gap left between an edge and its faces
    bool crisp;
    bool strict; // an edge is faulty for a gap that is merely wider than the noise

    kt_gaps bridged, open;
    uint32_t debris_count;
} kt_layout;

bool kt_layout_make(kt_layout *layout, const kt_manifold *manifold, const kt_regions *regions,
                    kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_layout_free(kt_layout *layout);

static inline kt_carrier *kt_carrier_under(const kt_layout *layout, uint32_t triangle) {
    return &layout->carriers.items[layout->labels[triangle]];
}

static inline bool kt_carrier_has_surface(const kt_carrier *carrier) {
    return carrier->kind == KT_CARRIER_ANALYTIC || carrier->kind == KT_CARRIER_PATCH;
}

static inline uint32_t kt_layout_beside(const kt_layout *layout, uint32_t half_edge) {
    return layout->twins[half_edge] / 3;
}

// The next half-edge that starts at the same vertex.
static inline uint32_t kt_layout_turn(const kt_layout *layout, uint32_t half_edge) {
    return kt_half_edge_next(layout->twins[half_edge]);
}

static inline kt_vec3 kt_layout_tail(const kt_layout *layout, uint32_t half_edge) {
    return layout->mesh.vertices[kt_half_edge_tail(&layout->mesh, half_edge)];
}

// How far a true face may lie from the mesh: a blur, or the length of a crisp mesh's chords.
static inline double kt_layout_grain(const kt_layout *layout) {
    return fmax(layout->spacing, layout->blur);
}

// Whether the scan comes within `reach` of the point. Over a bridge, nothing says otherwise.
bool kt_layout_supports(const kt_layout *layout, kt_vec3 point, double reach);

// From the vertex to the nearest surface of the triangles round it; 0 if one of them has none.
double kt_layout_misfit(const kt_layout *layout, uint32_t vertex);

// Whether the vertices give no sign of a face besides those that they have: hardly any is off its surfaces.
bool kt_layout_explains(const kt_layout *layout, const kt_indices *vertices);

// Triangles sorted into connected groups of one label. Those of group g are members[starts[g]] up to
// members[starts[g + 1]]. A facet is a group by itself.
typedef struct {
    uint32_t count;
    uint32_t *group_of, *members, *starts;
} kt_groups;

bool kt_layout_group(kt_groups *groups, kt_arena *arena, const kt_layout *layout);

// Triangles, borrowed from a longer array.
typedef struct {
    const uint32_t *items;
    uint32_t count;
} kt_triangle_span;

static inline kt_triangle_span kt_group_members(const kt_groups *groups, uint32_t group) {
    return (kt_triangle_span){groups->members + groups->starts[group],
                              groups->starts[group + 1] - groups->starts[group]};
}

// Leaves what is labelled KT_LABEL_NOTHING as it is.
void kt_layout_assign(kt_layout *layout, kt_triangle_span triangles, uint32_t label);

// Assigns the triangles to a new carrier, whose field the layout takes over. False if memory runs out.
bool kt_layout_add_carrier(kt_layout *layout, kt_triangle_span triangles, kt_carrier carrier);

// The distinct vertices of the triangles, in ascending order.
bool kt_layout_vertices(kt_indices *vertices, const kt_layout *layout, kt_triangle_span triangles);

#endif

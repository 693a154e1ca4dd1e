// The steps of kt_contour_build.
//
// Each grid edge that the surface crosses gives a quad. Its corners are the vertices of the four cells round
// the edge; a cell has one vertex for each sheet of surface in it. A block makes the quads that lie within it
// and thins them; the rest are seams, which are joined when all blocks are done.
#ifndef KATACHI_FIELD_CONTOUR_STEPS_H
#define KATACHI_FIELD_CONTOUR_STEPS_H

#include "services/field/contour.h"

enum {
    KT_BLOCK_CELLS = 32
};

// One for each function of contour.h.
typedef enum {
    KT_CONTOUR_PLAIN,
    KT_CONTOUR_EVEN,
    KT_CONTOUR_CHECKED
} kt_contour_style;

typedef struct {
    const kt_field *field;
    kt_vec3 origin;
    double cell;
    double margin; // a node takes its sign from a neighbour's distance only with this much to spare
    kt_contour_style style;
} kt_grid;

typedef struct {
    int32_t x, y, z;
} kt_node;

static inline kt_vec3 kt_grid_point(const kt_grid *grid, kt_node node) {
    return kt_add_scaled(grid->origin, (kt_vec3){node.x, node.y, node.z}, grid->cell);
}

typedef struct {
    kt_vec3 point, normal;
} kt_tangent;

typedef struct {
    kt_tangent tangent;
    kt_node node; // the edge's lower end
    uint8_t axis;
    bool starts_inside;
    // Bit k: both sheets through the face between corners k and k + 1 belong to corner k's vertex. Bit 4 + k:
    // to corner k + 1's. With both set, two sides of quads would join the same two vertices.
    uint8_t doubled;
    uint32_t corners[4]; // anticlockwise about the axis; KT_NONE until the cell is done
} kt_quad;

typedef struct {
    uint32_t corners[3];
    float normal[3]; // of the surface that it stands for
    float error;     // how far thinning may have moved it
} kt_face;

typedef struct {
    kt_points vertices;
    KT_LIST(kt_face) faces;
    KT_LIST(kt_quad) seams;
    kt_points suspects; // boundary points that the faces may miss
} kt_draft;

void kt_draft_free(kt_draft *draft);

// All that return bool are false when memory runs out.

// contour_place.c
kt_tangent kt_find_crossing(const kt_grid *grid, kt_vec3 start, int axis, const kt_sample *const ends[2],
                            kt_cursor *cursor);
kt_vec3 kt_place_vertex(const kt_grid *grid, kt_node cell, const kt_tangent *tangents, int count,
                        kt_cursor *cursor);
bool kt_draft_add_quad(kt_draft *draft, const kt_quad *quad);
bool kt_draft_add_face(kt_draft *draft, const kt_quad *quad, uint32_t a, uint32_t b, uint32_t c);

// contour_block.c. One thread's scratch space; NULL when memory runs out.
typedef struct kt_block kt_block;
kt_block *kt_block_new(void);
void kt_block_free(kt_block *block);
bool kt_block_contour(kt_draft *draft, kt_block *block, const kt_grid *grid, kt_node corner);

// contour_seams.c. Empties the drafts into `whole`. `matched` is false if blocks disagreed about a sign.
bool kt_drafts_join(kt_draft *whole, bool *matched, kt_draft *drafts, size_t count);
// Parts vertices that coincide in single precision, which an STL file would weld.
bool kt_separate_vertices(kt_points *vertices, double cell);

// contour_crumbs.c. Of the joined draft: the shells that enclose next to nothing become suspects.
bool kt_draft_drop_crumbs(kt_draft *draft, double cell);

// contour_thin.c. Removes vertices, but none of a seam, where that leaves the surface where it was.
bool kt_draft_thin(kt_draft *draft, double cell);

#endif

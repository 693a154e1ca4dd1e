// Turns triangles as a file gives them into a kt_manifold. No vertex is moved by more than rounding, and
// no hole is filled: what the scanner did not see stays unseen.
#ifndef KATACHI_GEOMETRY_REPAIR_H
#define KATACHI_GEOMETRY_REPAIR_H

#include "common/core/error.h"
#include "common/geometry/mesh.h"

typedef struct {
    uint32_t welded_vertices;      // merged into another at the same place
    uint32_t degenerate_triangles; // dropped: two corners at the same place
    uint32_t duplicate_triangles;  // dropped: the corners of an earlier one
    uint32_t non_manifold_edges;   // had more than two triangles; split into sheets
    uint32_t split_vertices;       // added where fans met in a point
    uint32_t flipped_triangles;
    uint32_t shell_count;
    uint32_t void_count;          // closed shells inside the material, which face inwards
    uint32_t boundary_edge_count; // 0 for a closed mesh
} kt_repair_report;

// Takes over `mesh` and leaves it zeroed, also on failure, so that its memory is reused. A triangle whose
// three distinct corners lie on a line is kept, since it holds its neighbours together; it has no normal.
// The result is the same at any thread count, and may be empty. `report` may be NULL.
bool kt_repair(kt_manifold *manifold, kt_repair_report *report, kt_mesh *mesh, kt_error *error);

// Numbers the connected shells from 0, in order of their first triangle, into `shells` (one per triangle).
// Returns how many there are.
uint32_t kt_manifold_shells(uint32_t *shells, const kt_manifold *manifold);

#endif

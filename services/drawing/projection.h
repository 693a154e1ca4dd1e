// The lines that a solid has in one view: its edges, and the outlines of its curved faces.
#ifndef KATACHI_DRAWING_PROJECTION_H
#define KATACHI_DRAWING_PROJECTION_H

#include "common/core/memory.h"
#include "common/geometry/mesh.h"
#include "common/geometry/regions.h"

typedef struct {
    kt_vec3 start, end;
    bool tangent; // faces join smoothly along it, so that a sheet may leave it out
    bool corner;  // faces that are both edge on meet in it, so that it is seen as a point
} kt_projected_line;

typedef KT_LIST(kt_projected_line) kt_projected_lines;

// Hidden or not. `chord` is how far the mesh was asked to stray at most. False if memory runs out.
bool kt_project_lines(kt_projected_lines *lines, const kt_manifold *manifold, const kt_regions *regions,
                      int axis, double chord);

#endif

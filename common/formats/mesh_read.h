// Reads a mesh or point cloud in any supported format. Every byte is distrusted: a damaged file gives
// KT_ERROR_INPUT with its name, the place and the cause. docs/formats.md lists formats and limits.
#ifndef KATACHI_FORMATS_MESH_READ_H
#define KATACHI_FORMATS_MESH_READ_H

#include "common/formats/format.h"
#include "common/formats/units.h"
#include "common/geometry/repair.h"

typedef struct {
    const char *path;
    const char *name; // what messages call the file; NULL stands for `path`
    double unit;      // millimetres in one unit of a file that states none; 0 stands for 1
} kt_mesh_source;

typedef struct {
    kt_format format;
    uint32_t miss_count; // points left out, as they are not numbers
} kt_mesh_report;

// Triangles come in the file's order, a polygon of n corners giving n - 2. Coordinates are finite and
// indices valid; nothing else is promised, and vertices may repeat. `report` may be NULL.
// On failure `mesh` is left zeroed.
bool kt_mesh_read(kt_mesh *mesh, kt_mesh_report *report, kt_mesh_source source, kt_error *error);

// For points that are answered by their order: one that is not a number is an error, and is not left out.
bool kt_mesh_read_every_point(kt_mesh *mesh, kt_mesh_source source, kt_error *error);

// kt_mesh_read, then kt_repair. A file with no triangle that has an area is refused. `report` may be NULL.
bool kt_manifold_read(kt_manifold *manifold, kt_repair_report *report, kt_mesh_source source,
                      kt_error *error);

// The same, but a point cloud is taken too, as the vertices of a manifold that has nothing else. Either
// report may be NULL, and `repair` is set only for a mesh.
bool kt_manifold_or_points_read(kt_manifold *manifold, kt_mesh_report *report, kt_repair_report *repair,
                                kt_mesh_source source, kt_error *error);

#endif

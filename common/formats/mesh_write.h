// Writes meshes, whole or not at all.
#ifndef KATACHI_FORMATS_MESH_WRITE_H
#define KATACHI_FORMATS_MESH_WRITE_H

#include "common/formats/format.h"
#include "common/geometry/colour.h"
#include "common/geometry/mesh.h"

// `format` is STL or PLY (both binary), OBJ, OFF, 3MF or a point list; others are KT_ERROR_INPUT. STL holds
// single precision, the rest all digits. Only PLY carries `colours`, which may be NULL.
bool kt_mesh_write(const char *path, kt_format format, const kt_mesh *mesh, const kt_mesh_colours *colours,
                   kt_error *error);

#endif

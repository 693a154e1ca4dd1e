// Writes a CSG tree in OpenSCAD's language.
#ifndef KATACHI_DRAWING_SCAD_H
#define KATACHI_DRAWING_SCAD_H

#include "common/core/error.h"
#include "common/geometry/csg.h"

// `heading` is one line, and becomes a comment.
bool kt_scad_write(const char *path, const kt_csg *tree, const char *heading, kt_error *error);

#endif

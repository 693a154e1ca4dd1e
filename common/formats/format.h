// The kinds of file that Katachi meets, and how each is told: by content in, by extension out.
#ifndef KATACHI_FORMATS_FORMAT_H
#define KATACHI_FORMATS_FORMAT_H

#include "common/core/file.h"

typedef enum {
    KT_FORMAT_UNKNOWN,
    KT_FORMAT_STL,
    KT_FORMAT_PLY,
    KT_FORMAT_OBJ,
    KT_FORMAT_OFF,
    KT_FORMAT_3MF,
    KT_FORMAT_POINTS,  // rows of coordinates: XYZ, CSV and the like
    KT_FORMAT_REGIONS, // Katachi's own: a repaired mesh with its regions
    // The rest are not meshes.
    KT_FORMAT_STEP,
    KT_FORMAT_IGES,
    KT_FORMAT_DXF,
    KT_FORMAT_DWG,
    KT_FORMAT_SCAD,
    KT_FORMAT_PNG,
} kt_format;

// "STL", "point list", ...
const char *kt_format_name(kt_format format);

// Its usual one, as "stl"; "" for an unknown format.
const char *kt_format_extension(kt_format format);

// By the extension, in any letter case.
kt_format kt_format_of_name(const char *name);

// By the first 64 kB and the size. `name` decides only where the content does not, as in a damaged file.
kt_format kt_format_of_content(kt_bytes content, const char *name);

// The same, for a file. `name` is what messages call it; NULL stands for `path`.
bool kt_format_of_file(kt_format *format, const char *path, const char *name, kt_error *error);

#endif

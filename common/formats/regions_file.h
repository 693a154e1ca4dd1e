// The regions file (.ktr): a manifold with its regions, as one step of a job hands it to the next.
// docs/formats.md has the layout.
#ifndef KATACHI_FORMATS_REGIONS_FILE_H
#define KATACHI_FORMATS_REGIONS_FILE_H

#include "common/core/error.h"
#include "common/geometry/mesh.h"
#include "common/geometry/regions.h"

// The first eight bytes; the line ending shows a copy that was made as text.
#define KT_REGIONS_SIGNATURE "\x89KTREG\r\n"

// manifold->from_source may be NULL, for a mesh that is its own source.
bool kt_regions_write(const char *path, const kt_manifold *manifold, const kt_regions *regions,
                      kt_error *error);

// Checks every index, and that twins are mutual. `name` is what messages call the file; NULL stands for
// `path`. On failure both results are left zeroed.
bool kt_regions_read(kt_manifold *manifold, kt_regions *regions, const char *path, const char *name,
                     kt_error *error);

#endif

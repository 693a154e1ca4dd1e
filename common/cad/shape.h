// A boundary representation held by the CAD kernel, Open CASCADE. Nothing in common/cad throws or prints.
// The kernel's STEP settings are process-wide, so call these from one thread at a time.
#ifndef KATACHI_CAD_SHAPE_H
#define KATACHI_CAD_SHAPE_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#include "common/core/error.h"

typedef struct kt_shape kt_shape;

// Accepts a null shape and leaves one.
void kt_shape_free(kt_shape **shape);

// Leaves only its shells, so that no reader takes it for a solid.
bool kt_shape_keep_shells(kt_shape *shape, kt_error *error);

typedef struct {
    bool valid; // by the kernel's own checks of geometry and topology
    uint32_t solid_count, shell_count, face_count, edge_count;
    double volume; // of the solids; 0 without one
    double area;
} kt_shape_facts;

bool kt_shape_measure(kt_shape_facts *facts, const kt_shape *shape, kt_error *error);

// AP214, in millimetres. The product is named after `source`, the file that the shape was made from, less its
// folder and extension. Writes `path` in place: the caller publishes it. The same shape gives the same bytes,
// since the header carries no time.
bool kt_shape_write_step(const kt_shape *shape, const char *path, const char *source, kt_error *error);

#ifdef __cplusplus
}
#endif

#endif

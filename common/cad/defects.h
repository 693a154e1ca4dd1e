// Where the kernel's checks find a shape wrong.
#ifndef KATACHI_CAD_DEFECTS_H
#define KATACHI_CAD_DEFECTS_H

#include "common/cad/shape.h"

#ifdef __cplusplus
extern "C" {
#endif

#include "common/geometry/vec3.h"

enum {
    KT_MOST_DEFECTS = 256
};

typedef struct {
    kt_vec3 places[KT_MOST_DEFECTS];
    uint32_t count;
} kt_defects;

// A place on each invalid face, and on each edge that has one face alone if the shape is to be `closed`.
// A shape can be invalid as a whole, with no place to name.
bool kt_shape_find_defects(kt_defects *defects, const kt_shape *shape, bool closed, kt_error *error);

#ifdef __cplusplus
}
#endif

#endif

// Where the kernel's checks find a shape wrong.
#ifndef KATACHI_CAD_DEFECTS_H
#define KATACHI_CAD_DEFECTS_H

#include <stddef.h>

#include "common/cad/shape.h"

#ifdef __cplusplus
extern "C" {
#endif

#include "common/geometry/vec3.h"

enum {
    KT_MOST_DEFECTS = 128,
    KT_DEFECT_MARKS = 8,
};

typedef struct {
    kt_vec3 place;
    kt_vec3 marks[KT_DEFECT_MARKS]; // on the edges of the face at fault, by which its maker can tell it
    uint32_t mark_count;
    bool crossing; // two faces pass through each other there
} kt_defect;

typedef struct {
    kt_defect items[KT_MOST_DEFECTS];
    uint32_t count;
} kt_defects;

// One without marks. NULL if the list is full.
static inline kt_defect *kt_defects_add(kt_defects *defects, kt_vec3 place) {
    if (defects->count == KT_MOST_DEFECTS) {
        return NULL;
    }
    kt_defect *defect = &defects->items[defects->count++];
    defect->place = place;
    defect->mark_count = 0;
    defect->crossing = false;
    return defect;
}

// Each invalid face, and each edge that has one face alone if the shape is to be `closed`. Failing those,
// each face that cannot be meshed to within `chord`. A shape can be invalid as a whole, with no place to
// name.
bool kt_shape_find_defects(kt_defects *defects, const kt_shape *shape, bool closed, double chord,
                           kt_error *error);

#ifdef __cplusplus
}
#endif

#endif

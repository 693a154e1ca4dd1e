// Writes checked outlines out as a boundary representation: edges split where seams pass, seams and poles
// added, loops rejoined along them, and voids put into their solids.
#ifndef KATACHI_SOLID_ASSEMBLY_H
#define KATACHI_SOLID_ASSEMBLY_H

#include "common/cad/brep.h"
#include "services/solid/outlines.h"

typedef struct {
    kt_brep brep; // borrows the arrays below, and the network's and layout's
    kt_arena arena;
    KT_LIST(kt_vec3) vertices;
    KT_LIST(kt_brep_edge) edges;
    KT_LIST(kt_brep_use) uses;
    KT_LIST(kt_brep_face) faces;
    KT_LIST(kt_brep_shell) shells;
} kt_assembly;

// The faces keep the network's order, less those labelled KT_LABEL_NOTHING. False if memory runs out; free
// the assembly either way.
bool kt_assembly_make(kt_assembly *assembly, const kt_outlines *outlines);
void kt_assembly_free(kt_assembly *assembly);

#endif

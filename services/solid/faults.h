// What the checks find wrong with a solid under construction, each at a place on the mesh.
#ifndef KATACHI_SOLID_FAULTS_H
#define KATACHI_SOLID_FAULTS_H

#include "common/core/memory.h"
#include "common/geometry/mesh.h"

typedef enum {
    KT_FAULT_ASTRAY,   // an edge leaves the scan or its faces: a face is missing there
    KT_FAULT_REVERSED, // an edge's corners have passed each other
    KT_FAULT_TANGLED,  // a face's boundary crosses itself or encloses nothing
    KT_FAULT_REFUSED,  // the face does not read back as it was written
} kt_fault_kind;

typedef struct {
    kt_fault_kind kind;
    uint32_t vertex; // of the mesh
    uint32_t face;   // or KT_NONE
    uint32_t chain;  // or KT_NONE
} kt_fault;

typedef struct {
    KT_LIST(kt_fault) list;
    // Vertices near which an edge passes only as a knife edge or a sharp tip that the scanner may have lost.
    KT_LIST(uint32_t) guesses;
    bool out_of_memory;
} kt_faults;

static inline void kt_faults_add(kt_faults *faults, kt_fault fault) {
    faults->out_of_memory |= !KT_PUSH(&faults->list, fault);
}

#endif

// A set of faces closed into a solid by a lid over each of its rims: the paper's virtual faces.
#ifndef KATACHI_DECOMPOSITION_LID_H
#define KATACHI_DECOMPOSITION_LID_H

#include "services/decomposition/face_sets.h"

// A triangle on three places of a rim, of which the middle one then leaves it.
typedef struct {
    uint32_t before, tip, after;
} kt_ear;

typedef struct {
    uint32_t *sides; // of the set's faces, in order; place i is where side i starts
    uint32_t count;
    kt_ear *ears; // count - 2 of them, in the order that they are cut
    double area;
    double spanning_area; // of the part that is not simply a neighbouring face carried on
    double bare_area;     // of the part that has the direction of no neighbouring face
    bool planar;
    bool sunken;  // the lid is on the side that makes the feature hollow
    bool cancels; // it only lies back over the face beyond
    bool bends;   // the faces beyond turn a sharp corner
} kt_rim;

typedef struct {
    kt_face_set faces;
    kt_rim *rims;
    uint32_t rim_count;
    kt_sums sums; // of the closed solid: its volume is negative for a cavity
    double area, lid_area, spanning_area, bare_area;
} kt_closure;

// `sign` is -1 if the faces are taken for a cavity, and 1 for material; it decides only lids that are not
// planar. The arrays are in the polyhedron's scratch.
kt_closure kt_close_faces(kt_polyhedron *solid, kt_face_set faces, int sign);

// The backward process: takes the faces away and lays the lids. kt_polyhedron_tidy must follow before the
// next search; other closures that share no edge with this one may be undone first.
void kt_undo_closure(kt_polyhedron *solid, const kt_closure *closure, uint32_t feature);

#endif

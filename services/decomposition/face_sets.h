// Sets of a polyhedron's faces: dividing them, and finding which lie on their hull. Results are in its
// scratch.
#ifndef KATACHI_DECOMPOSITION_FACE_SETS_H
#define KATACHI_DECOMPOSITION_FACE_SETS_H

#include "services/decomposition/polyhedron.h"

typedef struct {
    kt_face_set *items;
    uint32_t count;
} kt_face_sets;

typedef enum {
    KT_CUT_NOWHERE,
    KT_CUT_INNER_LOOPS, // the paper's isolated edge loops
    KT_CUT_CONVEX,      // sharp edges
    KT_CUT_CONCAVE,
} kt_cut;

kt_face_set kt_all_faces(kt_polyhedron *solid);

// Gives the faces a new mark, and returns it.
uint32_t kt_mark_faces(kt_polyhedron *solid, kt_face_set set);

// The pieces that hang together by edges, but not by those of `cut`.
kt_face_sets kt_split_faces(kt_polyhedron *solid, kt_face_set set, kt_cut cut);

size_t kt_faces_side_count(const kt_polyhedron *solid, kt_face_set set);
double kt_faces_area(const kt_polyhedron *solid, kt_face_set set);
kt_sums kt_faces_sums(const kt_polyhedron *solid, kt_face_set set);

// By area; 0 if there are none.
uint32_t kt_largest_set(const kt_polyhedron *solid, kt_face_sets sets);

// Each once. They are left with the mark solid->last_mark.
kt_vec3 *kt_faces_vertices(uint32_t *count, kt_polyhedron *solid, kt_face_set set);

typedef struct {
    double volume;      // of the hull; 0 if the faces are coplanar
    kt_face_set unused; // not on the hull
    kt_face_set deep;   // the unused that are too far below it for a ripple of the triangulation
} kt_hull_step;

// One step of the forward process. A face is used if it lies on the set's hull, facing out of it (`sign` 1)
// or into it (-1).
kt_hull_step kt_take_hull(kt_polyhedron *solid, kt_face_set set, int sign);

#endif

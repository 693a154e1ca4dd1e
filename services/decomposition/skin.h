// The part's own surface, kept beside its features so that a comparison can be checked against it.
#ifndef KATACHI_DECOMPOSITION_SKIN_H
#define KATACHI_DECOMPOSITION_SKIN_H

#include "common/geometry/features.h"
#include "common/geometry/flats.h"

// Copies the mesh and estimates its sags; the labels are left 0. On failure what was allocated is still in
// `skin`.
bool kt_skin_of_manifold(kt_skin *skin, const kt_manifold *manifold, const kt_flats *flats, kt_error *error);

#endif

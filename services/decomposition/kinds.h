// Names a feature by its sign and by the number and kind of its rims.
#ifndef KATACHI_DECOMPOSITION_KINDS_H
#define KATACHI_DECOMPOSITION_KINDS_H

#include "common/geometry/features.h"
#include "services/decomposition/lid.h"

// A closed shell of material is called a base.
kt_feature_kind kt_kind_of_closure(const kt_polyhedron *solid, const kt_closure *closure);

#endif

// Measures a part's signature.
#ifndef KATACHI_DECOMPOSITION_SIGNING_H
#define KATACHI_DECOMPOSITION_SIGNING_H

#include "common/core/error.h"
#include "common/geometry/signature.h"

// The manifold may be open. `features` is NULL if it has none.
bool kt_sign_part(kt_signature *signature, const kt_manifold *manifold, const kt_features *features,
                  kt_error *error);

#endif

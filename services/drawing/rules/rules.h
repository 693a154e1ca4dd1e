// Shibamiya, Tomiyama, Nakaniwa, Yokota, Koezuka and Moriuchi, "Automatic Reconstruction of 3D Solid Model
// from Three Orthographic Views". The method cannot tell when it has failed, so its tree must be verified.
#ifndef KATACHI_DRAWING_RULES_H
#define KATACHI_DRAWING_RULES_H

#include "common/geometry/csg.h"
#include "services/drawing/sheet/views.h"

// The root is KT_NONE if there are not three views, or no primitive is found. False if memory runs out;
// free the tree either way.
bool kt_rules_reconstruct(kt_csg *tree, const kt_views *views);

#endif

// The paper's measures see only hulls. They miss a change inside a feature that is not convex, and take a
// rim that another tessellation has shifted for one. The parts' own surfaces settle both.
#ifndef KATACHI_COMPARISON_SURFACE_CHECK_H
#define KATACHI_COMPARISON_SURFACE_CHECK_H

#include "services/comparison/coincidence.h"
#include "services/comparison/comparison.h"

// Corrects each pair's verdict, and sets the comparison's gaps.
bool kt_check_surfaces(kt_comparison *comparison, const kt_features *const parts[2],
                       const kt_sampled_skin skins[2], kt_tolerances tolerances, kt_error *error);

// Clears a pair's differences, but keeps its measures.
void kt_pair_make_same(kt_feature_pair *pair);

#endif

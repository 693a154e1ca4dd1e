// The rounds of design intent. Each proposes relations that pass their test alone; kt_refit_settle follows.
#ifndef KATACHI_SOLID_INTENT_PROPOSALS_H
#define KATACHI_SOLID_INTENT_PROPOSALS_H

#include "services/solid/intent_refit.h"

// Radians, or of the part's size: a relation that misses by less follows from the settled ones.
#define KT_SETTLED 1e-9

// Between neighbours that are not yet tangent, the longest border first.
void kt_propose_tangents(kt_refit *refit, const kt_regions *regions, const kt_manifold *manifold);

// Parallel and perpendicular.
void kt_propose_directions(kt_refit *refit);

// Coaxial, coplanar, and equal radii and angles. The directions must be settled.
void kt_propose_places_and_sizes(kt_refit *refit);

// Sizes that are multiples of `step` millimetres.
void kt_propose_round_sizes(kt_refit *refit, double step);

#endif

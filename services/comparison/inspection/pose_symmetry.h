// Decides among poses that differ only in a small feature: a keyway, a set screw, one odd hole.
#ifndef KATACHI_INSPECTION_POSE_SYMMETRY_H
#define KATACHI_INSPECTION_POSE_SYMMETRY_H

#include "services/comparison/inspection/pose_fit.h"

// `poses` are refined and sorted, and there is at least one. Sets `best` to the best of them and of what the
// nominal's near symmetries make of them. False when memory runs out.
bool kt_pose_choose(kt_transform *best, const kt_pairing *pairing, const kt_pose *poses, uint32_t count);

#endif

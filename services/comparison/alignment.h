// The common frame of two parts.
#ifndef KATACHI_COMPARISON_ALIGNMENT_H
#define KATACHI_COMPARISON_ALIGNMENT_H

#include "services/comparison/frames.h"

// The rigid motion that lays B's base on A's and leaves the most features where they are.
kt_transform kt_align_parts(const kt_shaped_part *a, const kt_shaped_part *b, double tolerance);

// How unlike two features of one kind are, with B's centroid at `place`. It grows ever more slowly, so that
// one feature moved far costs less than many moved a little.
double kt_pairing_cost(const kt_shaped *a, const kt_shaped *b, kt_vec3 place, double size, double tolerance);

#endif

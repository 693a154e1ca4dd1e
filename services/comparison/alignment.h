// The common frame of two parts.
#ifndef KATACHI_COMPARISON_ALIGNMENT_H
#define KATACHI_COMPARISON_ALIGNMENT_H

#include "services/comparison/frames.h"

enum {
    KT_MOST_FRAMES = 48
};

typedef struct {
    kt_transform items[KT_MOST_FRAMES]; // from B to A
    int count;                          // at least 1
} kt_frames;

// Rigid motions that lay B's base on A's. Those that leave the most features where they are come first.
void kt_align_parts(kt_frames *frames, const kt_shaped_part *a, const kt_shaped_part *b, double tolerance);

// How unlike two features of one kind are, with B's centroid at `place`. It grows ever more slowly, so that
// one feature moved far costs less than many moved a little.
double kt_pairing_cost(const kt_shaped *a, const kt_shaped *b, kt_vec3 place, double size, double tolerance);

#endif

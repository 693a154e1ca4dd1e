// A real scan is smoothed, and a real face is not quite true, so its vertices stray farther from the face's
// surface than from their neighbours. This measures how far.
#ifndef KATACHI_SEGMENTATION_WAVINESS_H
#define KATACHI_SEGMENTATION_WAVINESS_H

#include "services/segmentation/noise.h"
#include "services/segmentation/partition.h"

// The scatter if it is the noise alone.
kt_scatter kt_white_scatter(kt_scales scales);

// Whether neighbouring vertices plainly stray together, which is known before any patch is grown.
bool kt_is_smoothed(kt_scales scales);

// Whether they do so on nearly all of the patches grown so far. Needs the partition's index.
bool kt_is_wavy(const kt_partition *partition);

// Grows patches on trial. False when memory runs out.
bool kt_measure_wavy_scatter(kt_scatter *scatter, const kt_graph *graph, kt_scales scales);

#endif

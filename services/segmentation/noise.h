// The lengths in which every threshold is stated.
#ifndef KATACHI_SEGMENTATION_NOISE_H
#define KATACHI_SEGMENTATION_NOISE_H

#include "services/segmentation/graph.h"

typedef struct {
    double edge;       // mean length
    double rounding;   // of the coordinates, as a file in single precision holds them
    double size;       // about the diagonal of the bounding box
    double wide_noise; // as `noise`, over twice the distance, in the smoothest places
    double noise;      // deviation of the vertices from a surface that is smooth over a few edges
    bool interpolated; // most vertices were put on flat triangles, so `noise` is given, and is a wave
} kt_scales;

kt_scales kt_measure_scales(const kt_graph *graph);

#endif

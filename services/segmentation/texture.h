// What kind of mesh this is, which decides how its surfaces are searched for.
#ifndef KATACHI_SEGMENTATION_TEXTURE_H
#define KATACHI_SEGMENTATION_TEXTURE_H

#include "services/segmentation/noise.h"

typedef enum {
    KT_TEXTURE_DENSE,     // triangles of about one size, many to a face: a scan or a remesh
    KT_TEXTURE_EXPORTED,  // exact vertices, and triangles as large as the faces allow
    KT_TEXTURE_DECIMATED, // large triangles and inexact vertices
} kt_texture_kind;

typedef struct {
    kt_texture_kind kind;
    double precision; // the deviation that rounding gives a vertex
    double tolerance; // how far an exported vertex may lie from its surfaces
    double sag;       // how far the triangles typically stand from the smooth surface through their corners
    double area;
} kt_texture;

kt_texture kt_measure_texture(const kt_manifold *manifold, kt_scales scales);

#endif

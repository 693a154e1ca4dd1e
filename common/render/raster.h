// One orthographic view of a scene, as samples. Private to this folder.
#ifndef KATACHI_RENDER_RASTER_H
#define KATACHI_RENDER_RASTER_H

#include "common/geometry/box.h"
#include "common/geometry/transform.h"
#include "common/render/render.h"

typedef struct {
    float depth;    // towards the eye, in sample widths
    uint32_t shown; // a triangle, a point of a cloud, or KT_NONE
} kt_sample;

typedef struct {
    kt_sample *samples; // by rows from the top
    int width, height;
    kt_transform camera; // to columns, rows and depth
} kt_raster;

void kt_raster_draw(kt_raster *raster, const kt_mesh *mesh);

kt_colour kt_raster_shade(const kt_raster *raster, const kt_scene *scene, int column, int row);

#endif

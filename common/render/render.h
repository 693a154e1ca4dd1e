// Draws a mesh to a PNG file without a graphics card: several shaded, anti-aliased views on one sheet.
#ifndef KATACHI_RENDER_RENDER_H
#define KATACHI_RENDER_RENDER_H

#include <stdio.h>

#include "common/core/error.h"
#include "common/geometry/colour.h"
#include "common/geometry/mesh.h"

typedef struct {
    const kt_mesh *mesh;     // a point cloud is drawn as dots
    kt_mesh_colours colours; // grey without any
    const uint32_t *labels;  // per triangle, or NULL: a line is drawn where two labels meet
} kt_scene;

typedef struct {
    kt_vec3 towards_eye, up; // need be neither unit nor perpendicular
} kt_view;

typedef struct {
    // NULL: four views from the corners of a tetrahedron in the part's own axes, which show every side.
    const kt_view *views;
    uint32_t view_count;
    uint32_t columns;       // 0: as near a square as can be
    uint32_t width, height; // pixels of one view; 0: 800 by 600
} kt_sheet;

// All views are orthographic and share one scale. Backs of triangles are darker. `sheet` may be NULL.
bool kt_render_png(const char *path, const kt_scene *scene, const kt_sheet *sheet, kt_error *error);

// The same, as the bytes of the file.
bool kt_render_png_to(FILE *stream, const kt_scene *scene, const kt_sheet *sheet, kt_error *error);

// The usual picture of a segmentation.
bool kt_render_regions_png(const char *path, const kt_mesh *mesh, const kt_regions *regions, kt_error *error);

// Pixels by rows from the top.
bool kt_png_write(const char *path, const kt_colour *pixels, uint32_t width, uint32_t height,
                  kt_error *error);

#endif

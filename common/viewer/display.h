// The display file: a coloured mesh as viewer.js draws it, with coarser levels for while it turns.
// docs/console.md has the layout.
#ifndef KATACHI_VIEWER_DISPLAY_H
#define KATACHI_VIEWER_DISPLAY_H

#include "common/core/error.h"
#include "common/geometry/colour.h"
#include "common/geometry/mesh.h"

#define KT_KIND_DISPLAY "display"

enum {
    KT_MOST_DISPLAY_TRIANGLES = 4000000 // 100 MB in a browser, and more than a screen has pixels
};

// One mark on a colour scale.
typedef struct {
    double value;
    kt_colour colour;
} kt_scale_stop;

// All is borrowed, and all but the mesh may be left out.
typedef struct {
    kt_mesh mesh;
    kt_mesh_colours colours; // grey without any
    const uint32_t *labels;  // per triangle: what a click selects. Triangles of one label share colours.
    const float *values;     // per triangle: what a click reads; not finite where there is none
    const char *const *label_names;
    uint32_t label_name_count;
    const kt_scale_stop *scale; // ascending
    uint32_t scale_count;
    // Lines are drawn along its borders, where its labels meet, and if asked, where it is creased.
    const kt_manifold *outlined;
    const uint32_t *outline_labels;
    bool outline_creases;
    const kt_vec3 *dots; // points that are shown apart from the mesh
    const kt_colour *dot_colours;
    uint32_t dot_count;
    uint32_t most_triangles; // a larger mesh is thinned; 0 stands for KT_MOST_DISPLAY_TRIANGLES
} kt_display;

bool kt_display_write(const char *path, const kt_display *display, kt_error *error);

#endif

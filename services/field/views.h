// A field shown without a mesh: as the paper's octree, and as a slice.
#ifndef KATACHI_FIELD_VIEWS_H
#define KATACHI_FIELD_VIEWS_H

#include "common/geometry/colour.h"
#include "services/field/figure.h"

enum {
    KT_MOST_OCTREE_NODES = 200000000,
    KT_SLICE_PIXELS = 1000 // along the longer side
};

// A letter for each node, parents first: 'i' wholly inside, 'o' wholly outside, 'b' a cell that the boundary
// may cross, and 'x' a cube whose eight children follow, x changing fastest and z slowest.
typedef struct {
    kt_vec3 low;
    double size;
    uint32_t depth;
    KT_LIST(char) nodes;
    size_t boundary_count;
    double inside_volume;
} kt_octree;

// Release with KT_LIST_FREE(&octree->nodes), also after a failure.
bool kt_octree_build(kt_octree *octree, const kt_figure *figure, kt_error *error);

bool kt_octree_write(const char *path, const kt_octree *octree, kt_error *error);

// Seen from the positive end of the axis, but from the negative end of y, so that z is up.
typedef struct {
    kt_colour *pixels; // by rows from the top; release with free()
    uint32_t width, height;
    kt_vec3 top_left, bottom_right;
    double band; // millimetres from one contour line to the next
} kt_slice;

// From "x" or "z=5"; "" is "z". Without a number, `place` is NAN.
bool kt_slice_parse(int *axis, double *place, const char *text, kt_error *error);

// `place` may be NAN, for the middle.
bool kt_slice_draw(kt_slice *slice, kt_figure *figure, int axis, double place, kt_error *error);

#endif

// How boxes and lines of sight lie to a surface. The axis of a round one is square to one of the part's.
#ifndef KATACHI_DRAWING_SURFACES_H
#define KATACHI_DRAWING_SURFACES_H

#include "common/geometry/surface.h"
#include "services/drawing/sheet/axes.h"

// Where a box lies from a surface: 1 outside, -1 inside, 0 on both sides or perhaps so.
int kt_box_side(kt_box box, const kt_surface *surface, double tolerance);

// The part's axis that a direction runs along, or -1.
int kt_axis_of(kt_vec3 direction);

// The least and greatest of direction . (point - origin) over a box, as x and y.
kt_vec2 kt_box_span(kt_box box, kt_vec3 origin, kt_vec3 direction);

// The cone about the line through `origin` that passes through two points given as (radius, height).
kt_surface kt_cone_through(kt_vec3 origin, kt_vec3 axis, kt_vec2 first, kt_vec2 second);

// The depths, between `span.x` and `span.y`, at which a line along `axis` passes through the surface. It is
// searched in `steps`, which must each hold one at most; `depths` has room for as many. Returns their count.
size_t kt_surface_piercings(double *depths, const kt_surface *surface, int axis, kt_vec2 point, kt_vec2 span,
                            int steps);

#endif

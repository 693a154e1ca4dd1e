// A surface with parameters (u, v), as a face of a solid needs it. The parameters are those of STEP:
//
//   plane, height field   lengths along `across` and along axis x across
//   all others            u is the angle about the axis, from `across`
//   cylinder, cone        v is the length along the generating line, from the surface's point
//   sphere, ring torus    v is the angle from the outer equator
//   spindle torus         v is that angle plus pi, which keeps it positive between the poles
//
// The derivatives by u and v have a cross product that points out of the material, unless `concave`.
#ifndef KATACHI_GEOMETRY_CHART_H
#define KATACHI_GEOMETRY_CHART_H

#include <stdint.h>

#include "common/geometry/surface.h"

typedef struct {
    double u, v;
} kt_uv;

// A uniform bicubic B-spline that gives the height above a plane, for u from 0 to (columns - 3) * step and
// v from 0 to (rows - 3) * step.
typedef struct {
    uint32_t columns, rows;
    double step;
    double *heights; // at column * rows + row
} kt_height_field;

typedef struct {
    kt_surface surface;    // if freeform, its point and axis are the plane under the field
    kt_vec3 across;        // unit, perpendicular to the axis
    kt_height_field field; // if freeform
} kt_chart;

kt_vec3 kt_chart_point(const kt_chart *chart, kt_uv at);

// Of the nearest point, or for a height field of the point above or below. Angles that go all round are
// between -pi and pi.
kt_uv kt_chart_locate(const kt_chart *chart, kt_vec3 point);

// The same, with angles taken to within half a turn of `near`.
kt_uv kt_chart_locate_near(const kt_chart *chart, kt_vec3 point, kt_uv near);

// As kt_surface_probe. For a height field it is right to first order in the distance.
double kt_chart_probe(const kt_chart *chart, kt_vec3 point, kt_vec3 *normal);

// The v at which the surface shrinks to a point, below and above: -INFINITY and INFINITY where it does not.
void kt_chart_poles(double poles[2], const kt_chart *chart);

static inline bool kt_chart_turns_in_u(const kt_chart *chart) {
    return chart->surface.kind != KT_SURFACE_PLANE && chart->surface.kind != KT_SURFACE_FREEFORM;
}

// Whether it is a torus with a hole in its middle.
static inline bool kt_chart_turns_in_v(const kt_chart *chart) {
    return chart->surface.kind == KT_SURFACE_TORUS && chart->surface.major_radius > chart->surface.radius;
}

// The four coefficients of a height field that bear on one coordinate, from number `first` on.
typedef struct {
    uint32_t first;
    double weights[4], slopes[4];
} kt_spline_span;

kt_spline_span kt_spline_span_at(double coordinate, double step, uint32_t count);

#endif

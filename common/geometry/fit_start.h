// Linear fits, which need no first guess, as starts for the orthogonal least squares of fit.h.
// Each is false when the samples do not determine the surface.
#ifndef KATACHI_GEOMETRY_FIT_START_H
#define KATACHI_GEOMETRY_FIT_START_H

#include "common/geometry/fit.h"

typedef struct {
    kt_vec3 point;
    kt_vec3 direction; // unit
} kt_axis;

// A plane by its principal axes and a sphere algebraically. The others need normals: a cylinder's axis is
// normal to their plane, a cone's apex is where their tangent planes meet, and a torus's axis is the line
// that they all cross.
bool kt_fit_start(kt_surface *surface, kt_surface_kind kind, kt_samples samples);

// The axis of a surface of revolution, from normals. `rank` 0 is the best line and 1 the next best, which
// on a short piece of a tube is as often the right one.
bool kt_fit_revolution_axis(kt_axis *axis, kt_samples samples, int rank);

// A cylinder, cone or torus around a known axis: a line or circle in the half plane through it.
bool kt_fit_around(kt_surface *surface, kt_surface_kind kind, kt_axis axis, kt_samples samples);

// A cylinder along a known direction.
bool kt_fit_along(kt_surface *cylinder, kt_vec3 direction, kt_samples samples);

// The torus into which a cylinder must bend to follow the samples.
bool kt_fit_bend(kt_surface *torus, const kt_surface *cylinder, kt_samples samples);

// The best surface of one kind, by orthogonal least squares from the best start. Without normals the axis is
// searched for, which is slower, and `concave` is false.
bool kt_fit(kt_surface *surface, kt_surface_kind kind, kt_samples samples);

#endif

// Orthogonal least squares for the five analytic surfaces. fit_start.h finds the surfaces to start from.
#ifndef KATACHI_GEOMETRY_FIT_H
#define KATACHI_GEOMETRY_FIT_H

#include <stddef.h>

#include "common/geometry/linear.h"
#include "common/geometry/surface.h"

typedef struct {
    const kt_vec3 *points;
    // Out of the material, each as long as its weight; zero where unknown. NULL if none is known.
    const kt_vec3 *normals;
    size_t count;
} kt_samples;

// The ways in which a surface can change. U is kt_perpendicular(axis), and V is axis x U.
typedef enum {
    KT_PARAMETER_OFFSET,  // along a plane's normal; else away from the axis, centre or middle of the tube
    KT_PARAMETER_SHIFT_U, // of `point`
    KT_PARAMETER_SHIFT_V,
    KT_PARAMETER_SHIFT_AXIS,
    KT_PARAMETER_TILT_U, // of `axis` towards U, about `point`, in radians
    KT_PARAMETER_TILT_V,
    KT_PARAMETER_HALF_ANGLE, // about the cone's circle at `point`
    KT_PARAMETER_MAJOR_RADIUS,
} kt_parameter;

enum {
    KT_MOST_PARAMETERS = 7
};

// The parameters of one kind, in the order of the arrays below. The offset is always first.
typedef struct {
    int count;
    kt_parameter items[KT_MOST_PARAMETERS];
} kt_parameters;

const kt_parameters *kt_surface_parameters(kt_surface_kind kind);

// The surface after a change of `step` in each of its parameters.
kt_surface kt_surface_step(const kt_surface *surface, const double *step);

// The same surface, with `point` as near the samples' middle as its kind allows, which conditions a fit
// best; and facing as the samples' normals do, if there are any.
kt_surface kt_surface_anchor(const kt_surface *surface, kt_samples samples);

// The Gauss-Newton equations: their solution is the step that best cancels the samples' distances, `squares`
// is the sum of the squared distances, and the inverse matrix is the covariance for noise of deviation 1.
void kt_fit_equations(kt_least_squares *equations, const kt_surface *surface, kt_samples samples);

double kt_fit_squares(const kt_surface *surface, kt_samples samples);

typedef struct {
    int most_steps;
    double least_gain; // stop when a step promises less than this share of the sum of squares
    double hopeless;   // if not 0: stop when twice a step's promise would leave more squares than this
} kt_fit_effort;

#define KT_FIT_FULLY ((kt_fit_effort){.most_steps = 200, .least_gain = 1e-15})

// Moves `surface` to the nearest minimum, by Levenberg and Marquardt's method; returns the sum of squares.
double kt_fit_refine(kt_surface *surface, kt_samples samples, kt_fit_effort effort);

#endif

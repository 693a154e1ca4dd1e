// Each relation between two surfaces as a few equations, which are zero when it holds.
#ifndef KATACHI_SOLID_INTENT_EQUATIONS_H
#define KATACHI_SOLID_INTENT_EQUATIONS_H

#include "common/geometry/surface.h"
#include "services/solid/intent_filter.h"

// Where the two surfaces differ in kind, the comment or the name gives them in order.
typedef enum {
    KT_FORM_PARALLEL,
    KT_FORM_PERPENDICULAR,
    KT_FORM_ON_AXIS, // the second's point lies on the first's axis
    KT_FORM_CONCENTRIC,
    KT_FORM_PLANE_OFFSET, // the second plane lies `value` outside the first
    KT_FORM_EQUAL_RADIUS,
    KT_FORM_EQUAL_ANGLE,
    KT_FORM_RADIUS,     // is `value`
    KT_FORM_HALF_ANGLE, // is `value`
    // Tangent along a line.
    KT_FORM_PLANE_CYLINDER,
    KT_FORM_PLANE_CONE,
    KT_FORM_CYLINDER_CYLINDER,
    KT_FORM_CONE_CYLINDER,
    KT_FORM_CONE_CONE, // with parallel axes
    // Tangent along a circle about a common axis: anything, then a sphere or torus.
    KT_FORM_REVOLVED,
    // One tube running on into another, tangent along its cross-section.
    KT_FORM_TUBE_TORUS_CYLINDER,
    KT_FORM_TUBE_TORUS_SPHERE,
    KT_FORM_TUBE_TORI_FLAT,
    KT_FORM_TUBE_TORI_TWISTED,
} kt_form;

typedef struct {
    kt_form form;
    double value;
    kt_vec3 across;  // far from parallel to the first surface's axis: it orients the equations across that
    kt_vec3 contact; // near where two tangent surfaces meet, to tell apart the ways in which they can
} kt_condition;

typedef struct {
    int count;
    double values[KT_ROWS_MOST];
    bool angular[KT_ROWS_MOST]; // radians; otherwise a length
} kt_equations;

// Smooth in both surfaces wherever the condition nearly holds.
void kt_equations_evaluate(kt_equations *equations, const kt_condition *condition, const kt_surface *first,
                           const kt_surface *second);

// The ways in which `first` and `second`, in this order, could be tangent along a line or a circle.
// Returns how many it wrote.
int kt_tangent_forms(kt_form forms[3], const kt_surface *first, const kt_surface *second);

#endif

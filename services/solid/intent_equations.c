#include "services/solid/intent_equations.h"

// Two surfaces of one kind whose radii differ by less than this share are pieces of one surface, if they
// touch at all, and have no line of contact.
#define DISTINCT_RADII 0.02

static void add_length(kt_equations *equations, double value) {
    equations->angular[equations->count] = false;
    equations->values[equations->count++] = value;
}

static void add_angle(kt_equations *equations, double value) {
    equations->angular[equations->count] = true;
    equations->values[equations->count++] = value;
}

// `vector` runs along `axis`.
static void add_along(kt_equations *equations, kt_vec3 vector, kt_vec3 axis, kt_vec3 across, bool angular) {
    const kt_vec3 side = kt_unit(kt_cross(axis, across));
    (angular ? add_angle : add_length)(equations, kt_dot(vector, side));
    (angular ? add_angle : add_length)(equations, kt_dot(vector, kt_cross(side, axis)));
}

static double side_of(const kt_surface *surface) {
    return surface->concave ? -1 : 1;
}

// How deep in the material the centre of the surface's rolling ball lies.
static double depth_of(const kt_surface *surface) {
    return side_of(surface) * surface->radius;
}

// Of a cylinder or cone: the outward distance from its profile to a point of the profile's plane, which may
// lie beyond the axis.
static double from_profile(const kt_surface *surface, double across, double along) {
    const double slope = surface->kind == KT_SURFACE_CONE ? surface->half_angle : 0;
    return side_of(surface) * ((across - surface->radius) * cos(slope) - along * sin(slope));
}

static void add_revolved(kt_equations *equations, kt_vec3 across, const kt_surface *first,
                         const kt_surface *ball) {
    const kt_vec3 offset = kt_sub(ball->point, first->point);
    const double along = kt_dot(offset, first->axis);
    const double reach = ball->kind == KT_SURFACE_TORUS ? ball->major_radius : 0;
    if (ball->kind == KT_SURFACE_TORUS) {
        add_along(equations, ball->axis, first->axis, across, true);
    }
    if (first->kind == KT_SURFACE_PLANE) {
        add_length(equations, along + depth_of(ball));
        return;
    }
    add_along(equations, offset, first->axis, across, false);
    if (first->kind == KT_SURFACE_TORUS) {
        add_length(equations,
                   hypot(reach - first->major_radius, along) - fabs(depth_of(first) - depth_of(ball)));
    } else {
        add_length(equations, from_profile(first, reach, along) + depth_of(ball));
    }
}

// The direction from a surface's axis towards a point.
static kt_vec3 spoke_to(const kt_surface *surface, kt_vec3 point) {
    return kt_reject(kt_sub(point, surface->point), surface->axis);
}

static void add_cone_cylinder(kt_equations *equations, const kt_condition *condition, const kt_surface *cone,
                              const kt_surface *cylinder) {
    const kt_vec3 spoke = spoke_to(cone, cylinder->point);
    const kt_vec3 towards = spoke_to(cone, condition->contact);
    const double sign = copysign(1, kt_dot(spoke, towards));
    const kt_vec3 generator = kt_add_scaled(kt_scale(cone->axis, cos(cone->half_angle)), kt_unit(spoke),
                                            sign * sin(cone->half_angle));
    add_along(equations, cylinder->axis, generator, kt_cross(cone->axis, spoke), true);
    const double along = kt_dot(kt_sub(cylinder->point, cone->point), cone->axis);
    add_length(equations, from_profile(cone, sign * kt_length(spoke), along) + depth_of(cylinder));
}

// The point of a torus's spine, on the side of `contact`, at which the spine runs along `heading`.
static kt_vec3 spine_point(const kt_surface *torus, kt_vec3 heading, kt_vec3 contact) {
    const kt_vec3 spoke = kt_unit(kt_cross(heading, torus->axis));
    return kt_add_scaled(torus->point, spoke,
                         copysign(1, kt_dot(spoke, spoke_to(torus, contact))) * torus->major_radius);
}

static void add_coincident(kt_equations *equations, kt_vec3 a, kt_vec3 b) {
    add_length(equations, b.x - a.x);
    add_length(equations, b.y - a.y);
    add_length(equations, b.z - a.z);
}

static void add_tube(kt_equations *equations, const kt_condition *condition, const kt_surface *torus,
                     const kt_surface *second) {
    add_length(equations, second->radius - torus->radius);
    kt_vec3 offset = kt_sub(second->point, torus->point);
    double reach = torus->major_radius;
    if (condition->form == KT_FORM_TUBE_TORI_TWISTED) {
        const kt_vec3 heading = kt_cross(torus->axis, second->axis);
        add_coincident(equations, spine_point(torus, heading, condition->contact),
                       spine_point(second, heading, condition->contact));
        return;
    }
    if (condition->form == KT_FORM_TUBE_TORUS_CYLINDER) {
        add_angle(equations, kt_dot(torus->axis, second->axis));
        offset = kt_reject(offset, second->axis);
    } else if (condition->form == KT_FORM_TUBE_TORI_FLAT) {
        add_along(equations, second->axis, torus->axis, condition->across, true);
        const double same_turn =
            kt_dot(spoke_to(torus, condition->contact), spoke_to(second, condition->contact));
        reach -= copysign(1, same_turn) * second->major_radius;
    }
    add_length(equations, kt_dot(offset, torus->axis));
    add_length(equations, kt_length(kt_reject(offset, torus->axis)) - fabs(reach));
}

void kt_equations_evaluate(kt_equations *equations, const kt_condition *condition, const kt_surface *first,
                           const kt_surface *second) {
    const kt_vec3 offset = kt_sub(second->point, first->point);
    const double along = kt_dot(offset, first->axis);
    const double lean = kt_dot(second->axis, first->axis);
    equations->count = 0;
    switch (condition->form) {
    case KT_FORM_PARALLEL:
        add_along(equations, second->axis, first->axis, condition->across, true);
        break;
    case KT_FORM_PERPENDICULAR:
        add_angle(equations, lean);
        break;
    case KT_FORM_ON_AXIS:
        add_along(equations, offset, first->axis, condition->across, false);
        break;
    case KT_FORM_CONCENTRIC:
        add_coincident(equations, first->point, second->point);
        break;
    case KT_FORM_PLANE_OFFSET:
        add_length(equations, along - condition->value);
        break;
    case KT_FORM_EQUAL_RADIUS:
        add_length(equations, second->radius - first->radius);
        break;
    case KT_FORM_EQUAL_ANGLE:
        add_angle(equations, second->half_angle - first->half_angle);
        break;
    case KT_FORM_RADIUS:
        add_length(equations, first->radius - condition->value);
        break;
    case KT_FORM_HALF_ANGLE:
        add_angle(equations, first->half_angle - condition->value);
        break;
    case KT_FORM_PLANE_CYLINDER:
        add_angle(equations, lean);
        add_length(equations, along + depth_of(second));
        break;
    case KT_FORM_PLANE_CONE:
        add_angle(equations, lean + side_of(second) * sin(second->half_angle));
        add_length(equations, along + depth_of(second) * cos(second->half_angle));
        break;
    case KT_FORM_CYLINDER_CYLINDER:
    case KT_FORM_CONE_CONE: {
        // The two circles of a cross-section touch.
        double depth = depth_of(first);
        if (condition->form == KT_FORM_CONE_CONE) {
            add_angle(equations, second->half_angle - first->half_angle);
            depth += side_of(first) * along * tan(first->half_angle);
        }
        add_along(equations, second->axis, first->axis, condition->across, true);
        add_length(equations, kt_length(kt_reject(offset, first->axis)) - fabs(depth - depth_of(second)));
        break;
    }
    case KT_FORM_CONE_CYLINDER:
        add_cone_cylinder(equations, condition, first, second);
        break;
    case KT_FORM_REVOLVED:
        add_revolved(equations, condition->across, first, second);
        break;
    case KT_FORM_TUBE_TORUS_CYLINDER:
    case KT_FORM_TUBE_TORUS_SPHERE:
    case KT_FORM_TUBE_TORI_FLAT:
    case KT_FORM_TUBE_TORI_TWISTED:
        add_tube(equations, condition, first, second);
        break;
    }
}

static bool radii_differ(double a, double b) {
    return fabs(a - b) > DISTINCT_RADII * fmax(fabs(a), fabs(b));
}

static int forms_after_torus(kt_form forms[3], const kt_surface *torus, const kt_surface *second) {
    int count = 0;
    const bool ball = second->kind == KT_SURFACE_SPHERE || second->kind == KT_SURFACE_TORUS;
    if (ball && radii_differ(depth_of(torus), depth_of(second))) {
        forms[count++] = KT_FORM_REVOLVED;
    }
    if (torus->concave != second->concave) {
        return count;
    }
    if (second->kind == KT_SURFACE_CYLINDER) {
        forms[count++] = KT_FORM_TUBE_TORUS_CYLINDER;
    } else if (second->kind == KT_SURFACE_SPHERE) {
        forms[count++] = KT_FORM_TUBE_TORUS_SPHERE;
    } else if (second->kind == KT_SURFACE_TORUS) {
        const double apart = kt_distance(torus->point, second->point);
        if (apart > DISTINCT_RADII * (fabs(torus->major_radius) + torus->radius)) {
            forms[count++] = KT_FORM_TUBE_TORI_FLAT;
        }
        if (fabs(kt_dot(torus->axis, second->axis)) < 1 - DISTINCT_RADII) {
            forms[count++] = KT_FORM_TUBE_TORI_TWISTED;
        }
    }
    return count;
}

int kt_tangent_forms(kt_form forms[3], const kt_surface *first, const kt_surface *second) {
    if (first->kind == KT_SURFACE_TORUS) {
        return forms_after_torus(forms, first, second);
    }
    const bool flat = first->kind == KT_SURFACE_PLANE;
    const bool conical = first->kind == KT_SURFACE_CONE;
    if (!flat && !conical && first->kind != KT_SURFACE_CYLINDER) {
        return 0;
    }
    switch (second->kind) {
    case KT_SURFACE_CYLINDER:
        forms[0] = flat      ? KT_FORM_PLANE_CYLINDER
                   : conical ? KT_FORM_CONE_CYLINDER
                             : KT_FORM_CYLINDER_CYLINDER;
        return flat || conical || radii_differ(depth_of(first), depth_of(second));
    case KT_SURFACE_CONE:
        forms[0] = flat ? KT_FORM_PLANE_CONE : KT_FORM_CONE_CONE;
        return flat ||
               (conical && kt_length(spoke_to(first, second->point)) > DISTINCT_RADII * fabs(first->radius));
    case KT_SURFACE_SPHERE:
    case KT_SURFACE_TORUS:
        // A plane touches a sphere at a point only.
        forms[0] = KT_FORM_REVOLVED;
        return !flat || second->kind == KT_SURFACE_TORUS;
    default:
        return 0;
    }
}

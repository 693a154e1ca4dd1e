// The five analytic surfaces, unbounded, each with a side that faces away from the material.
#ifndef KATACHI_GEOMETRY_SURFACE_H
#define KATACHI_GEOMETRY_SURFACE_H

#include <stdbool.h>

#include "common/geometry/vec3.h"

// The analytic kinds are in order of their number of parameters.
typedef enum {
    KT_SURFACE_PLANE,
    KT_SURFACE_SPHERE,
    KT_SURFACE_CYLINDER,
    KT_SURFACE_CONE,
    KT_SURFACE_TORUS,
    KT_SURFACE_FREEFORM, // no equation: only kt_surface_name applies
} kt_surface_kind;

typedef struct {
    kt_surface_kind kind;
    // The material lies outside: a hole, a countersink, an inner fillet. Never set on a plane.
    bool concave;
    // On the plane; on a cylinder's or cone's axis; a sphere's or torus's centre.
    kt_vec3 point;
    // Unit. A plane's points out of the material, and a cone widens along it. Any, for a sphere.
    kt_vec3 axis;
    // A cone's is at `point`, since the apex of a slender cone is far off and ill-determined.
    // A torus's is its tube's.
    double radius;
    // Torus: from the axis to the middle of the tube. May be less than `radius`, and negative for the
    // inner sheet of a spindle torus (a barrel).
    double major_radius;
    double half_angle; // cone: radians, between 0 and pi / 2
} kt_surface;

const char *kt_surface_name(kt_surface_kind kind);

// Orthogonal distance, positive outside the material, and the outward unit normal at the nearest point.
// A cone is measured to the line that generates it, which is its distance everywhere but behind the apex.
static inline double kt_surface_probe(const kt_surface *surface, kt_vec3 point, kt_vec3 *normal) {
    const kt_vec3 offset = kt_sub(point, surface->point);
    const double along = kt_dot(offset, surface->axis);
    if (surface->kind == KT_SURFACE_PLANE) {
        *normal = surface->axis;
        return along;
    }
    const double side = surface->concave ? -1 : 1;
    const kt_vec3 spoke =
        surface->kind == KT_SURFACE_SPHERE ? offset : kt_add_scaled(offset, surface->axis, -along);
    const double across = kt_length(spoke);
    const kt_vec3 radial = across > 0 ? kt_scale(spoke, 1 / across) : kt_perpendicular(surface->axis);
    double distance = across - surface->radius;
    double outward = 1;
    double upward = 0;
    if (surface->kind == KT_SURFACE_CONE) {
        outward = cos(surface->half_angle);
        upward = -sin(surface->half_angle);
        distance = distance * outward + along * upward;
    } else if (surface->kind == KT_SURFACE_TORUS) {
        const double beyond = across - surface->major_radius;
        const double reach = sqrt(beyond * beyond + along * along);
        outward = reach > 0 ? beyond / reach : 1;
        upward = reach > 0 ? along / reach : 0;
        distance = reach - surface->radius;
    }
    *normal = kt_add_scaled(kt_scale(radial, side * outward), surface->axis, side * upward);
    return side * distance;
}

static inline double kt_surface_distance(const kt_surface *surface, kt_vec3 point) {
    kt_vec3 normal;
    return kt_surface_probe(surface, point, &normal);
}

static inline kt_vec3 kt_surface_normal(const kt_surface *surface, kt_vec3 point) {
    kt_vec3 normal;
    kt_surface_probe(surface, point, &normal);
    return normal;
}

// The nearest point on the surface.
static inline kt_vec3 kt_surface_project(const kt_surface *surface, kt_vec3 point) {
    kt_vec3 normal;
    const double distance = kt_surface_probe(surface, point, &normal);
    return kt_add_scaled(point, normal, -distance);
}

static inline kt_vec3 kt_cone_apex(const kt_surface *cone) {
    return kt_add_scaled(cone->point, cone->axis, -cone->radius / tan(cone->half_angle));
}

#endif

// The narrowest zones of ISO 1101 that hold a set of points. Each result is a width or a diameter.
#ifndef KATACHI_INSPECTION_ZONES_H
#define KATACHI_INSPECTION_ZONES_H

#include <stddef.h>

#include "common/geometry/surface.h"

// Between two parallel planes, or two coaxial cylinders: flatness and cylindricity. `start` is near the
// answer, as a least-squares fit is. With a `hinge`, a plane may turn only about that direction, which
// keeps it square to a datum. NAN when memory runs out.
double kt_zone_between(kt_surface start, const kt_vec3 *hinge, const kt_vec3 *points, size_t count);

// Between two planes that are square to the unit `direction`.
double kt_zone_across(kt_vec3 direction, const kt_vec3 *points, size_t count);

// Within a cylinder along the unit `direction`. For a few points only.
double kt_zone_along(kt_vec3 direction, const kt_vec3 *points, size_t count);

// Centred on a plane, on a sphere's centre or on another surface's axis.
double kt_zone_around(const kt_surface *surface, const kt_vec3 *points, size_t count);

#endif

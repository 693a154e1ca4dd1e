// Points spread evenly over triangles.
#ifndef KATACHI_GEOMETRY_SAMPLING_H
#define KATACHI_GEOMETRY_SAMPLING_H

#include "common/geometry/mesh.h"

// How many points a triangle gets, at one to `area_each`. Fractions pass on in `carry`, which starts at 0.5.
static inline uint32_t kt_triangle_sample_count(double *carry, const kt_mesh *mesh, uint32_t triangle,
                                                double area_each) {
    *carry += kt_triangle_area(mesh, triangle) / area_each;
    const uint32_t count = (uint32_t)*carry;
    *carry -= count;
    return count;
}

// Any run of numbers covers the triangle evenly: the steps are the plastic number's inverse powers.
static inline kt_vec3 kt_triangle_sample(const kt_mesh *mesh, uint32_t triangle, uint32_t number) {
    double u = fmod(0.5 + number * 0.7548776662466927, 1);
    double v = fmod(0.5 + number * 0.5698402909980532, 1);
    if (u + v > 1) {
        u = 1 - u;
        v = 1 - v;
    }
    const kt_vec3 first = kt_triangle_corner(mesh, triangle, 0);
    return kt_add_scaled(kt_add_scaled(first, kt_sub(kt_triangle_corner(mesh, triangle, 1), first), u),
                         kt_sub(kt_triangle_corner(mesh, triangle, 2), first), v);
}

#endif

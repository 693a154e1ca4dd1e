// Points and directions in space.
#ifndef KATACHI_GEOMETRY_VEC3_H
#define KATACHI_GEOMETRY_VEC3_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#define KT_DEGREE (M_PI / 180)

typedef struct {
    double x, y, z;
} kt_vec3;

// Axis 0 is x.
static inline double kt_coordinate(kt_vec3 point, int axis) {
    return axis == 0 ? point.x : axis == 1 ? point.y : point.z;
}

// Exactly.
static inline bool kt_same_point(kt_vec3 a, kt_vec3 b) {
    return a.x == b.x && a.y == b.y && a.z == b.z;
}

static inline kt_vec3 kt_add(kt_vec3 a, kt_vec3 b) {
    return (kt_vec3){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline kt_vec3 kt_sub(kt_vec3 a, kt_vec3 b) {
    return (kt_vec3){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline kt_vec3 kt_scale(kt_vec3 a, double factor) {
    return (kt_vec3){a.x * factor, a.y * factor, a.z * factor};
}

// a + factor * b
static inline kt_vec3 kt_add_scaled(kt_vec3 a, kt_vec3 b, double factor) {
    return kt_add(a, kt_scale(b, factor));
}

static inline double kt_dot(kt_vec3 a, kt_vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline kt_vec3 kt_cross(kt_vec3 a, kt_vec3 b) {
    return (kt_vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double kt_length(kt_vec3 a) {
    return sqrt(kt_dot(a, a));
}

static inline double kt_distance(kt_vec3 a, kt_vec3 b) {
    return kt_length(kt_sub(a, b));
}

// The zero vector stays zero.
static inline kt_vec3 kt_unit(kt_vec3 a) {
    const double length = kt_length(a);
    return length > 0 ? kt_scale(a, 1 / length) : a;
}

// The part of `a` that is perpendicular to the unit vector `axis`.
static inline kt_vec3 kt_reject(kt_vec3 a, kt_vec3 axis) {
    return kt_add_scaled(a, axis, -kt_dot(a, axis));
}

// Some unit vector perpendicular to `a`.
static inline kt_vec3 kt_perpendicular(kt_vec3 a) {
    return kt_unit(fabs(a.x) > fabs(a.z) ? (kt_vec3){-a.y, a.x, 0} : (kt_vec3){0, -a.z, a.y});
}

// Number `index` of `count` unit vectors spread evenly over the sphere. The first half have a positive z.
static inline kt_vec3 kt_spread_direction(uint32_t index, uint32_t count) {
    const double height = 1 - (2.0 * index + 1) / count;
    const double turn = index * M_PI * (3 - sqrt(5));
    return (kt_vec3){sqrt(1 - height * height) * cos(turn), sqrt(1 - height * height) * sin(turn), height};
}

// Radians, 0 to pi; accurate for nearly parallel vectors too.
static inline double kt_angle(kt_vec3 a, kt_vec3 b) {
    return atan2(kt_length(kt_cross(a, b)), kt_dot(a, b));
}

#endif

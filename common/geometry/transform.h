// Affine maps of space; most uses are rigid motions.
#ifndef KATACHI_GEOMETRY_TRANSFORM_H
#define KATACHI_GEOMETRY_TRANSFORM_H

#include "common/core/random.h"
#include "common/geometry/mesh.h"
#include "common/geometry/surface.h"

// point -> rows * point + shift
typedef struct {
    kt_vec3 rows[3];
    kt_vec3 shift;
} kt_transform;

static inline kt_transform kt_translation(kt_vec3 shift) {
    return (kt_transform){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, shift};
}

static inline kt_transform kt_transform_identity(void) {
    return kt_translation((kt_vec3){0, 0, 0});
}

static inline kt_vec3 kt_transform_direction(const kt_transform *transform, kt_vec3 direction) {
    return (kt_vec3){kt_dot(transform->rows[0], direction), kt_dot(transform->rows[1], direction),
                     kt_dot(transform->rows[2], direction)};
}

static inline kt_vec3 kt_transform_point(const kt_transform *transform, kt_vec3 point) {
    return kt_add(kt_transform_direction(transform, point), transform->shift);
}

// Negative for a mirror image.
static inline double kt_transform_determinant(const kt_transform *transform) {
    return kt_dot(transform->rows[0], kt_cross(transform->rows[1], transform->rows[2]));
}

// About the line through `centre` along `turn`, by the length of `turn` in radians, right-handed.
kt_transform kt_rotation(kt_vec3 centre, kt_vec3 turn);

// Any rotation with equal chance, and a shift of up to `reach` along each axis.
kt_transform kt_random_pose(kt_random *random, double reach);

// `first`, and `second` after it.
kt_transform kt_transform_then(const kt_transform *first, const kt_transform *second);

// The determinant must not be 0.
kt_transform kt_transform_inverse(const kt_transform *transform);

// Radians that a rigid motion turns by, 0 to pi.
double kt_transform_angle(const kt_transform *transform);

// A 4 x 4 matrix, by rows.
void kt_transform_to_matrix(double matrix[16], const kt_transform *transform);

// For a rigid motion.
kt_surface kt_transform_surface(const kt_transform *transform, const kt_surface *surface);

// A mirror image has its triangles turned over, so that they still face outwards.
void kt_transform_mesh(kt_mesh *mesh, const kt_transform *transform);

#endif

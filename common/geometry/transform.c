#include "common/geometry/transform.h"

// From a unit quaternion.
static kt_transform rotation_of(double w, kt_vec3 v) {
    return (kt_transform){
        .rows = {{1 - 2 * (v.y * v.y + v.z * v.z), 2 * (v.x * v.y - w * v.z), 2 * (v.x * v.z + w * v.y)},
                 {2 * (v.x * v.y + w * v.z), 1 - 2 * (v.x * v.x + v.z * v.z), 2 * (v.y * v.z - w * v.x)},
                 {2 * (v.x * v.z - w * v.y), 2 * (v.y * v.z + w * v.x), 1 - 2 * (v.x * v.x + v.y * v.y)}}};
}

kt_transform kt_rotation(kt_vec3 centre, kt_vec3 turn) {
    const double half = kt_length(turn) / 2;
    kt_transform rotation = rotation_of(cos(half), kt_scale(kt_unit(turn), sin(half)));
    rotation.shift = kt_sub(centre, kt_transform_direction(&rotation, centre));
    return rotation;
}

kt_transform kt_random_pose(kt_random *random, double reach) {
    double drawn[7];
    for (int i = 0; i < 7; i++) {
        drawn[i] = i < 4 ? kt_random_normal(random) : kt_random_between(random, -reach, reach);
    }
    const kt_vec3 v = {drawn[1], drawn[2], drawn[3]};
    const double norm = sqrt(drawn[0] * drawn[0] + kt_dot(v, v));
    kt_transform pose = rotation_of(drawn[0] / norm, kt_scale(v, 1 / norm));
    pose.shift = (kt_vec3){drawn[4], drawn[5], drawn[6]};
    return pose;
}

kt_transform kt_transform_then(const kt_transform *first, const kt_transform *second) {
    kt_transform both = {.shift = kt_transform_point(second, first->shift)};
    for (int i = 0; i < 3; i++) {
        const kt_vec3 weights = second->rows[i];
        const kt_vec3 two = kt_add_scaled(kt_scale(first->rows[0], weights.x), first->rows[1], weights.y);
        both.rows[i] = kt_add_scaled(two, first->rows[2], weights.z);
    }
    return both;
}

kt_transform kt_transform_inverse(const kt_transform *transform) {
    const double factor = 1 / kt_transform_determinant(transform);
    const kt_vec3 a = kt_scale(kt_cross(transform->rows[1], transform->rows[2]), factor);
    const kt_vec3 b = kt_scale(kt_cross(transform->rows[2], transform->rows[0]), factor);
    const kt_vec3 c = kt_scale(kt_cross(transform->rows[0], transform->rows[1]), factor);
    kt_transform inverse = {.rows = {{a.x, b.x, c.x}, {a.y, b.y, c.y}, {a.z, b.z, c.z}}};
    inverse.shift = kt_scale(kt_transform_direction(&inverse, transform->shift), -1);
    return inverse;
}

double kt_transform_angle(const kt_transform *transform) {
    const kt_vec3 *rows = transform->rows;
    const kt_vec3 skew = {rows[2].y - rows[1].z, rows[0].z - rows[2].x, rows[1].x - rows[0].y};
    return atan2(kt_length(skew), rows[0].x + rows[1].y + rows[2].z - 1);
}

void kt_transform_to_matrix(double matrix[16], const kt_transform *transform) {
    const double shift[3] = {transform->shift.x, transform->shift.y, transform->shift.z};
    for (int i = 0; i < 3; i++) {
        matrix[4 * i] = transform->rows[i].x;
        matrix[4 * i + 1] = transform->rows[i].y;
        matrix[4 * i + 2] = transform->rows[i].z;
        matrix[4 * i + 3] = shift[i];
        matrix[12 + i] = 0;
    }
    matrix[15] = 1;
}

kt_surface kt_transform_surface(const kt_transform *transform, const kt_surface *surface) {
    kt_surface moved = *surface;
    moved.point = kt_transform_point(transform, surface->point);
    moved.axis = kt_transform_direction(transform, surface->axis);
    return moved;
}

void kt_transform_mesh(kt_mesh *mesh, const kt_transform *transform) {
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        mesh->vertices[v] = kt_transform_point(transform, mesh->vertices[v]);
    }
    if (kt_transform_determinant(transform) < 0) {
        for (uint32_t t = 0; t < mesh->triangle_count; t++) {
            const uint32_t *corners = mesh->triangles[t].corners;
            mesh->triangles[t] = (kt_triangle){{corners[0], corners[2], corners[1]}};
        }
    }
}

#include "common/geometry/measures.h"

kt_measures kt_mesh_measure(const kt_mesh *mesh) {
    kt_measures measures = {.bounds = kt_box_of(mesh->vertices, mesh->vertex_count)};
    const kt_vec3 origin = kt_box_centre(measures.bounds);
    kt_vec3 moment = {0, 0, 0};
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const kt_vec3 a = kt_sub(kt_triangle_corner(mesh, t, 0), origin);
        const kt_vec3 b = kt_sub(kt_triangle_corner(mesh, t, 1), origin);
        const kt_vec3 c = kt_sub(kt_triangle_corner(mesh, t, 2), origin);
        const kt_vec3 cross = kt_cross(kt_sub(b, a), kt_sub(c, a));
        const double area = kt_length(cross) / 2;
        measures.area += area;
        measures.volume += kt_dot(a, cross);
        measures.mean_edge += kt_distance(a, b) + kt_distance(b, c) + kt_distance(c, a);
        moment = kt_add_scaled(moment, kt_add(kt_add(a, b), c), area);
    }
    measures.volume /= 6;
    measures.mean_edge /= mesh->triangle_count ? 3.0 * mesh->triangle_count : 1;
    double weight = 3 * measures.area;
    if (weight == 0) {
        for (uint32_t v = 0; v < mesh->vertex_count; v++) {
            moment = kt_add(moment, kt_sub(mesh->vertices[v], origin));
        }
        weight = mesh->vertex_count ? mesh->vertex_count : 1;
    }
    measures.centroid = kt_add_scaled(origin, moment, 1 / weight);
    return measures;
}

bool kt_manifold_closed(const kt_manifold *manifold) {
    for (uint32_t h = 0; h < 3 * manifold->mesh.triangle_count; h++) {
        if (manifold->twins[h] == KT_NONE) {
            return false;
        }
    }
    return manifold->mesh.triangle_count > 0;
}

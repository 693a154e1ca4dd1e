#include "services/comparison/image.h"

#include <string.h>

static kt_mesh image_of_mesh(kt_arena *arena, kt_mesh mesh, const kt_transform *map) {
    kt_mesh image = {KT_TAKE(arena, kt_vec3, mesh.vertex_count),
                     KT_TAKE(arena, kt_triangle, mesh.triangle_count), mesh.vertex_count,
                     mesh.triangle_count};
    if (!arena->failed && mesh.triangle_count > 0) {
        memcpy(image.vertices, mesh.vertices, mesh.vertex_count * sizeof(kt_vec3));
        memcpy(image.triangles, mesh.triangles, mesh.triangle_count * sizeof(kt_triangle));
        kt_transform_mesh(&image, map);
    }
    return image;
}

kt_features kt_features_image(kt_arena *arena, const kt_features *features, const kt_transform *map) {
    const double swelling = fabs(kt_transform_determinant(map));
    const double scale = cbrt(swelling);
    kt_features image = *features;
    image.size *= scale;
    image.tolerance *= scale;
    image.skin.mesh = image_of_mesh(arena, features->skin.mesh, map);
    image.skin.sags = KT_TAKE(arena, float, image.skin.mesh.triangle_count);
    for (uint32_t t = 0; !arena->failed && t < image.skin.mesh.triangle_count; t++) {
        image.skin.sags[t] = (float)scale * features->skin.sags[t];
    }
    image.list.items = KT_TAKE(arena, kt_feature, features->list.count);
    for (size_t i = 0; !arena->failed && i < features->list.count; i++) {
        const kt_feature *original = &features->list.items[i];
        kt_feature *copy = &image.list.items[i];
        *copy = *original;
        copy->volume *= swelling;
        copy->centroid = kt_transform_point(map, original->centroid);
        copy->body = image_of_mesh(arena, original->body, map);
        copy->seats.items = KT_TAKE(arena, kt_seat, copy->seats.count);
        for (size_t k = 0; !arena->failed && k < copy->seats.count; k++) {
            kt_seat *seat = &copy->seats.items[k];
            *seat = original->seats.items[k];
            seat->point = kt_transform_point(map, seat->point);
            seat->normal = kt_scale(kt_transform_direction(map, seat->normal), 1 / scale);
        }
    }
    return image;
}

#include "common/geometry/rims.h"

bool kt_rim_trace(kt_rim *rim, const uint32_t *twins, uint32_t start) {
    rim->count = 0;
    uint32_t half_edge = start;
    do {
        if (!KT_PUSH(rim, half_edge)) {
            return false;
        }
        half_edge = kt_half_edge_previous(half_edge);
        while (twins[half_edge] != KT_NONE) {
            half_edge = kt_half_edge_previous(twins[half_edge]);
        }
    } while (half_edge != start);
    return true;
}

void kt_rim_cap(kt_mesh *mesh, uint32_t *twins, const kt_rim *rim, kt_vec3 centre) {
    const uint32_t first = mesh->triangle_count;
    const uint32_t count = (uint32_t)rim->count;
    for (uint32_t i = 0; i < count; i++) {
        mesh->triangles[first + i] =
            (kt_triangle){{kt_half_edge_head(mesh, rim->items[i]), kt_half_edge_tail(mesh, rim->items[i]),
                           mesh->vertex_count}};
        kt_twins_join(twins, 3 * (first + i), rim->items[i]);
        kt_twins_join(twins, 3 * (first + i) + 1, 3 * (first + (i + 1) % count) + 2);
    }
    mesh->triangle_count += count;
    mesh->vertices[mesh->vertex_count++] = centre;
}

#include "common/cad/lids.h"

#include "common/geometry/rims.h"

static kt_lid measure_lid(double *area, const kt_mesh *mesh, const kt_rim *rim) {
    kt_lid lid = {.width = 0};
    double perimeter = 0;
    for (size_t i = 0; i < rim->count; i++) {
        const kt_vec3 tail = mesh->vertices[kt_half_edge_tail(mesh, rim->items[i])];
        lid.centre = kt_add_scaled(lid.centre, tail, 1 / (double)rim->count);
    }
    *area = 0;
    for (size_t i = 0; i < rim->count; i++) {
        const kt_vec3 tail = mesh->vertices[kt_half_edge_tail(mesh, rim->items[i])];
        const kt_vec3 head = mesh->vertices[kt_half_edge_head(mesh, rim->items[i])];
        perimeter += kt_distance(tail, head);
        *area += kt_length(kt_cross(kt_sub(tail, lid.centre), kt_sub(head, lid.centre))) / 2;
    }
    lid.width = 2 * *area / perimeter;
    return lid;
}

static bool make_room(kt_manifold *body, size_t added) {
    kt_mesh *mesh = &body->mesh;
    size_t rooms[3] = {mesh->vertex_count, mesh->triangle_count, (size_t)3 * mesh->triangle_count};
    return kt_list_grow(&mesh->vertices, &rooms[0], rooms[0] + added, sizeof(kt_vec3)) &&
           kt_list_grow(&mesh->triangles, &rooms[1], rooms[1] + added, sizeof(kt_triangle)) &&
           kt_list_grow(&body->twins, &rooms[2], rooms[2] + 3 * added, sizeof(uint32_t));
}

bool kt_lids_put(kt_manifold *body, double most_area, kt_lid *widest) {
    const uint32_t half_edge_count = 3 * body->mesh.triangle_count;
    size_t open_count = 0;
    for (uint32_t half_edge = 0; half_edge < half_edge_count; half_edge++) {
        open_count += body->twins[half_edge] == KT_NONE;
    }
    kt_rim rim = {0};
    bool ok = open_count == 0 || make_room(body, open_count);
    double area = 0;
    // After one gap that stays open, the others do not matter.
    for (uint32_t start = 0; ok && area <= most_area && start < half_edge_count; start++) {
        if (body->twins[start] != KT_NONE) {
            continue;
        }
        ok = kt_rim_trace(&rim, body->twins, start);
        const kt_lid lid = measure_lid(&area, &body->mesh, &rim);
        if (ok && area <= most_area) {
            kt_rim_cap(&body->mesh, body->twins, &rim, lid.centre);
            *widest = lid.width > widest->width ? lid : *widest;
        }
    }
    free(rim.items);
    return ok;
}

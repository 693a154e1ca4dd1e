#include "common/geometry/shells.h"

#include "common/core/memory.h"

// Along no edge of an ordinary part.
static const kt_vec3 RAY = {0.53, 0.71, 0.29};
// Of a shell's size: a ray has then left the triangles round the vertex that it starts from.
static const double RAY_START = 1e-6;

bool kt_shells_measure(kt_shells *shells, const kt_manifold *manifold, const uint32_t *shell_of,
                       uint32_t count) {
    const kt_mesh *mesh = &manifold->mesh;
    *shells = (kt_shells){KT_NEW(kt_shell, count), count, shell_of};
    if (!shells->items) {
        return false;
    }
    for (uint32_t number = 0; number < count; number++) {
        shells->items[number].bounds = kt_box_empty();
    }
    for (uint32_t triangle = 0; triangle < mesh->triangle_count; triangle++) {
        kt_shell *shell = &shells->items[shell_of[triangle]];
        for (uint32_t half_edge = 3 * triangle; half_edge < 3 * triangle + 3; half_edge++) {
            const kt_vec3 corner = mesh->vertices[kt_half_edge_tail(mesh, half_edge)];
            if (isinf(shell->bounds.low.x) || kt_dot(kt_sub(corner, shell->farthest), RAY) > 0) {
                shell->farthest = corner;
            }
            shell->bounds = kt_box_add(shell->bounds, corner);
            shell->open |= manifold->twins[half_edge] == KT_NONE;
        }
        const kt_vec3 cross = kt_triangle_cross(mesh, triangle);
        shell->area += kt_length(cross) / 2;
        shell->volume += kt_dot(cross, kt_sub(kt_triangle_corner(mesh, triangle, 0), mesh->vertices[0])) / 6;
    }
    return true;
}

// A ray from a void's far end leaves the material either through the outer shell or into another void of the
// same body, whose own far end is farther still.
uint32_t kt_shell_owner(const kt_shells *shells, uint32_t number, const kt_bvh *index) {
    uint32_t owner = number;
    for (uint32_t hops = 0; shells->items[owner].volume < 0 && hops < shells->count; hops++) {
        const kt_shell *from = &shells->items[owner];
        const kt_hit hit =
            kt_bvh_cast(index, from->farthest, RAY, RAY_START * kt_box_diagonal(from->bounds), INFINITY);
        if (hit.triangle == KT_NONE || kt_dot(kt_triangle_cross(&index->mesh, hit.triangle), RAY) < 0) {
            return number;
        }
        owner = shells->shell_of[hit.triangle];
    }
    const bool closed = !shells->items[number].open && !shells->items[owner].open;
    return closed && shells->items[owner].volume > 0 ? owner : number;
}

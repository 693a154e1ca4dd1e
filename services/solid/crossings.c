// Two triangulated faces cross only where a side of a triangle of one pierces the other. Faces that merely
// touch or run together are pierced too, by their chords, but such a side stays near the other face.
#include "services/solid/crossings.h"

#include "common/core/memory.h"

enum {
    FEELERS = 32 // rays in all directions; one is then within 28 degrees of any face's normal
};

// Of the depth: rounding leaves a point no farther from its own faces.
static const double ON_FACE = 1e-4;
// A side that meets a triangle at less lies in its plane, as each does in its neighbour's, and pierces
// nothing.
static const double LEAST_SINE = 1e-3;
// Along no edge of an ordinary part. Two triangles have each side, and one has it running this way.
static const kt_vec3 ONWARDS = {0.61, 0.37, 0.70};

typedef struct {
    const kt_shape_mesh *shape;
    uint32_t triangle;
    kt_vec3 start, direction; // of unit length
    double length, depth;
} side;

static kt_vec3 point_along(const side *line, double distance) {
    return kt_add_scaled(line->start, line->direction, distance);
}

// How far along it, after `from`, the side next pierces another face of its body; its length if it does not.
static double next_piercing(const side *line, double from) {
    const kt_shape_mesh *shape = line->shape;
    const kt_tessellated_face *own = kt_shape_mesh_face(shape, line->triangle);
    for (;;) {
        const kt_hit hit =
            kt_bvh_cast(&shape->index, line->start, line->direction, from, line->length - line->depth);
        if (hit.triangle == KT_NONE) {
            return line->length;
        }
        const kt_tessellated_face *other = kt_shape_mesh_face(shape, hit.triangle);
        const kt_vec3 normal = kt_unit(kt_triangle_cross(&shape->tessellation.mesh, hit.triangle));
        if (other != own && other->body == own->body && fabs(kt_dot(normal, line->direction)) > LEAST_SINE) {
            return hit.distance;
        }
        from = hit.distance;
    }
}

// Whether no face is within the depth of a point, but for those that it lies on: a side may have two.
static bool is_clear(const side *line, kt_vec3 point) {
    for (uint32_t i = 0; i < FEELERS; i++) {
        const kt_hit hit = kt_bvh_cast(&line->shape->index, point, kt_spread_direction(i, FEELERS),
                                       ON_FACE * line->depth, line->depth);
        if (hit.triangle != KT_NONE) {
            return false;
        }
    }
    return true;
}

// Whether the side is clear somewhere between two distances along it.
static bool gets_clear(const side *line, double from, double to) {
    static const double shares[] = {0.5, 0.2, 0.8, 0.02, 0.98};
    for (size_t i = 0; i < KT_COUNT_OF(shares); i++) {
        if (is_clear(line, point_along(line, from + (to - from) * shares[i]))) {
            return true;
        }
    }
    return false;
}

static void add_place(kt_defects *defects, kt_vec3 place, double apart) {
    for (uint32_t i = 0; i < defects->count; i++) {
        if (kt_distance(defects->items[i].place, place) < apart) {
            return;
        }
    }
    kt_defect *defect = kt_defects_add(defects, place);
    if (defect) {
        defect->crossing = true;
    }
}

static void follow(kt_defects *defects, const side *line, double apart) {
    double before = 0;
    double at = next_piercing(line, line->depth);
    while (at < line->length) {
        const double after = next_piercing(line, at + line->depth);
        if (gets_clear(line, before, at) && gets_clear(line, at, after)) {
            add_place(defects, point_along(line, at), apart);
        }
        before = at;
        at = after;
    }
}

void kt_crossings_find(kt_defects *defects, const kt_shape_mesh *shape, double depth, double apart) {
    const kt_mesh *mesh = &shape->tessellation.mesh;
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        const kt_vec3 tail = mesh->vertices[kt_half_edge_tail(mesh, half_edge)];
        const kt_vec3 along = kt_sub(mesh->vertices[kt_half_edge_head(mesh, half_edge)], tail);
        if (kt_dot(along, ONWARDS) > 0 && kt_length(along) > 2 * depth) {
            follow(defects, &(side){shape, half_edge / 3, tail, kt_unit(along), kt_length(along), depth},
                   apart);
        }
    }
}

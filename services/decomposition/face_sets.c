#include "services/decomposition/face_sets.h"

#include "common/geometry/bvh.h"
#include "common/geometry/hull.h"
#include "common/geometry/measures.h"

// A convex surface's triangulation is not convex: where a diagonal runs the wrong way, triangles lie a
// chord's height below the hull. Depths are shares of the hull's size.
#define ON_HULL_TOLERANCES 3.0
#define RIPPLE_DEPTH 2e-3 // used, if it runs smoothly on from a used face
#define DEEP 1e-2         // no ripple even of a coarse mesh

kt_face_set kt_all_faces(kt_polyhedron *solid) {
    kt_face_set all = {KT_SCRATCH(solid, uint32_t, solid->faces.count), 0};
    for (uint32_t face = 0; face < solid->faces.count; face++) {
        all.items[all.count] = face;
        all.count += kt_facet_at(solid, face)->count > 0;
    }
    return all;
}

uint32_t kt_mark_faces(kt_polyhedron *solid, kt_face_set set) {
    solid->last_mark++;
    for (uint32_t i = 0; i < set.count; i++) {
        kt_facet_at(solid, set.items[i])->mark = solid->last_mark;
    }
    return solid->last_mark;
}

static bool is_cut(const kt_polyhedron *solid, uint32_t side, kt_cut cut) {
    if (cut == KT_CUT_INNER_LOOPS) {
        return kt_side_at(solid, side)->inner || kt_side_at(solid, kt_side_at(solid, side)->twin)->inner;
    }
    return cut != KT_CUT_NOWHERE && kt_side_sharpness(solid, side) == (cut == KT_CUT_CONVEX ? 1 : -1);
}

kt_face_sets kt_split_faces(kt_polyhedron *solid, kt_face_set set, kt_cut cut) {
    kt_face_sets pieces = {KT_SCRATCH(solid, kt_face_set, set.count), 0};
    uint32_t *room = KT_SCRATCH(solid, uint32_t, set.count);
    const uint32_t waiting = kt_mark_faces(solid, set);
    for (uint32_t i = 0; i < set.count; i++) {
        if (kt_facet_at(solid, set.items[i])->mark != waiting) {
            continue;
        }
        kt_face_set piece = {room, 1};
        room[0] = set.items[i];
        kt_facet_at(solid, room[0])->mark = 0;
        for (uint32_t next = 0; next < piece.count; next++) {
            for (uint32_t k = 0; k < kt_facet_at(solid, room[next])->count; k++) {
                const uint32_t side = kt_facet_side(solid, room[next], k);
                const uint32_t beyond = kt_side_beyond(solid, side);
                if (kt_facet_at(solid, beyond)->mark == waiting && !is_cut(solid, side, cut)) {
                    kt_facet_at(solid, beyond)->mark = 0;
                    room[piece.count++] = beyond;
                }
            }
        }
        pieces.items[pieces.count++] = piece;
        room += piece.count;
    }
    return pieces;
}

double kt_faces_area(const kt_polyhedron *solid, kt_face_set set) {
    double area = 0;
    for (uint32_t i = 0; i < set.count; i++) {
        area += kt_length(kt_facet_at(solid, set.items[i])->sums.area);
    }
    return area;
}

uint32_t kt_largest_set(const kt_polyhedron *solid, kt_face_sets sets) {
    uint32_t largest = 0;
    double most = 0;
    for (uint32_t i = 0; i < sets.count; i++) {
        const double area = kt_faces_area(solid, sets.items[i]);
        largest = area > most ? i : largest;
        most = fmax(most, area);
    }
    return largest;
}

kt_sums kt_faces_sums(const kt_polyhedron *solid, kt_face_set set) {
    kt_sums sums = {0};
    for (uint32_t i = 0; i < set.count; i++) {
        kt_sums_add(&sums, kt_facet_at(solid, set.items[i])->sums, 1);
    }
    return sums;
}

size_t kt_faces_side_count(const kt_polyhedron *solid, kt_face_set set) {
    size_t count = 0;
    for (uint32_t i = 0; i < set.count; i++) {
        count += kt_facet_at(solid, set.items[i])->count;
    }
    return count;
}

kt_vec3 *kt_faces_vertices(uint32_t *count, kt_polyhedron *solid, kt_face_set set) {
    kt_vec3 *points = KT_SCRATCH(solid, kt_vec3, kt_faces_side_count(solid, set));
    const uint32_t listed = ++solid->last_mark;
    *count = 0;
    for (uint32_t i = 0; i < set.count; i++) {
        for (uint32_t k = 0; k < kt_facet_at(solid, set.items[i])->count; k++) {
            const uint32_t vertex = kt_side_at(solid, kt_facet_side(solid, set.items[i], k))->tail;
            if (solid->vertex_marks[vertex] != listed) {
                solid->vertex_marks[vertex] = listed;
                points[(*count)++] = solid->vertices[vertex];
            }
        }
    }
    return points;
}

typedef struct {
    kt_bvh bvh;
    kt_vec3 inside;
    double size, least_depth;
    int sign;
} hull_probe;

// Whether the hull is within `depth` of a face, along its normal. The hull's own normals are not asked, since
// many of its triangles are slivers.
static bool is_within(const hull_probe *hull, const kt_facet *face, double depth) {
    depth = fmax(depth, hull->least_depth);
    const kt_vec3 beyond = kt_add_scaled(face->plane.point, face->plane.normal, hull->sign * depth);
    const kt_hit hit = kt_bvh_nearest(&hull->bvh, beyond, 2 * depth, KT_NONE);
    return hit.triangle != KT_NONE && kt_dot(kt_sub(beyond, hit.point), kt_sub(hit.point, hull->inside)) > 0;
}

static void sort_faces(kt_hull_step *step, kt_polyhedron *solid, kt_face_set set, const hull_probe *hull,
                       uint32_t *used) {
    const uint32_t unused = kt_mark_faces(solid, set);
    uint32_t used_count = 0;
    for (uint32_t i = 0; i < set.count; i++) {
        if (is_within(hull, kt_facet_at(solid, set.items[i]), 0)) {
            kt_facet_at(solid, set.items[i])->mark = 0;
            used[used_count++] = set.items[i];
        }
    }
    for (uint32_t i = 0; i < used_count; i++) {
        for (uint32_t k = 0; k < kt_facet_at(solid, used[i])->count; k++) {
            const uint32_t side = kt_facet_side(solid, used[i], k);
            kt_facet *beyond = kt_facet_at(solid, kt_side_beyond(solid, side));
            if (beyond->mark == unused && kt_side_sharpness(solid, side) == 0 &&
                is_within(hull, beyond, RIPPLE_DEPTH * hull->size)) {
                beyond->mark = 0;
                used[used_count++] = kt_side_beyond(solid, side);
            }
        }
    }
    for (uint32_t i = 0; i < set.count; i++) {
        const kt_facet *face = kt_facet_at(solid, set.items[i]);
        if (face->mark == unused) {
            step->unused.items[step->unused.count++] = set.items[i];
            step->deep.items[step->deep.count] = set.items[i];
            step->deep.count += !is_within(hull, face, DEEP * hull->size);
        }
    }
}

kt_hull_step kt_take_hull(kt_polyhedron *solid, kt_face_set set, int sign) {
    kt_hull_step step = {.unused = {KT_SCRATCH(solid, uint32_t, set.count), 0},
                         .deep = {KT_SCRATCH(solid, uint32_t, set.count), 0}};
    uint32_t *used = KT_SCRATCH(solid, uint32_t, set.count);
    uint32_t count;
    const kt_vec3 *points = kt_faces_vertices(&count, solid, set);
    hull_probe probe = {.least_depth = ON_HULL_TOLERANCES * solid->tolerance, .sign = sign};
    kt_mesh hull;
    kt_polyhedron_require(solid, kt_hull(&hull, points, count, probe.least_depth, solid->error));
    const bool ready = hull.triangle_count == 0 || kt_bvh_build(&probe.bvh, &hull, solid->error);
    if (ready && hull.triangle_count > 0) {
        const kt_measures measures = kt_mesh_measure(&hull);
        step.volume = measures.volume;
        probe.inside = measures.centroid;
        for (uint32_t i = 0; i < hull.vertex_count; i++) {
            probe.size = fmax(probe.size, 2 * kt_distance(hull.vertices[i], probe.inside));
        }
        sort_faces(&step, solid, set, &probe, used);
    }
    kt_bvh_free(&probe.bvh);
    kt_mesh_free(&hull);
    kt_polyhedron_require(solid, ready);
    return step;
}

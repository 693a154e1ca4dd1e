#include "services/decomposition/polyhedron.h"

// A lid's vertices lie within the tolerance of their own faces, not of the face that the lid continues.
#define MERGE_TOLERANCES 2.0

void kt_polyhedron_require(kt_polyhedron *solid, bool done_without_error) {
    if (!done_without_error) {
        longjmp(solid->escape, 1);
    }
}

void kt_polyhedron_require_memory(kt_polyhedron *solid, bool allocated) {
    kt_polyhedron_require(solid, allocated || KT_FAIL_MEMORY(solid->error));
}

void *kt_polyhedron_take(kt_polyhedron *solid, size_t count, size_t size) {
    void *memory = kt_arena_allocate(&solid->scratch, count, size);
    kt_polyhedron_require_memory(solid, memory != NULL);
    return memory;
}

kt_sums kt_sums_of_triangle(kt_vec3 a, kt_vec3 b, kt_vec3 c) {
    const kt_vec3 area = kt_scale(kt_cross(kt_sub(b, a), kt_sub(c, a)), 0.5);
    const double volume = kt_dot(a, area) / 3;
    return (kt_sums){area, volume, kt_scale(kt_add(kt_add(a, b), c), volume / 4)};
}

void kt_sums_add(kt_sums *sums, kt_sums more, double sign) {
    sums->area = kt_add_scaled(sums->area, more.area, sign);
    sums->volume += sign * more.volume;
    sums->moment = kt_add_scaled(sums->moment, more.moment, sign);
}

int kt_side_sharpness(const kt_polyhedron *solid, uint32_t side) {
    const kt_vec3 own = kt_facet_at(solid, kt_side_at(solid, side)->face)->plane.normal;
    const kt_vec3 other = kt_facet_at(solid, kt_side_beyond(solid, side))->plane.normal;
    if (kt_dot(own, other) > cos(KT_SHARP_ANGLE)) {
        return 0;
    }
    return kt_dot(kt_cross(own, other), kt_side_vector(solid, side)) > 0 ? 1 : -1;
}

uint32_t kt_polyhedron_survivor(kt_polyhedron *solid, uint32_t face) {
    while (kt_facet_at(solid, face)->merged_into != face) {
        uint32_t *parent = &kt_facet_at(solid, face)->merged_into;
        face = *parent = kt_facet_at(solid, *parent)->merged_into;
    }
    return face;
}

static void link_sides(kt_polyhedron *solid, uint32_t first, uint32_t second) {
    kt_side_at(solid, first)->next = second;
    kt_side_at(solid, second)->previous = first;
}

static void drop_side(kt_polyhedron *solid, uint32_t side) {
    link_sides(solid, kt_side_at(solid, side)->previous, kt_side_at(solid, side)->next);
    kt_side_at(solid, side)->face = KT_NONE;
}

// An edge with the same face on both sides.
static void remove_edge(kt_polyhedron *solid, uint32_t side) {
    const uint32_t twin = kt_side_at(solid, side)->twin;
    const uint32_t after_side = kt_side_at(solid, side)->next;
    link_sides(solid, side, kt_side_at(solid, twin)->next);
    link_sides(solid, twin, after_side);
    drop_side(solid, side);
    drop_side(solid, twin);
}

// Where a loop goes out and straight back, the two faces beyond it meet.
static bool close_spike(kt_polyhedron *solid, uint32_t side) {
    const kt_side out = *kt_side_at(solid, side);
    const kt_side back = *kt_side_at(solid, out.next);
    if (kt_side_at(solid, back.next)->tail != out.tail) {
        return false;
    }
    kt_facet_at(solid, kt_side_beyond(solid, side))->fresh = true;
    kt_pair_sides(solid, out.twin, back.twin);
    drop_side(solid, out.next);
    drop_side(solid, side);
    return true;
}

// A vertex in the middle of a straight edge is an accident of the triangulation.
static bool straighten(kt_polyhedron *solid, uint32_t side) {
    const kt_side first = *kt_side_at(solid, side);
    const kt_side second = *kt_side_at(solid, first.next);
    if (kt_side_at(solid, second.twin)->next != first.twin) {
        return false;
    }
    const kt_vec3 out = kt_side_vector(solid, side);
    const kt_vec3 whole = kt_add(out, kt_side_vector(solid, first.next));
    if (kt_length(kt_cross(out, whole)) >= solid->tolerance * kt_length(whole)) {
        return false;
    }
    // The sliver changes hands, so that each face's sums stay those of a surface with its outline.
    const kt_sums sliver = kt_sums_of_triangle(kt_side_start(solid, side), kt_side_start(solid, first.next),
                                               kt_side_start(solid, second.next));
    kt_sums_add(&kt_facet_at(solid, first.face)->sums, sliver, -1);
    kt_sums_add(&kt_facet_at(solid, kt_side_beyond(solid, side))->sums, sliver, 1);
    drop_side(solid, first.next);
    drop_side(solid, first.twin);
    kt_pair_sides(solid, side, second.twin);
    return true;
}

static bool clean_loops(kt_polyhedron *solid) {
    bool changed = false;
    for (uint32_t side = 0; side < solid->sides.count; side++) {
        const kt_side *at = kt_side_at(solid, side);
        if (at->face == KT_NONE || !kt_facet_at(solid, at->face)->fresh) {
            continue;
        }
        if (at->face == kt_side_beyond(solid, side)) {
            remove_edge(solid, side);
            changed = true;
        }
    }
    for (uint32_t side = 0; side < solid->sides.count; side++) {
        for (uint32_t at = side; kt_side_at(solid, at)->face != KT_NONE &&
                                 kt_facet_at(solid, kt_side_at(solid, at)->face)->fresh;) {
            const uint32_t before = kt_side_at(solid, at)->previous;
            if (close_spike(solid, at)) {
                at = before;
            } else if (!straighten(solid, at)) {
                break;
            }
            changed = true;
        }
    }
    return changed;
}

static void index_sides(kt_polyhedron *solid) {
    kt_polyhedron_require_memory(solid, KT_RESERVE(&solid->by_face, solid->sides.count + 1));
    for (uint32_t face = 0; face < solid->faces.count; face++) {
        kt_facet_at(solid, face)->count = 0;
    }
    for (uint32_t side = 0; side < solid->sides.count; side++) {
        if (kt_side_at(solid, side)->face != KT_NONE) {
            kt_facet_at(solid, kt_side_at(solid, side)->face)->count++;
        }
    }
    for (uint32_t face = 0, end = 0; face < solid->faces.count; face++) {
        kt_facet_at(solid, face)->first = end += kt_facet_at(solid, face)->count;
    }
    for (uint32_t side = (uint32_t)solid->sides.count; side-- > 0;) {
        if (kt_side_at(solid, side)->face != KT_NONE) {
            solid->by_face.items[--kt_facet_at(solid, kt_side_at(solid, side)->face)->first] = side;
        }
    }
}

static bool lies_in(const kt_polyhedron *solid, uint32_t face, kt_plane plane) {
    bool inside = kt_length(plane.normal) > 0;
    for (uint32_t k = 0; inside && k < kt_facet_at(solid, face)->count; k++) {
        inside = fabs(kt_plane_height(plane, kt_side_start(solid, kt_facet_side(solid, face, k)))) <=
                 MERGE_TOLERANCES * solid->tolerance;
    }
    return inside;
}

static void absorb(kt_facet *keeper, uint32_t number, kt_facet *absorbed) {
    absorbed->merged_into = number;
    kt_sums_add(&keeper->sums, absorbed->sums, 1);
    keeper->source = absorbed->source < keeper->source ? absorbed->source : keeper->source;
    keeper->feature = absorbed->feature == KT_NONE ? keeper->feature : absorbed->feature;
    keeper->fresh = true;
}

// Faces of either orientation merge, so that a lid laid back over a face cuts that much from it.
static bool spread_face(kt_polyhedron *solid, uint32_t seed, uint32_t *queue, uint32_t grown) {
    kt_facet *keeper = kt_facet_at(solid, seed);
    uint32_t count = 0;
    queue[count++] = seed;
    for (uint32_t i = 0; i < count; i++) {
        const kt_facet *member = kt_facet_at(solid, queue[i]);
        for (uint32_t k = 0; k < member->count; k++) {
            const uint32_t beyond = kt_side_beyond(solid, kt_facet_side(solid, queue[i], k));
            kt_facet *other = kt_facet_at(solid, beyond);
            if (beyond != seed && other->merged_into == beyond && other->mark != grown &&
                (member->fresh || other->fresh) && lies_in(solid, beyond, keeper->plane)) {
                absorb(keeper, seed, other);
                queue[count++] = beyond;
            }
        }
    }
    keeper->mark = count > 1 ? grown : keeper->mark;
    return count > 1;
}

typedef struct {
    bool virtual;
    double area;
    uint32_t face;
} seed;

// Real faces first, whose planes are the best known.
static int compare_seeds(const void *a, const void *b) {
    const seed *x = a;
    const seed *y = b;
    if (x->virtual != y->virtual) {
        return x->virtual ? 1 : -1;
    }
    return x->area != y->area ? (x->area > y->area ? -1 : 1) : x->face < y->face ? -1 : 1;
}

static bool merge_faces(kt_polyhedron *solid, seed *seeds, uint32_t *queue) {
    size_t count = 0;
    for (uint32_t face = 0; face < solid->faces.count; face++) {
        const kt_facet *facet = kt_facet_at(solid, face);
        bool near_change = facet->fresh && facet->count > 0;
        for (uint32_t k = 0; k < facet->count && !near_change; k++) {
            near_change = kt_facet_at(solid, kt_side_beyond(solid, kt_facet_side(solid, face, k)))->fresh;
        }
        if (near_change) {
            seeds[count++] = (seed){facet->source == KT_NONE, kt_length(facet->sums.area), face};
        }
    }
    qsort(seeds, count, sizeof *seeds, compare_seeds);
    const uint32_t grown = ++solid->last_mark;
    bool changed = false;
    for (size_t i = 0; i < count; i++) {
        if (kt_facet_at(solid, seeds[i].face)->merged_into == seeds[i].face) {
            changed = spread_face(solid, seeds[i].face, queue, grown) || changed;
        }
    }
    for (uint32_t side = 0; changed && side < solid->sides.count; side++) {
        uint32_t *face = &kt_side_at(solid, side)->face;
        *face = *face == KT_NONE ? KT_NONE : kt_polyhedron_survivor(solid, *face);
    }
    return changed;
}

static void survey_face(kt_polyhedron *solid, uint32_t face, bool *seen) {
    kt_facet *facet = kt_facet_at(solid, face);
    kt_vec3 middle = {0, 0, 0};
    for (uint32_t k = 0; k < facet->count; k++) {
        middle =
            kt_add_scaled(middle, kt_side_start(solid, kt_facet_side(solid, face, k)), 1.0 / facet->count);
    }
    facet->plane.point = middle;
    facet->plane.normal =
        kt_scale(facet->plane.normal, copysign(1, kt_dot(facet->plane.normal, facet->sums.area)));
    for (uint32_t k = 0; k < facet->count; k++) {
        const uint32_t start = kt_facet_side(solid, face, k);
        double turning = 0;
        uint32_t length = 0;
        for (uint32_t side = start; !seen[side]; side = kt_side_at(solid, side)->next, length++) {
            seen[side] = true;
            turning +=
                kt_dot(kt_cross(kt_sub(kt_side_start(solid, side), middle), kt_side_vector(solid, side)),
                       facet->plane.normal);
        }
        for (uint32_t i = 0, side = start; i < length; i++, side = kt_side_at(solid, side)->next) {
            kt_side_at(solid, side)->inner = turning < 0 && length < facet->count;
        }
    }
}

static void survey_fresh_faces(kt_polyhedron *solid) {
    bool *seen = KT_SCRATCH(solid, bool, solid->sides.count);
    for (uint32_t face = 0; face < solid->faces.count; face++) {
        if (kt_facet_at(solid, face)->fresh && kt_facet_at(solid, face)->count > 0) {
            survey_face(solid, face, seen);
        }
        kt_facet_at(solid, face)->fresh = false;
    }
}

void kt_polyhedron_tidy(kt_polyhedron *solid) {
    seed *seeds = KT_SCRATCH(solid, seed, solid->faces.count);
    uint32_t *queue = KT_SCRATCH(solid, uint32_t, solid->faces.count);
    // Every change takes away a face or a side, so this ends.
    for (bool changed = true; changed;) {
        index_sides(solid);
        changed = merge_faces(solid, seeds, queue);
        changed = clean_loops(solid) || changed;
    }
    survey_fresh_faces(solid);
}

uint32_t kt_polyhedron_add_triangle(kt_polyhedron *solid, kt_triangle triangle, uint32_t feature) {
    const uint32_t first = (uint32_t)solid->sides.count;
    const uint32_t face = (uint32_t)solid->faces.count;
    const kt_vec3 corner = solid->vertices[triangle.corners[0]];
    const kt_sums sums = kt_sums_of_triangle(corner, solid->vertices[triangle.corners[1]],
                                             solid->vertices[triangle.corners[2]]);
    const kt_facet facet = {.plane = {corner, kt_unit(sums.area)},
                            .sums = sums,
                            .merged_into = face,
                            .feature = feature,
                            .source = KT_NONE,
                            .fresh = true};
    kt_polyhedron_require_memory(solid, KT_PUSH(&solid->faces, facet));
    for (uint32_t k = 0; k < 3; k++) {
        const kt_side side = {
            triangle.corners[k], first + (k + 1) % 3, first + (k + 2) % 3, KT_NONE, face, 0, false};
        kt_polyhedron_require_memory(solid, KT_PUSH(&solid->sides, side));
    }
    return first;
}

static void add_faces(kt_polyhedron *solid, const kt_manifold *manifold, const kt_flats *flats) {
    for (uint32_t face = 0; face < flats->count; face++) {
        const kt_facet facet = {
            .plane = {kt_sub(flats->planes[face].point, solid->origin), flats->planes[face].normal},
            .merged_into = face,
            .feature = KT_NONE,
            .source = KT_NONE,
            .fresh = true};
        kt_polyhedron_require_memory(solid, KT_PUSH(&solid->faces, facet));
    }
    for (uint32_t t = 0; t < manifold->mesh.triangle_count; t++) {
        const uint32_t *corners = manifold->mesh.triangles[t].corners;
        kt_sums_add(&kt_facet_at(solid, flats->labels[t])->sums,
                    kt_sums_of_triangle(solid->vertices[corners[0]], solid->vertices[corners[1]],
                                        solid->vertices[corners[2]]),
                    1);
    }
    for (uint32_t face = 0; face < flats->count; face++) {
        solid->volume += kt_facet_at(solid, face)->sums.volume;
    }
    const bool own_source = !manifold->from_source;
    for (uint32_t s = own_source ? manifold->mesh.triangle_count : manifold->source_triangle_count;
         s-- > 0;) {
        const uint32_t t = own_source ? s : manifold->from_source[s];
        if (t != KT_NONE) {
            kt_facet_at(solid, flats->labels[t])->source = s;
        }
    }
}

static void add_sides(kt_polyhedron *solid, const kt_manifold *manifold, const uint32_t *labels) {
    const uint32_t half_edge_count = 3 * manifold->mesh.triangle_count;
    uint32_t *side_of = KT_SCRATCH(solid, uint32_t, half_edge_count);
    for (uint32_t half_edge = 0; half_edge < half_edge_count; half_edge++) {
        if (kt_on_border(manifold, labels, half_edge)) {
            side_of[half_edge] = (uint32_t)solid->sides.count;
            const kt_side side = {.tail = kt_half_edge_tail(&manifold->mesh, half_edge),
                                  .face = labels[half_edge / 3]};
            kt_polyhedron_require_memory(solid, KT_PUSH(&solid->sides, side));
        }
    }
    for (uint32_t half_edge = 0; half_edge < half_edge_count; half_edge++) {
        if (kt_on_border(manifold, labels, half_edge)) {
            link_sides(solid, side_of[half_edge], side_of[kt_border_next(manifold, labels, half_edge)]);
            kt_pair_sides(solid, side_of[half_edge], side_of[manifold->twins[half_edge]]);
        }
    }
}

void kt_polyhedron_build(kt_polyhedron *solid, const kt_manifold *manifold, const kt_flats *flats) {
    solid->origin = flats->centre;
    solid->size = flats->size;
    solid->tolerance = flats->tolerance;
    solid->vertices = KT_NEW(kt_vec3, manifold->mesh.vertex_count);
    solid->vertex_marks = KT_NEW(uint32_t, manifold->mesh.vertex_count);
    kt_polyhedron_require_memory(solid, solid->vertices && solid->vertex_marks);
    for (uint32_t i = 0; i < manifold->mesh.vertex_count; i++) {
        solid->vertices[i] = kt_sub(manifold->mesh.vertices[i], solid->origin);
    }
    add_faces(solid, manifold, flats);
    add_sides(solid, manifold, flats->labels);
    clean_loops(solid);
    index_sides(solid);
    survey_fresh_faces(solid);
}

void kt_polyhedron_free(kt_polyhedron *solid) {
    free(solid->vertices);
    free(solid->vertex_marks);
    KT_LIST_FREE(&solid->sides);
    KT_LIST_FREE(&solid->faces);
    KT_LIST_FREE(&solid->by_face);
    kt_arena_free(&solid->scratch);
}

// Meshes as CAD programs export them.
#include <string.h>

#include "common/core/memory.h"
#include "common/geometry/measures.h"
#include "common/geometry/polygon.h"
#include "tests/support/require.h"
#include "tests/support/scan.h"

// A point of a profile, and the face that runs from it to the next.
typedef struct {
    kt_vec3 point;
    uint32_t face, next;
} station;

typedef struct {
    KT_LIST(station) stations;
    KT_LIST(kt_vec3) vertices;
    KT_LIST(kt_triangle) triangles;
    KT_LIST(uint32_t) faces;
} sketch;

static void add_triangle(sketch *s, uint32_t a, uint32_t b, uint32_t c, uint32_t face) {
    KT_REQUIRE(KT_PUSH(&s->triangles, (kt_triangle){{a, b, c}}) && KT_PUSH(&s->faces, face));
}

static void add_arc(sketch *s, kt_vec3 centre, kt_vec3 from, double angle, uint32_t steps, uint32_t face) {
    for (uint32_t i = 0; i < steps; i++) {
        const kt_transform turn = kt_rotation(centre, (kt_vec3){0, 0, angle * i / steps});
        const station next = {i ? kt_transform_point(&turn, from) : from, face,
                              (uint32_t)s->stations.count + 1};
        KT_REQUIRE(KT_PUSH(&s->stations, next));
    }
}

static void add_profile(sketch *s, const kt_part_solid *solid, uint32_t sides) {
    for (const kt_profile_segment *g = solid->segments; g < solid->segments + solid->segment_count; g++) {
        const double angle =
            g->radius == 0 ? 0 : kt_angle(kt_sub(g->from, g->centre), kt_sub(g->to, g->centre));
        add_arc(s, g->centre, g->from, copysign(angle, g->radius),
                (uint32_t)fmax(1, round(angle * sides / (2 * M_PI))), g->face);
    }
    KT_REQUIRE(s->stations.count > 1);
    s->stations.items[s->stations.count - 1].next = 0;
}

// Vertices on the axis repeat, and the triangles between them are left out.
static void revolve(sketch *s, uint32_t sides) {
    for (uint32_t i = 0; i < s->stations.count; i++) {
        const station here = s->stations.items[i];
        const kt_vec3 there = s->stations.items[here.next].point;
        const bool disc = here.point.y == there.y && here.point.x * there.x == 0;
        for (uint32_t k = 0; k < sides; k++) {
            const double angle = 2 * M_PI * k / sides;
            KT_REQUIRE(KT_PUSH(
                &s->vertices, (kt_vec3){here.point.x * cos(angle), here.point.x * sin(angle), here.point.y}));
            const uint32_t own = i * sides;
            const uint32_t other = here.next * sides;
            const uint32_t after = (k + 1) % sides;
            if (here.point.x > 0 && !(disc && (k == 0 || after == 0))) {
                add_triangle(s, own + k, own + after, disc ? own : other + after, here.face);
            }
            if (there.x > 0 && !(disc && (k == 0 || after == 0))) {
                add_triangle(s, disc ? other : own + k, other + after, other + k, here.face);
            }
        }
    }
}

static double turn_of(kt_vec3 a, kt_vec3 b, kt_vec3 c) {
    return kt_cross(kt_sub(b, a), kt_sub(c, a)).z;
}

static bool cross_each_other(kt_vec3 a, kt_vec3 b, kt_vec3 c, kt_vec3 d) {
    return turn_of(a, b, c) * turn_of(a, b, d) < 0 && turn_of(c, d, a) * turn_of(c, d, b) < 0;
}

// Joins a hole to the outline along the shortest doubled edge that crosses nothing.
static void bridge(uint32_t *outline, uint32_t *count, const sketch *s, uint32_t hole, uint32_t sides) {
    KT_REQUIRE(sides >= 3);
    const station *at = s->stations.items;
    double shortest = INFINITY;
    uint32_t from = 0;
    uint32_t to = 0;
    for (uint32_t i = 0; i < *count; i++) {
        for (uint32_t k = 0; k < sides; k++) {
            const kt_vec3 a = at[outline[i]].point;
            const kt_vec3 b = at[hole + k].point;
            bool clear = kt_distance(a, b) < shortest;
            for (uint32_t j = 0; clear && j < s->stations.count; j++) {
                clear = !cross_each_other(a, b, at[j].point, at[at[j].next].point);
            }
            for (uint32_t j = 0; clear && j < *count; j++) {
                clear = (j == i || outline[j] != outline[i]) &&
                        !cross_each_other(a, b, at[outline[j]].point, at[outline[(j + 1) % *count]].point);
            }
            if (clear) {
                shortest = kt_distance(a, b);
                from = i;
                to = k;
            }
        }
    }
    memmove(outline + from + sides + 2, outline + from, (*count - from) * sizeof *outline);
    for (uint32_t k = 0; k <= sides; k++) {
        outline[from + 1 + k] = hole + (to + k) % sides;
    }
    *count += sides + 2;
}

static void add_caps(sketch *s, uint32_t outer_count, uint32_t sides, uint32_t bottom_face) {
    const uint32_t total = (uint32_t)s->stations.count;
    uint32_t *outline = KT_NEW(uint32_t, 2 * total);
    kt_triangle *cap = KT_NEW(kt_triangle, 2 * total);
    KT_REQUIRE(outline && cap);
    uint32_t count = 0;
    for (; count < outer_count; count++) {
        outline[count] = count;
    }
    for (uint32_t hole = outer_count; hole < total; hole += sides) {
        bridge(outline, &count, s, hole, sides);
    }
    kt_error error;
    KT_REQUIRE(kt_polygon_triangulate(cap, s->vertices.items, outline, count, &error));
    for (uint32_t t = 0; t + 2 < count; t++) {
        const uint32_t *c = cap[t].corners;
        add_triangle(s, c[0], c[2], c[1], bottom_face);
        add_triangle(s, total + c[0], total + c[1], total + c[2], bottom_face + 1);
    }
    free(outline);
    free(cap);
}

static void extrude(sketch *s, const kt_part *part, uint32_t sides) {
    const kt_part_solid *plate = part->solids;
    const uint32_t outer_count = (uint32_t)s->stations.count;
    for (const kt_part_solid *hole = plate + 1; hole < plate + part->solid_count; hole++) {
        const uint32_t wall = hole->segments[1].face;
        KT_REQUIRE(hole->operation == KT_PART_CUT && part->faces[wall].kind == KT_SURFACE_CYLINDER);
        kt_vec3 centre = kt_transform_point(&plate->unplacing, part->faces[wall].point);
        centre.z = 0;
        add_arc(s, centre, kt_add(centre, (kt_vec3){part->faces[wall].radius, 0, 0}), -2 * M_PI, sides, wall);
        s->stations.items[s->stations.count - 1].next -= sides;
    }
    const uint32_t total = (uint32_t)s->stations.count;
    for (uint32_t i = 0; i < 2 * total; i++) {
        const kt_vec3 rise = {0, 0, i < total ? 0 : plate->height};
        KT_REQUIRE(KT_PUSH(&s->vertices, kt_add(s->stations.items[i < total ? i : i - total].point, rise)));
    }
    for (uint32_t i = 0; i < total; i++) {
        const station here = s->stations.items[i];
        add_triangle(s, i, here.next, total + here.next, here.face);
        add_triangle(s, i, total + here.next, total + i, here.face);
    }
    add_caps(s, outer_count, sides, plate->bottom_face);
}

kt_scan kt_scan_tessellate(const kt_part *part, uint32_t sides) {
    sketch s = {0};
    KT_REQUIRE(sides >= 3);
    add_profile(&s, part->solids, sides);
    if (part->solids[0].height > 0) {
        extrude(&s, part, sides);
    } else {
        KT_REQUIRE(part->solid_count == 1);
        revolve(&s, sides);
    }
    kt_scan scan = {
        {s.vertices.items, s.triangles.items, (uint32_t)s.vertices.count, (uint32_t)s.triangles.count},
        s.faces.items,
        kt_transform_identity(),
        0,
        0};
    kt_transform_mesh(&scan.mesh, &part->solids[0].placing);
    scan.mean_edge = kt_mesh_measure(&scan.mesh).mean_edge;
    KT_LIST_FREE(&s.stations);
    return scan;
}

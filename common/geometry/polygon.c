// Ear clipping. Callers count on n - 2 triangles for n corners, which triangulation libraries do not keep to
// when corners repeat or lie on a line.
#include "common/geometry/polygon.h"

#include "common/core/memory.h"

// About two seconds' work: enough for an outline of twenty thousand concave corners.
static const uint64_t MOST_TESTS = 1000000000;

typedef struct {
    double x, y;
    uint32_t before, after; // KT_NONE once clipped
} node;

typedef struct {
    node *nodes;
    uint32_t *blockers; // only a corner that is not convex can lie in an ear
    uint32_t blocker_count;
    uint64_t tests;
} outline;

static double turn(const node *a, const node *b, const node *c) {
    return (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
}

static double turn_at(const node *nodes, uint32_t i) {
    return turn(&nodes[nodes[i].before], &nodes[i], &nodes[nodes[i].after]);
}

static bool coincide(const node *a, const node *b) {
    return a->x == b->x && a->y == b->y;
}

static bool is_ear(outline *shape, uint32_t tip) {
    const node *b = &shape->nodes[tip];
    const node *a = &shape->nodes[b->before];
    const node *c = &shape->nodes[b->after];
    shape->tests++;
    if (turn(a, b, c) <= 0) {
        return coincide(a, b) || coincide(b, c) || coincide(a, c);
    }
    for (uint32_t i = 0; i < shape->blocker_count; i++, shape->tests++) {
        const node *p = &shape->nodes[shape->blockers[i]];
        if (p->after != KT_NONE && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && turn(c, a, p) >= 0 &&
            !coincide(p, a) && !coincide(p, b) && !coincide(p, c)) {
            return false;
        }
    }
    return true;
}

static kt_vec3 normal_of(const kt_vec3 *vertices, const uint32_t *corners, uint32_t count) {
    kt_vec3 normal = {0, 0, 0};
    for (uint32_t i = 2; i < count; i++) {
        normal = kt_add(normal, kt_cross(kt_sub(vertices[corners[i - 1]], vertices[corners[0]]),
                                         kt_sub(vertices[corners[i]], vertices[corners[0]])));
    }
    return normal;
}

// Drops the normal's largest coordinate, which keeps corners that are in line exactly so.
static void flatten(outline *shape, const kt_vec3 *vertices, const uint32_t *corners, uint32_t count) {
    const kt_vec3 normal = normal_of(vertices, corners, count);
    const double along[3] = {normal.x, normal.y, normal.z};
    int axis = fabs(along[0]) > fabs(along[1]) ? 0 : 1;
    axis = fabs(along[2]) > fabs(along[axis]) ? 2 : axis;
    for (uint32_t i = 0; i < count; i++) {
        const kt_vec3 p = kt_sub(vertices[corners[i]], vertices[corners[0]]);
        const double place[3] = {p.x, p.y, p.z};
        shape->nodes[i] = (node){place[(axis + 1) % 3], copysign(1, along[axis]) * place[(axis + 2) % 3],
                                 (i + count - 1) % count, (i + 1) % count};
    }
    for (uint32_t i = 0; i < count; i++) {
        if (turn_at(shape->nodes, i) <= 0) {
            shape->blockers[shape->blocker_count++] = i;
        }
    }
}

static bool clip_ears(kt_triangle *triangles, outline *shape, const uint32_t *corners, uint32_t count) {
    node *nodes = shape->nodes;
    for (uint32_t tip = 1, left = count, misses = 0; left > 2;) {
        const node here = nodes[tip];
        // With no ear in a whole round, the polygon is flat or crosses itself: first a corner that adds no
        // reversed triangle will do, then any.
        if (is_ear(shape, tip) || (misses >= left && turn_at(nodes, tip) >= 0) || misses >= 2 * left) {
            *triangles++ = (kt_triangle){{corners[here.before], corners[tip], corners[here.after]}};
            nodes[here.before].after = here.after;
            nodes[here.after].before = here.before;
            nodes[tip].after = KT_NONE;
            left--;
            misses = 0;
        } else {
            misses++;
        }
        tip = here.after;
        if (shape->tests > MOST_TESTS) {
            return false;
        }
    }
    return true;
}

static void split_quadrilateral(kt_triangle *triangles, const kt_vec3 *vertices, const uint32_t *c) {
    const uint32_t second_half[3] = {c[0], c[2], c[3]};
    const bool folds = kt_dot(normal_of(vertices, c, 3), normal_of(vertices, second_half, 3)) < 0;
    triangles[0] = (kt_triangle){{c[0], c[1], c[folds ? 3 : 2]}};
    triangles[1] = (kt_triangle){{c[folds ? 1 : 0], c[2], c[3]}};
}

bool kt_polygon_triangulate(kt_triangle *triangles, const kt_vec3 *vertices, const uint32_t *corners,
                            uint32_t count, kt_error *error) {
    if (count == 4) {
        split_quadrilateral(triangles, vertices, corners);
        return true;
    }
    outline shape = {.nodes = KT_NEW(node, count), .blockers = KT_NEW(uint32_t, count)};
    bool done = (shape.nodes && shape.blockers) || KT_FAIL_MEMORY(error);
    if (done) {
        flatten(&shape, vertices, corners, count);
        done = clip_ears(triangles, &shape, corners, count) ||
               KT_FAIL(error, KT_ERROR_INPUT, "a polygon of %u corners is too intricate; export triangles",
                       count);
    }
    free(shape.nodes);
    free(shape.blockers);
    return done;
}

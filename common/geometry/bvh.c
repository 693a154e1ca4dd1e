// A binary hierarchy, split by the surface area heuristic over bins (Wald, "On fast construction of SAH-based
// bounding volume hierarchies", 2007). Boxes are in single precision about the mesh's centre, rounded
// outwards; triangles are tested in double.
#include "common/geometry/bvh.h"

#include <float.h>

#include "common/core/memory.h"
#include "common/geometry/box.h"

enum {
    BINS = 12,
    LEAF_SIZE = 3,
    MOST_FOR_ALL_AXES = 4096, // a larger node tries only its longest axis
    DEEPEST_BY_AREA = 60,     // halving from there on bounds the depth
    STACK_SIZE = DEEPEST_BY_AREA + 34
};

typedef struct {
    float low[3], high[3];
} bounds;

struct kt_bvh_node {
    bounds box;
    uint32_t first; // of the two children, or of a leaf's entries in `order`
    uint32_t count; // 0 for an inner node
};

typedef struct {
    bounds box;
    uint32_t triangle;
} entry;

static const bounds EMPTY = {{FLT_MAX, FLT_MAX, FLT_MAX}, {-FLT_MAX, -FLT_MAX, -FLT_MAX}};

static void enclose(bounds *box, const bounds *other) {
    for (int k = 0; k < 3; k++) {
        box->low[k] = other->low[k] < box->low[k] ? other->low[k] : box->low[k];
        box->high[k] = other->high[k] > box->high[k] ? other->high[k] : box->high[k];
    }
}

static double half_area(const bounds *box) {
    const double x = (double)box->high[0] - box->low[0];
    const double y = (double)box->high[1] - box->low[1];
    const double z = (double)box->high[2] - box->low[2];
    return x * y + y * z + z * x;
}

typedef struct {
    int axis, last_bin;
    double low, bins_per_length, cost;
} split;

static int bin_of(const split *cut, const entry *item) {
    const double centre = ((double)item->box.low[cut->axis] + item->box.high[cut->axis]) / 2;
    return (int)((centre - cut->low) * cut->bins_per_length);
}

static void try_axis(split *best, split cut, const entry *items, uint32_t count) {
    bounds boxes[BINS];
    uint32_t counts[BINS] = {0};
    for (int b = 0; b < BINS; b++) {
        boxes[b] = EMPTY;
    }
    for (uint32_t i = 0; i < count; i++) {
        const int b = bin_of(&cut, &items[i]);
        enclose(&boxes[b], &items[i].box);
        counts[b]++;
    }
    double costs_above[BINS];
    bounds side = EMPTY;
    for (uint32_t b = BINS - 1, above = 0; b > 0; b--) {
        enclose(&side, &boxes[b]);
        above += counts[b];
        costs_above[b - 1] = above ? above * half_area(&side) : INFINITY;
    }
    side = EMPTY;
    for (uint32_t below = 0; cut.last_bin < BINS - 1; cut.last_bin++) {
        enclose(&side, &boxes[cut.last_bin]);
        below += counts[cut.last_bin];
        cut.cost = below ? below * half_area(&side) + costs_above[cut.last_bin] : INFINITY;
        *best = cut.cost < best->cost ? cut : *best;
    }
}

// Returns how many go to the first child.
static uint32_t partition(entry *items, uint32_t count) {
    double low[3] = {INFINITY, INFINITY, INFINITY};
    double high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (uint32_t i = 0; i < count; i++) {
        for (int k = 0; k < 3; k++) {
            const double centre = ((double)items[i].box.low[k] + items[i].box.high[k]) / 2;
            low[k] = centre < low[k] ? centre : low[k];
            high[k] = centre > high[k] ? centre : high[k];
        }
    }
    const double longest = fmax(high[0] - low[0], fmax(high[1] - low[1], high[2] - low[2]));
    split best = {.cost = INFINITY};
    for (int k = 0; k < 3; k++) {
        const double size = high[k] - low[k];
        if (size > 0 && (size == longest || count <= MOST_FOR_ALL_AXES)) {
            try_axis(&best, (split){k, 0, low[k], (BINS - 0.01) / size, 0}, items, count);
        }
    }
    if (isinf(best.cost)) {
        return count / 2;
    }
    uint32_t below = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (bin_of(&best, &items[i]) <= best.last_bin) {
            const entry item = items[i];
            items[i] = items[below];
            items[below++] = item;
        }
    }
    return below;
}

// Returns the next free node.
static uint32_t build(struct kt_bvh_node *nodes, uint32_t node, uint32_t free_node, entry *items,
                      uint32_t first, uint32_t count, int depth) {
    nodes[node] = (struct kt_bvh_node){EMPTY, first, count};
    if (count <= LEAF_SIZE) {
        for (uint32_t i = first; i < first + count; i++) {
            enclose(&nodes[node].box, &items[i].box);
        }
        return free_node;
    }
    const uint32_t below = depth < DEEPEST_BY_AREA ? partition(items + first, count) : count / 2;
    const uint32_t child = free_node;
    free_node = build(nodes, child, child + 2, items, first, below, depth + 1);
    free_node = build(nodes, child + 1, free_node, items, first + below, count - below, depth + 1);
    nodes[node] = (struct kt_bvh_node){nodes[child].box, child, 0};
    enclose(&nodes[node].box, &nodes[child + 1].box);
    return free_node;
}

bool kt_bvh_build(kt_bvh *bvh, const kt_mesh *mesh, kt_error *error) {
    const uint32_t count = mesh->triangle_count;
    const kt_box whole = kt_box_of(mesh->vertices, mesh->vertex_count);
    *bvh = (kt_bvh){*mesh, kt_box_centre(whole), KT_NEW(struct kt_bvh_node, 2 * (size_t)count),
                    KT_NEW(uint32_t, count)};
    entry *items = KT_NEW(entry, count);
    if (!bvh->nodes || !bvh->order || !items) {
        free(items);
        kt_bvh_free(bvh);
        return KT_FAIL_MEMORY(error);
    }
    const double margin = FLT_EPSILON * kt_box_diagonal(whole);
    for (uint32_t t = 0; t < count; t++) {
        items[t] = (entry){EMPTY, t};
        for (int k = 0; k < 3; k++) {
            const kt_vec3 p = kt_sub(kt_triangle_corner(mesh, t, k), bvh->origin);
            enclose(&items[t].box,
                    &(bounds){{(float)(p.x - margin), (float)(p.y - margin), (float)(p.z - margin)},
                              {(float)(p.x + margin), (float)(p.y + margin), (float)(p.z + margin)}});
        }
    }
    if (count > 0) {
        build(bvh->nodes, 0, 1, items, 0, count, 0);
    }
    for (uint32_t i = 0; i < count; i++) {
        bvh->order[i] = items[i].triangle;
    }
    free(items);
    return true;
}

void kt_bvh_free(kt_bvh *bvh) {
    free(bvh->nodes);
    free(bvh->order);
    *bvh = (kt_bvh){0};
}

// Replaces `hit` if the triangle is strictly nearer. Its distance is squared, and its point unset.
static inline void approach(kt_hit *hit, const kt_mesh *mesh, uint32_t triangle, kt_vec3 point) {
    kt_vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        corners[k] = kt_sub(kt_triangle_corner(mesh, triangle, k), point);
    }
    const kt_vec3 normal = kt_cross(kt_sub(corners[1], corners[0]), kt_sub(corners[2], corners[0]));
    const double size = kt_dot(normal, normal);
    const double height = kt_dot(normal, corners[0]);
    if (height * height > hit->distance * size) {
        return;
    }
    double weights[3];
    for (int k = 0; k < 3; k++) {
        const kt_vec3 from = corners[(k + 1) % 3];
        weights[k] = kt_dot(normal, kt_cross(from, kt_sub(corners[(k + 2) % 3], from)));
    }
    if (weights[0] > 0 && weights[1] > 0 && weights[2] > 0) {
        // From the weights, not the height: a needle's normal is mostly rounding error.
        const double share = 1 / (weights[0] + weights[1] + weights[2]);
        const kt_vec3 two = kt_add_scaled(kt_scale(corners[0], weights[0]), corners[1], weights[1]);
        const kt_vec3 foot = kt_scale(kt_add_scaled(two, corners[2], weights[2]), share);
        if (kt_dot(foot, foot) < hit->distance) {
            *hit = (kt_hit){triangle, kt_dot(foot, foot),
                            .weights = {weights[0] * share, weights[1] * share, weights[2] * share}};
        }
        return;
    }
    for (int k = 0; k < 3; k++) {
        if (weights[k] > 0) {
            continue;
        }
        const kt_vec3 from = corners[(k + 1) % 3];
        const kt_vec3 edge = kt_sub(corners[(k + 2) % 3], from);
        const double ahead = -kt_dot(from, edge);
        const double along = ahead <= 0 ? 0 : ahead >= kt_dot(edge, edge) ? 1 : ahead / kt_dot(edge, edge);
        const kt_vec3 foot = kt_add_scaled(from, edge, along);
        if (kt_dot(foot, foot) < hit->distance) {
            *hit = (kt_hit){.triangle = triangle, .distance = kt_dot(foot, foot)};
            hit->weights[(k + 1) % 3] = 1 - along;
            hit->weights[(k + 2) % 3] = along;
        }
    }
}

static kt_hit with_point(kt_hit hit, const kt_mesh *mesh) {
    if (hit.triangle != KT_NONE) {
        const kt_vec3 first = kt_triangle_corner(mesh, hit.triangle, 0);
        hit.point = first;
        for (int k = 1; k < 3; k++) {
            hit.point = kt_add_scaled(hit.point, kt_sub(kt_triangle_corner(mesh, hit.triangle, k), first),
                                      hit.weights[k]);
        }
    }
    return hit;
}

kt_hit kt_triangle_nearest(const kt_mesh *mesh, uint32_t triangle, kt_vec3 point) {
    kt_hit hit = {.triangle = KT_NONE, .distance = INFINITY};
    approach(&hit, mesh, triangle, point);
    hit.distance = sqrt(hit.distance);
    return with_point(hit, mesh);
}

static inline double squared_gap(const bounds *box, const double place[3]) {
    double sum = 0;
    for (int k = 0; k < 3; k++) {
        const double under = box->low[k] - place[k];
        const double over = place[k] - box->high[k];
        double gap = under > over ? under : over;
        gap = (gap + fabs(gap)) / 2;
        sum += gap * gap;
    }
    return sum;
}

typedef struct {
    uint32_t node;
    double gap;
} visit;

// The nearer of two children comes off the stack first.
static int push_children(visit *stack, int size, uint32_t first, const double gaps[2], double limit) {
    const uint32_t nearer = gaps[1] < gaps[0];
    stack[size] = (visit){first + !nearer, gaps[!nearer]};
    size += gaps[!nearer] < limit;
    stack[size] = (visit){first + nearer, gaps[nearer]};
    return size + (gaps[nearer] < limit);
}

// Passes over the triangle `known`, or with `labels`, over those that have that label.
static inline kt_hit search(const kt_bvh *bvh, kt_hit hit, kt_vec3 point, const uint32_t *labels,
                            uint32_t known) {

    const double place[3] = {point.x - bvh->origin.x, point.y - bvh->origin.y, point.z - bvh->origin.z};
    visit stack[STACK_SIZE];
    stack[0] = (visit){0, 0};
    for (int size = bvh->mesh.triangle_count > 0; size > 0;) {
        const visit next = stack[--size];
        if (next.gap >= hit.distance) {
            continue;
        }
        const struct kt_bvh_node *node = &bvh->nodes[next.node];
        for (uint32_t i = node->first; i < node->first + node->count; i++) {
            if ((labels ? labels[bvh->order[i]] : bvh->order[i]) != known) {
                approach(&hit, &bvh->mesh, bvh->order[i], point);
            }
        }
        if (node->count == 0) {
            const double gaps[2] = {squared_gap(&bvh->nodes[node->first].box, place),
                                    squared_gap(&bvh->nodes[node->first + 1].box, place)};
            size = push_children(stack, size, node->first, gaps, hit.distance);
        }
    }
    hit.distance = sqrt(hit.distance);
    return hit;
}

kt_hit kt_bvh_nearest(const kt_bvh *bvh, kt_vec3 point, double reach, uint32_t hint) {
    kt_hit hit = {.triangle = KT_NONE, .distance = reach * reach * (1 + DBL_EPSILON) + DBL_MIN};
    if (hint != KT_NONE) {
        approach(&hit, &bvh->mesh, hint, point);
    }
    return with_point(search(bvh, hit, point, NULL, hint), &bvh->mesh);
}

double kt_bvh_clearance(const kt_bvh *bvh, kt_vec3 point, double reach, const uint32_t *labels,
                        uint32_t label) {
    return search(bvh, (kt_hit){.triangle = KT_NONE, .distance = reach * reach}, point, labels, label)
        .distance;
}

// Both triangles of an edge compute the same product for it, so no ray slips between them.
static void strike(kt_hit *hit, const kt_mesh *mesh, uint32_t triangle, kt_vec3 start, kt_vec3 direction,
                   double least) {
    kt_vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        corners[k] = kt_sub(kt_triangle_corner(mesh, triangle, k), start);
    }
    double weights[3];
    for (int k = 0; k < 3; k++) {
        weights[k] = kt_dot(direction, kt_cross(corners[(k + 1) % 3], corners[(k + 2) % 3]));
    }
    const double total = weights[0] + weights[1] + weights[2];
    if (total == 0 || weights[0] * total < 0 || weights[1] * total < 0 || weights[2] * total < 0) {
        return;
    }
    double distance = 0;
    for (int k = 0; k < 3; k++) {
        weights[k] /= total;
        distance += weights[k] * kt_dot(corners[k], direction) / kt_dot(direction, direction);
    }
    if (distance > least && distance < hit->distance) {
        *hit = (kt_hit){triangle, distance, .weights = {weights[0], weights[1], weights[2]}};
    }
}

// Where the ray enters the box, or INFINITY. The NaN of a ray that lies in a side changes nothing.
static double entry_into(const bounds *box, const double start[3], const double slowness[3], double least) {
    double enter = least;
    double leave = INFINITY;
    for (int k = 0; k < 3; k++) {
        const double near = ((slowness[k] < 0 ? box->high[k] : box->low[k]) - start[k]) * slowness[k];
        const double far = ((slowness[k] < 0 ? box->low[k] : box->high[k]) - start[k]) * slowness[k];
        enter = near > enter ? near : enter;
        leave = far < leave ? far : leave;
    }
    return enter <= leave ? enter : INFINITY;
}

kt_hit kt_bvh_cast(const kt_bvh *bvh, kt_vec3 start, kt_vec3 direction, double least, double most) {
    kt_hit hit = {.triangle = KT_NONE, .distance = most};
    const double place[3] = {start.x - bvh->origin.x, start.y - bvh->origin.y, start.z - bvh->origin.z};
    const double slowness[3] = {1 / direction.x, 1 / direction.y, 1 / direction.z};
    visit stack[STACK_SIZE];
    stack[0] = (visit){0, least};
    for (int size = bvh->mesh.triangle_count > 0; size > 0;) {
        const visit next = stack[--size];
        if (next.gap >= hit.distance) {
            continue;
        }
        const struct kt_bvh_node *node = &bvh->nodes[next.node];
        for (uint32_t i = node->first; i < node->first + node->count; i++) {
            strike(&hit, &bvh->mesh, bvh->order[i], start, direction, least);
        }
        if (node->count == 0) {
            const double gaps[2] = {entry_into(&bvh->nodes[node->first].box, place, slowness, least),
                                    entry_into(&bvh->nodes[node->first + 1].box, place, slowness, least)};
            size = push_children(stack, size, node->first, gaps, hit.distance);
        }
    }
    return with_point(hit, &bvh->mesh);
}

// Queries on the tree of facets.h. The loops over lanes are written for the compiler to vectorise.
#include <float.h>
#include <string.h>

#include "common/core/vector_clones.h"
#include "services/field/facets.h"

#define INLINE static inline __attribute__((always_inline))

#define FURTHEST 3e17 // short of where unused lanes lie

enum {
    STACK_SIZE = 12 * KT_LANES // KT_MAX_TRIANGLES needs ten levels
};

typedef struct {
    float x, y, z;
} point32;

static point32 narrowed(kt_vec3 point) {
    return (point32){(float)point.x, (float)point.y, (float)point.z};
}

INLINE float along_axis(const kt_frames *frames, int k, int lane, point32 p) {
    return frames->axes[k][0][lane] * p.x + frames->axes[k][1][lane] * p.y + frames->axes[k][2][lane] * p.z;
}

INLINE float coordinate(const kt_frames *frames, int k, int lane, point32 p) {
    return along_axis(frames, k, lane, p) - frames->origins[k][lane];
}

INLINE float lesser(float a, float b) {
    return a < b ? a : b;
}

INLINE float greater(float a, float b) {
    return a > b ? a : b;
}

// A squared distance, rounded down to make room for its lane. Keys order as their distances do.
INLINE int32_t key_of(float squared, int lane) {
    int32_t bits = 0;
    memcpy(&bits, &squared, sizeof bits);
    return (bits & -KT_LANES) | lane;
}

INLINE float beyond_side(const kt_facets_node *node, int k, int lane, point32 p) {
    const float gap = fabsf(coordinate(&node->frames, k, lane, p)) - node->halves[k][lane];
    return (gap + fabsf(gap)) * 0.5F;
}

INLINE void box_keys(int32_t *restrict keys, const kt_facets_node *node, point32 p) {
#pragma omp simd simdlen(KT_LANES)
    for (int lane = 0; lane < KT_LANES; lane++) {
        const float x = beyond_side(node, 0, lane, p);
        const float y = beyond_side(node, 1, lane, p);
        const float z = beyond_side(node, 2, lane, p);
        keys[lane] = key_of(x * x + y * y + z * z, lane);
    }
}

// Squared, from (x, y) to the segment from the origin to (end_x, end_y).
INLINE float to_side(float x, float y, float end_x, float end_y, float inverse) {
    const float share = lesser(greater((x * end_x + y * end_y) * inverse, 0), 1);
    const float gap_x = x - share * end_x;
    const float gap_y = y - share * end_y;
    return gap_x * gap_x + gap_y * gap_y;
}

INLINE void triangle_keys(int32_t *restrict keys, const kt_facets_leaf *leaf, point32 p) {
#pragma omp simd simdlen(KT_LANES)
    for (int lane = 0; lane < KT_LANES; lane++) {
        const float x = coordinate(&leaf->frames, 0, lane, p);
        const float y = coordinate(&leaf->frames, 1, lane, p);
        const float z = coordinate(&leaf->frames, 2, lane, p);
        const float base = leaf->base[lane];
        const float apex_x = leaf->apex_x[lane];
        const float apex_y = leaf->apex_y[lane];
        const float past_base = x - lesser(greater(x, 0), base);
        const float sides = lesser(to_side(x, y, apex_x, apex_y, leaf->left_inverse[lane]),
                                   to_side(x - base, y, apex_x - base, apex_y, leaf->right_inverse[lane]));
        const float within =
            lesser(y, lesser(x * apex_y - y * apex_x, y * (apex_x - base) - (x - base) * apex_y));
        const float rim = lesser(past_base * past_base + y * y, sides);
        keys[lane] = key_of(z * z + (within > 0 ? 0 : rim), lane);
    }
}

// The least key above `floor`.
INLINE int32_t next_key(const int32_t *keys, int32_t floor) {
    // Keys at or below the floor wrap round to large numbers.
    const uint32_t first = (uint32_t)floor + 1;
    uint32_t least = INT32_MAX - first;
#pragma GCC unroll 1
    for (int lane = 0; lane < KT_LANES; lane++) {
        const uint32_t above = (uint32_t)keys[lane] - first;
        least = above < least ? above : least;
    }
    return (int32_t)(least + first);
}

KT_VECTOR_CLONES static uint32_t nearest_triangle(const kt_facets *facets, point32 p, float squared_reach) {
    struct {
        int32_t keys[KT_LANES];
        const kt_facets_node *node;
        int32_t last;
    } levels[STACK_SIZE / KT_LANES];
    int32_t best = key_of(squared_reach, 0);
    uint32_t triangle = KT_NONE;
    levels[0].node = facets->nodes;
    levels[0].last = -1;
    box_keys(levels[0].keys, facets->nodes, p);
    for (int depth = 0; depth >= 0;) {
        const int32_t key = next_key(levels[depth].keys, levels[depth].last);
        if (key >= best) {
            depth--;
            continue;
        }
        levels[depth].last = key;
        const uint32_t child = levels[depth].node->children[key & (KT_LANES - 1)];
        if (child & KT_FACETS_LEAF) {
            const kt_facets_leaf *leaf = &facets->leaves[child & ~KT_FACETS_LEAF];
            int32_t keys[KT_LANES];
            triangle_keys(keys, leaf, p);
            const int32_t least = next_key(keys, -1);
            triangle = least < best ? leaf->triangles[least & (KT_LANES - 1)] : triangle;
            best = least < best ? least & -KT_LANES : best;
        } else {
            depth++;
            levels[depth].node = &facets->nodes[child];
            levels[depth].last = -1;
            box_keys(levels[depth].keys, levels[depth].node, p);
        }
    }
    return triangle;
}

INLINE int32_t key_of_reach(const kt_facets *facets, double reach) {
    const double wider = fmin(reach * (1 + 16 * FLT_EPSILON) + facets->rounding, 1e17);
    return key_of((float)(wider * wider), KT_LANES - 1);
}

KT_VECTOR_CLONES static void visit_near(const kt_facets *facets, kt_facets_search *search) {
    const point32 p = narrowed(kt_sub(search->centre, facets->origin));
    uint32_t stack[STACK_SIZE];
    stack[0] = 0;
    for (int size = 1; size > 0;) {
        const uint32_t next = stack[--size];
        const int32_t limit = key_of_reach(facets, search->reach);
        int32_t keys[KT_LANES];
        if (next & KT_FACETS_LEAF) {
            const kt_facets_leaf *leaf = &facets->leaves[next & ~KT_FACETS_LEAF];
            triangle_keys(keys, leaf, p);
            for (int lane = 0; lane < KT_LANES; lane++) {
                if (keys[lane] <= limit) {
                    search->visit(search, leaf->triangles[lane]);
                }
            }
            continue;
        }
        box_keys(keys, &facets->nodes[next], p);
        for (int lane = 0; lane < KT_LANES; lane++) {
            stack[size] = facets->nodes[next].children[lane];
            size += keys[lane] <= limit;
        }
    }
}

void kt_facets_near(const kt_facets *facets, kt_facets_search *search) {
    visit_near(facets, search);
}

typedef struct {
    kt_facets_search search;
    const kt_mesh *mesh;
    kt_hit hit;
} nearest_search;

static void keep_nearer(kt_facets_search *search, uint32_t triangle) {
    nearest_search *nearest = (nearest_search *)search;
    const kt_hit hit = kt_triangle_nearest(nearest->mesh, triangle, search->centre);
    nearest->hit = hit.distance < nearest->hit.distance ? hit : nearest->hit;
}

kt_hit kt_facets_nearest_within(const kt_facets *facets, kt_vec3 point, double reach) {
    const uint32_t triangle =
        nearest_triangle(facets, narrowed(kt_sub(point, facets->origin)), (float)(reach * reach));
    return triangle == KT_NONE ? (kt_hit){.triangle = KT_NONE}
                               : kt_triangle_nearest(&facets->mesh, triangle, point);
}

kt_hit kt_facets_nearest(const kt_facets *facets, kt_vec3 point, bool careful) {
    const kt_hit hit = kt_facets_nearest_within(facets, point, FURTHEST);
    if (!careful || hit.triangle == KT_NONE) {
        return hit;
    }
    nearest_search nearest = {{keep_nearer, point, hit.distance}, &facets->mesh, hit};
    kt_facets_near(facets, &nearest.search);
    return nearest.hit;
}

// 1 where the ray leaves through the triangle, -1 where it enters. The two triangles of an edge compute the
// same product for it with opposite signs, so exactly one is met, unless the product is 0.
static int crossing(const kt_mesh *mesh, uint32_t triangle, kt_vec3 start, kt_vec3 direction, bool *grazed) {
    kt_vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        corners[k] = kt_sub(kt_triangle_corner(mesh, triangle, k), start);
    }
    int above = 0;
    int below = 0;
    double ahead = 0;
    for (int k = 0; k < 3; k++) {
        const double weight = kt_dot(direction, kt_cross(corners[(k + 1) % 3], corners[(k + 2) % 3]));
        above += weight > 0;
        below += weight < 0;
        ahead += fabs(weight) * kt_dot(corners[k], direction);
    }
    if ((above && below) || ahead <= 0) {
        return 0;
    }
    *grazed = *grazed || above + below < 3;
    return above ? 1 : -1;
}

// Negative for a box that the ray misses.
INLINE void ray_overlaps(float *restrict overlaps, const kt_facets_node *node, point32 p, point32 way,
                         float margin) {
#pragma omp simd simdlen(KT_LANES)
    for (int lane = 0; lane < KT_LANES; lane++) {
        float enter = 0;
        float leave = FLT_MAX;
#pragma GCC unroll 3
        for (int k = 0; k < 3; k++) {
            const float speed = along_axis(&node->frames, k, lane, way);
            const float slowness = 1 / greater(fabsf(speed), 1e-12F);
            const float place = coordinate(&node->frames, k, lane, p);
            const float to_middle = speed < 0 ? place : -place;
            enter = greater(enter, (to_middle - node->halves[k][lane] - margin) * slowness);
            leave = lesser(leave, (to_middle + node->halves[k][lane] + margin) * slowness);
        }
        overlaps[lane] = leave - enter;
    }
}

KT_VECTOR_CLONES static int count_crossings(const kt_facets *facets, kt_vec3 start, kt_vec3 direction,
                                            bool *grazed) {
    const kt_vec3 place = kt_sub(start, facets->origin);
    const float margin = (float)(4 * facets->rounding + 8 * FLT_EPSILON * kt_length(place));
    int winding = 0;
    uint32_t stack[STACK_SIZE];
    stack[0] = 0;
    for (int size = 1; size > 0;) {
        const uint32_t next = stack[--size];
        if (next & KT_FACETS_LEAF) {
            const uint32_t *triangles = facets->leaves[next & ~KT_FACETS_LEAF].triangles;
            for (int lane = 0; lane < KT_LANES && triangles[lane] != KT_NONE; lane++) {
                winding += crossing(&facets->mesh, triangles[lane], start, direction, grazed);
            }
            continue;
        }
        float overlaps[KT_LANES];
        ray_overlaps(overlaps, &facets->nodes[next], narrowed(place), narrowed(direction), margin);
        for (int lane = 0; lane < KT_LANES; lane++) {
            stack[size] = facets->nodes[next].children[lane];
            size += overlaps[lane] >= 0 && stack[size] != KT_NONE;
        }
    }
    return winding;
}

int kt_facets_winding(const kt_facets *facets, kt_vec3 point) {
    // No edge of a part is likely to line up with these.
    static const kt_vec3 DIRECTIONS[] = {{0.36187291, 0.52043577, 0.77343289},
                                         {-0.68310457, 0.29177013, 0.66950421},
                                         {0.44721903, -0.81233671, 0.37430869}};
    int winding = 0;
    bool grazed = true;
    for (size_t i = 0; i < KT_COUNT_OF(DIRECTIONS) && grazed; i++) {
        grazed = false;
        winding = count_crossings(facets, point, DIRECTIONS[i], &grazed);
    }
    return winding;
}

#include "services/field/outline.h"

#include <string.h>

#include "common/core/sort.h"

#define IN_LINE 1e-12 // of a side's length: a corner that only rounding keeps off it

// Each is a pair of places among the sorted corners, the lower first.
typedef KT_LIST(uint64_t) side_list;

static int compare_points(const void *first, const void *second) {
    const kt_vec3 *a = first;
    const kt_vec3 *b = second;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : (a->y > b->y) - (a->y < b->y);
}

// Returns how many different ones there are.
static size_t sort_corners(kt_vec3 *corners, size_t count) {
    qsort(corners, count, sizeof *corners, compare_points);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || compare_points(&corners[kept - 1], &corners[i]) != 0) {
            corners[kept++] = corners[i];
        }
    }
    return kept;
}

// In pieces, between the corners that lie on it.
static bool add_side(side_list *sides, const kt_vec3 *corners, size_t count, const kt_vec3 ends[2]) {
    const kt_vec3 *one = bsearch(&ends[0], corners, count, sizeof *corners, compare_points);
    const kt_vec3 *other = bsearch(&ends[1], corners, count, sizeof *corners, compare_points);
    const kt_vec3 along = kt_sub(ends[1], ends[0]);
    const uint32_t last = (uint32_t)((one < other ? other : one) - corners);
    uint32_t from = (uint32_t)((one < other ? one : other) - corners);
    for (uint32_t to = from + 1; to <= last; to++) {
        if (to == last ||
            fabs(kt_cross(along, kt_sub(corners[to], ends[0])).z) <= IN_LINE * kt_dot(along, along)) {
            if (!KT_PUSH(sides, kt_keyed(from, to))) {
                return false;
            }
            from = to;
        }
    }
    return true;
}

static void cancel_pairs(side_list *sides) {
    kt_sort_pairs(sides->items, sides->count);
    size_t kept = 0;
    for (size_t i = 0; i < sides->count; i++) {
        if (kept > 0 && sides->items[kept - 1] == sides->items[i]) {
            kept--;
        } else {
            sides->items[kept++] = sides->items[i];
        }
    }
    sides->count = kept;
}

bool kt_polygon_outline(kt_model_polygon *outline, kt_arena *arena, kt_model_polygon polygon,
                        const kt_transform *placement) {
    const size_t end_count = 2 * (size_t)polygon.side_count;
    kt_vec3 *corners = KT_NEW(kt_vec3, end_count);
    if (!corners) {
        return false;
    }
    const size_t count = sort_corners(memcpy(corners, polygon.ends, end_count * sizeof *corners), end_count);
    side_list sides = {0};
    bool ok = true;
    for (size_t end = 0; ok && end < end_count; end += 2) {
        ok = add_side(&sides, corners, count, &polygon.ends[end]);
    }
    cancel_pairs(&sides);
    kt_vec3 *ends = ok ? KT_TAKE(arena, kt_vec3, 2 * sides.count) : NULL;
    for (size_t i = 0; ends && i < sides.count; i++) {
        ends[2 * i] = kt_transform_point(placement, corners[kt_keyed_key(sides.items[i])]);
        ends[2 * i + 1] = kt_transform_point(placement, corners[kt_keyed_number(sides.items[i])]);
    }
    *outline = (kt_model_polygon){ends, (uint32_t)sides.count};
    free(corners);
    KT_LIST_FREE(&sides);
    return ends;
}

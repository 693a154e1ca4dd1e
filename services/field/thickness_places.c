// From a part's gauges to its figures, its thin places and their colours.
#include "common/core/disjoint_sets.h"
#include "common/core/sort.h"
#include "services/field/thickness.h"

// Thin samples whose walls' middles fall in neighbouring cubes of a grid are one place. At this many spacings
// a side, fewer than 1024 cubes span the part.
#define CUBE_SPACINGS 1.5

// A gauge that a model's faces did not confirm counts as the thickest that it may be.
static double rank_of(const kt_gauge *gauge) {
    return gauge->thickness + (gauge->method == KT_GAUGE_UNCONFIRMED ? gauge->uncertainty : 0);
}

static kt_gauge lesser(kt_gauge a, kt_gauge b) {
    return rank_of(&b) < rank_of(&a) ? b : a;
}

static uint32_t cube_of(const kt_gauge *gauge, kt_vec3 low, double side) {
    const kt_vec3 place = kt_scale(kt_sub(kt_scale(kt_add(gauge->from, gauge->to), 0.5), low), 1 / side);
    return (uint32_t)(place.z + 1) << 20 | (uint32_t)(place.y + 1) << 10 | (uint32_t)(place.x + 1);
}

static int compare_cubes(const void *first, const void *second) {
    const uint32_t a = kt_keyed_key(*(const uint64_t *)first);
    const uint32_t b = kt_keyed_key(*(const uint64_t *)second);
    return (a > b) - (a < b);
}

static void join_neighbours(uint32_t *parents, const uint64_t *thin, uint32_t count) {
    kt_sets_reset(parents, count);
    for (uint32_t i = 0; i < count; i++) {
        if (i > 0 && compare_cubes(&thin[i - 1], &thin[i]) == 0) {
            kt_sets_join(parents, i - 1, i);
            continue;
        }
        for (uint32_t k = 0; k < 27; k++) {
            const uint32_t step = (k / 9 << 20) + (k / 3 % 3 << 10) + k % 3 - (1U << 20 | 1U << 10 | 1U);
            const uint64_t wanted = kt_keyed(kt_keyed_key(thin[i]) + step, 0);
            const uint64_t *found = bsearch(&wanted, thin, count, sizeof *thin, compare_cubes);
            if (found) {
                kt_sets_join(parents, (uint32_t)(found - thin), i);
            }
        }
    }
}

static int compare_places(const void *first, const void *second) {
    const double a = ((const kt_thin_place *)first)->least.thickness;
    const double b = ((const kt_thin_place *)second)->least.thickness;
    return (a > b) - (a < b);
}

static bool list_places(kt_thickness *result, uint64_t *thin, uint64_t *spare, uint32_t *parents) {
    const kt_mesh *map = &result->map;
    const kt_vec3 low = kt_box_of(map->vertices, map->vertex_count).low;
    uint32_t count = 0;
    for (uint32_t t = 0; t < map->triangle_count; t++) {
        if (kt_gauge_is_thin(&result->gauges[t], result->limit)) {
            thin[count++] = kt_keyed(cube_of(&result->gauges[t], low, CUBE_SPACINGS * result->spacing), t);
        }
    }
    kt_sort_keyed(thin, spare, count);
    join_neighbours(parents, thin, count);
    uint64_t *place_of = spare;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t t = kt_keyed_number(thin[i]);
        const uint32_t root = kt_sets_find(parents, i);
        place_of[i] = root == i ? result->places.count : place_of[root];
        if (root == i && !KT_PUSH(&result->places, (kt_thin_place){result->gauges[t], 0, kt_box_empty()})) {
            return false;
        }
        kt_thin_place *place = &result->places.items[place_of[i]];
        place->least = lesser(place->least, result->gauges[t]);
        place->area += kt_triangle_area(map, t);
        place->bounds = kt_box_add(kt_box_add(place->bounds, result->gauges[t].from), result->gauges[t].to);
        result->thin_area += kt_triangle_area(map, t);
    }
    if (result->places.count > 1) {
        qsort(result->places.items, result->places.count, sizeof(kt_thin_place), compare_places);
    }
    return true;
}

// By area.
static double find_median(const kt_thickness *result, uint64_t *order, uint64_t *spare) {
    const uint32_t count = result->map.triangle_count;
    for (uint32_t t = 0; t < count; t++) {
        const union {
            float thickness;
            uint32_t bits; // order as positive numbers do
        } key = {(float)result->gauges[t].thickness};
        order[t] = kt_keyed(key.bits, t);
    }
    kt_sort_keyed(order, spare, count);
    double left = (result->area - result->unmeasured_area) / 2;
    for (uint32_t i = 0; i < count; i++) {
        left -= kt_triangle_area(&result->map, kt_keyed_number(order[i]));
        if (left <= 0) {
            return result->gauges[kt_keyed_number(order[i])].thickness;
        }
    }
    return INFINITY;
}

bool kt_thickness_summarise(kt_thickness *result) {
    const uint32_t count = result->map.triangle_count;
    result->least.thickness = INFINITY;
    for (uint32_t t = 0; t < count; t++) {
        const double area = kt_triangle_area(&result->map, t);
        result->area += area;
        result->unmeasured_area += isinf(result->gauges[t].thickness) ? area : 0;
        result->least = lesser(result->least, result->gauges[t]);
    }
    kt_arena arena = {0};
    uint64_t *keys = KT_TAKE(&arena, uint64_t, count);
    uint64_t *spare = KT_TAKE(&arena, uint64_t, count);
    uint32_t *parents = KT_TAKE(&arena, uint32_t, count);
    const bool ok = !arena.failed && list_places(result, keys, spare, parents);
    result->median = ok ? find_median(result, keys, spare) : 0;
    kt_arena_free(&arena);
    return ok;
}

double kt_thickness_scale_end(const kt_thickness *result) {
    return 2 * fmax(result->median, 2 * (result->limit > 0 ? result->limit : result->least.thickness));
}

kt_colour kt_thickness_colour(const kt_thickness *result, const kt_gauge *gauge) {
    static const kt_colour RAMP[] = {{245, 215, 80}, {110, 190, 110}, {70, 120, 200}};
    const double thickness = gauge->thickness;
    if (isinf(thickness) || kt_gauge_is_thin(gauge, result->limit)) {
        return isinf(thickness) ? (kt_colour){170, 170, 170} : (kt_colour){215, 40, 40};
    }
    const double start = result->limit > 0 ? result->limit : result->least.thickness;
    const double along = 2 * fmin(fmax(thickness - start, 0) / (kt_thickness_scale_end(result) - start), 1);
    return kt_colour_mix(RAMP[along > 1], RAMP[(along > 1) + 1], along > 1 ? along - 1 : along);
}

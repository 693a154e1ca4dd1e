#include "services/decomposition/layers.h"

#include "common/core/disjoint_sets.h"
#include "common/core/sort.h"

#define ON_A_FACE 1e-9 // of a body's volume: the cone from a point to a face that it lies on

static bool holds(const kt_mesh *body, kt_vec3 point) {
    double worst = 0; // as a volume, so that a sliver's normal carries no weight
    double total = 0;
    for (uint32_t t = 0; t < body->triangle_count; t++) {
        const double below =
            kt_dot(kt_sub(kt_triangle_corner(body, t, 0), point), kt_triangle_cross(body, t));
        worst = fmin(worst, below);
        total += below;
    }
    return total > 0 && worst > -ON_A_FACE * total;
}

static bool seat_void(kt_features *features, kt_feature *cavity) {
    kt_seat seat = {.feature = KT_NONE, .face = KT_NONE, .point = cavity->centroid};
    for (uint32_t i = 0; i < features->list.count; i++) {
        const kt_feature *other = &features->list.items[i];
        if (kt_feature_adds(other->kind) && holds(&other->body, cavity->centroid) &&
            (seat.feature == KT_NONE || other->volume < features->list.items[seat.feature].volume)) {
            seat.feature = i;
        }
    }
    return seat.feature == KT_NONE || KT_PUSH(&cavity->seats, seat);
}

bool kt_relate_shells(kt_features *features) {
    const uint32_t count = (uint32_t)features->list.count;
    kt_feature *items = features->list.items;
    kt_arena arena = {0};
    uint32_t *sets = KT_TAKE(&arena, uint32_t, count);
    uint32_t *bases = KT_TAKE(&arena, uint32_t, count); // of each set, plus one
    bool done = !arena.failed;
    if (done) {
        kt_sets_reset(sets, count);
    }
    for (uint32_t i = 0; done && i < count; i++) {
        done = kt_feature_adds(items[i].kind) || items[i].seats.count > 0 || seat_void(features, &items[i]);
        for (size_t k = 0; k < items[i].seats.count; k++) {
            kt_sets_join(sets, i, items[i].seats.items[k].feature);
        }
    }
    for (uint32_t i = 0; done && i < count; i++) {
        uint32_t *base = &bases[kt_sets_find(sets, i)];
        if (items[i].kind == KT_FEATURE_BASE && *base > 0) {
            const bool larger = items[i].volume > items[*base - 1].volume;
            items[larger ? *base - 1 : i].kind = KT_FEATURE_BOSS;
        }
        *base = items[i].kind == KT_FEATURE_BASE ? i + 1 : *base;
    }
    kt_arena_free(&arena);
    return done;
}

typedef struct {
    kt_feature feature;
    uint32_t old_number;
} numbered;

static int compare_features(const void *a, const void *b) {
    const kt_feature *x = &((const numbered *)a)->feature;
    const kt_feature *y = &((const numbered *)b)->feature;
    if (x->kind != y->kind) {
        return x->kind < y->kind ? -1 : 1;
    }
    if (x->volume != y->volume) {
        return x->volume > y->volume ? -1 : 1;
    }
    return ((const numbered *)a)->old_number < ((const numbered *)b)->old_number ? -1 : 1;
}

bool kt_order_features(kt_features *features) {
    const uint32_t count = (uint32_t)features->list.count;
    kt_feature *items = features->list.items;
    numbered *sorted = KT_NEW(numbered, count);
    uint32_t *numbers = KT_NEW(uint32_t, count);
    const bool ready = sorted && numbers;
    if (ready) {
        for (uint32_t i = 0; i < count; i++) {
            sorted[i] = (numbered){items[i], i};
        }
        qsort(sorted, count, sizeof *sorted, compare_features);
        for (uint32_t i = 0; i < count; i++) {
            items[i] = sorted[i].feature;
            numbers[sorted[i].old_number] = i;
        }
        for (uint32_t i = 0; i < count; i++) {
            for (size_t k = 0; k < items[i].seats.count; k++) {
                items[i].seats.items[k].feature = numbers[items[i].seats.items[k].feature];
            }
            if (items[i].faces.count > 1) {
                kt_sort_indices(items[i].faces.items, items[i].faces.count);
            }
        }
        for (uint32_t t = 0; t < features->skin.mesh.triangle_count; t++) {
            uint32_t *label = &features->skin.labels[t];
            *label = *label == KT_NONE ? KT_NONE : numbers[*label];
        }
    }
    free(sorted);
    free(numbers);
    return ready;
}

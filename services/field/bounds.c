// Branch and bound on an octree. A cube whose middle is further from the boundary than from its corners holds
// none of it, so the nearest cube that is left bounds the distance from below. Any point of the boundary that
// is met bounds it from above.
#include "services/field/bounds.h"

enum {
    MOST_SPLITS = 6000
};

typedef struct {
    double gap; // from the point
    kt_vec3 middle;
    double half;
} cube;

// A binary heap, nearest first.
typedef KT_LIST(cube) cubes;

static bool push(cubes *heap, cube item) {
    if (!KT_PUSH(heap, item)) {
        return false;
    }
    size_t at = heap->count - 1;
    for (; at > 0 && heap->items[(at - 1) / 2].gap > item.gap; at = (at - 1) / 2) {
        heap->items[at] = heap->items[(at - 1) / 2];
    }
    heap->items[at] = item;
    return true;
}

static cube pop(cubes *heap) {
    const cube nearest = heap->items[0];
    const cube last = heap->items[--heap->count];
    size_t at = 0;
    for (size_t child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        child += child + 1 < heap->count && heap->items[child + 1].gap < heap->items[child].gap;
        if (heap->items[child].gap >= last.gap) {
            break;
        }
        heap->items[at] = heap->items[child];
    }
    heap->items[at] = last;
    return nearest;
}

static void try_foot(kt_answer *answer, const kt_field *field, kt_vec3 point, kt_vec3 foot,
                     kt_cursor *cursor) {
    if (kt_distance(foot, point) < answer->at_most && kt_field_project(field, &foot, cursor)) {
        const double at_most = kt_distance(foot, point) + kt_field_measure(field, foot, cursor).slack;
        answer->nearest = at_most < answer->at_most ? foot : answer->nearest;
        answer->at_most = fmin(at_most, answer->at_most);
    }
}

void kt_narrow_bounds(kt_answer *answer, const kt_field *field, kt_vec3 point, double wanted,
                      kt_cursor *cursor) {
    cubes heap = {0};
    bool whole = push(&heap, (cube){0, point, answer->at_most}); // it holds every cube that is left
    for (int splits = 0;
         whole && heap.count > 0 && splits < MOST_SPLITS && answer->at_most - answer->distance > wanted;
         splits++) {
        const cube parent = pop(&heap);
        answer->distance = fmax(answer->distance, fmin(parent.gap, answer->at_most));
        const double half = parent.half / 2;
        const double radius = sqrt(3) * half;
        for (int k = 0; whole && k < 8; k++) {
            const kt_vec3 middle =
                kt_add_scaled(parent.middle, (kt_vec3){k & 1 ? 1 : -1, k & 2 ? 1 : -1, k & 4 ? 1 : -1}, half);
            const kt_box box = kt_box_grown((kt_box){middle, middle}, half);
            const double gap = kt_box_gap(&box, point);
            if (gap >= answer->at_most || kt_distance(point, middle) + radius < answer->distance) {
                continue;
            }
            const kt_sample sample = kt_field_measure(field, middle, cursor);
            if (fabs(sample.distance) - sample.slack <= radius) {
                whole = push(&heap, (cube){gap, middle, half});
                try_foot(answer, field, point, kt_sample_foot(&sample, middle), cursor);
            }
        }
    }
    answer->distance = fmin(answer->distance, answer->at_most);
    KT_LIST_FREE(&heap);
}

#include "common/geometry/point_index.h"

#include "common/geometry/box.h"

enum {
    LEAF_SIZE = 16
};

struct kt_indexed_point {
    kt_vec3 place;
    uint32_t number;
};

// The first child is the next node.
struct kt_point_node {
    kt_box box;
    uint32_t first, count;
    uint32_t second_child; // 0 for a leaf
};

// Halving the box rather than the count is quicker, and parts a stray point from the rest at once. The range
// of a double bounds the depth.
static bool build(kt_point_index *index, uint32_t first, uint32_t count) {
    struct kt_indexed_point *points = index->points + first;
    kt_box box = kt_box_empty();
    for (uint32_t i = 0; i < count; i++) {
        box = kt_box_add(box, points[i].place);
    }
    const size_t node = index->nodes.count;
    if (!KT_PUSH(&index->nodes, (struct kt_point_node){box, first, count, 0})) {
        return false;
    }
    if (count <= LEAF_SIZE) {
        return true;
    }
    const kt_vec3 size = kt_sub(box.high, box.low);
    const kt_vec3 axis = size.x >= size.y && size.x >= size.z ? (kt_vec3){1, 0, 0}
                         : size.y >= size.z                   ? (kt_vec3){0, 1, 0}
                                                              : (kt_vec3){0, 0, 1};
    const double middle = kt_dot(axis, kt_box_centre(box));
    uint32_t below = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct kt_indexed_point point = points[i];
        if (kt_dot(axis, point.place) < middle) {
            points[i] = points[below];
            points[below++] = point;
        }
    }
    below = below > 0 && below < count ? below : count / 2;
    if (!build(index, first, below)) {
        return false;
    }
    index->nodes.items[node].second_child = (uint32_t)index->nodes.count;
    return build(index, first + below, count - below);
}

bool kt_point_index_build(kt_point_index *index, const kt_vec3 *points, const bool *included, uint32_t count,
                          kt_error *error) {
    *index = (kt_point_index){.points = KT_NEW(struct kt_indexed_point, count)};
    uint32_t kept = 0;
    for (uint32_t i = 0; index->points && i < count; i++) {
        if (!included || included[i]) {
            index->points[kept++] = (struct kt_indexed_point){points[i], i};
        }
    }
    if (!index->points || !build(index, 0, kept)) {
        kt_point_index_free(index);
        return KT_FAIL_MEMORY(error);
    }
    return true;
}

void kt_point_index_free(kt_point_index *index) {
    free(index->points);
    index->points = NULL;
    KT_LIST_FREE(&index->nodes);
}

typedef struct {
    const kt_point_index *index;
    kt_vec3 place;
    uint32_t wanted;
    double limit; // squared
    kt_neighbours found;
} query;

static double squared_gap(const query *q, uint32_t node) {
    const kt_box box = q->index->nodes.items[node].box;
    const kt_box both = kt_box_add(box, q->place);
    const kt_vec3 gap = kt_add(kt_sub(box.low, both.low), kt_sub(both.high, box.high));
    return kt_dot(gap, gap);
}

static void offer(query *q, uint32_t number, double squared) {
    kt_neighbours *found = &q->found;
    found->count += found->count < q->wanted;
    uint32_t i = found->count - 1;
    for (; i > 0 && found->squared_distances[i - 1] > squared; i--) {
        found->squared_distances[i] = found->squared_distances[i - 1];
        found->numbers[i] = found->numbers[i - 1];
    }
    found->squared_distances[i] = squared;
    found->numbers[i] = number;
    q->limit = found->count == q->wanted ? found->squared_distances[q->wanted - 1] : q->limit;
}

static void search(query *q, uint32_t number) {
    const struct kt_point_node *node = &q->index->nodes.items[number];
    if (node->second_child == 0) {
        for (uint32_t i = node->first; i < node->first + node->count; i++) {
            const kt_vec3 offset = kt_sub(q->index->points[i].place, q->place);
            if (kt_dot(offset, offset) < q->limit) {
                offer(q, q->index->points[i].number, kt_dot(offset, offset));
            }
        }
        return;
    }
    const uint32_t children[2] = {number + 1, node->second_child};
    const double gaps[2] = {squared_gap(q, children[0]), squared_gap(q, children[1])};
    for (int i = 0, child = gaps[1] < gaps[0]; i < 2 && gaps[child] < q->limit; i++, child = !child) {
        search(q, children[child]);
    }
}

kt_neighbours kt_point_index_near(const kt_point_index *index, kt_vec3 place, uint32_t wanted, double reach) {
    query q = {index, place, wanted < KT_MOST_NEIGHBOURS ? wanted : KT_MOST_NEIGHBOURS, reach * reach, {0}};
    if (wanted > 0) {
        search(&q, 0);
    }
    return q.found;
}

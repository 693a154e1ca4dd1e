// Finds the vertices that are one.
#include "common/core/disjoint_sets.h"
#include "common/core/memory.h"
#include "common/core/sort.h"
#include "common/geometry/morton.h"
#include "common/geometry/repair_steps.h"

enum {
    MOST_IN_A_CELL = 24 // more are sorted again on a finer grid
};

// Seven printed digits, or single precision, leave two copies of a corner this far apart, relative to the
// largest coordinate.
static const double ROUNDING = 2e-6;
// A crack is far narrower than the edges along it; this protects fine detail far from the origin.
static const double CRACK_PER_EDGE = 0.01;

typedef struct {
    const kt_vec3 *from;
    kt_vec3 *to;
    uint32_t *numbers; // old to new
    uint32_t count;
} welding;

static void weld_cell(welding *weld, const uint64_t *items, uint32_t count, bool all_same) {
    const uint32_t first = weld->count;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t v = kt_keyed_number(items[i]);
        uint32_t match = first;
        while (match < weld->count && !all_same && !kt_same_point(weld->to[match], weld->from[v])) {
            match++;
        }
        if (match == weld->count) {
            weld->to[weld->count++] = weld->from[v];
        }
        weld->numbers[v] = match;
    }
}

// Each level shrinks the box a thousand times, so the range of a double bounds the depth.
static void weld_range(welding *weld, uint64_t *items, uint64_t *spare, uint32_t count) {
    kt_box box = kt_box_empty();
    for (uint32_t i = 0; i < count; i++) {
        box = kt_box_add(box, weld->from[kt_keyed_number(items[i])]);
    }
    const kt_morton_grid grid = kt_morton_grid_around(box);
    if (grid.cells_per_length == 0) {
        weld_cell(weld, items, count, true);
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t v = kt_keyed_number(items[i]);
        items[i] = kt_keyed(kt_morton_key(&grid, weld->from[v]), v);
    }
    kt_sort_keyed(items, spare, count);
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && kt_keyed_key(items[end]) == kt_keyed_key(items[first])) {
            end++;
        }
        if (end - first > MOST_IN_A_CELL) {
            weld_range(weld, items + first, spare, end - first);
        } else {
            weld_cell(weld, items + first, end - first, false);
        }
    }
}

static void renumber_corners(kt_mesh *mesh, const uint32_t *numbers) {
#pragma omp parallel for schedule(static) if (KT_REPAIR_THREADED(mesh))
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        for (int k = 0; k < 3; k++) {
            mesh->triangles[t].corners[k] = numbers[mesh->triangles[t].corners[k]];
        }
    }
}

bool kt_repair_weld(kt_repair_work *work) {
    kt_mesh *mesh = &work->manifold.mesh;
    const uint32_t count = mesh->vertex_count;
    kt_arena arena = {0};
    uint64_t *items = KT_TAKE(&arena, uint64_t, count);
    uint64_t *spare = KT_TAKE(&arena, uint64_t, count);
    welding weld = {mesh->vertices, KT_NEW(kt_vec3, count), KT_TAKE(&arena, uint32_t, count), 0};
    const bool ready = !arena.failed && weld.to;
    if (ready && count > 0) {
        for (uint32_t v = 0; v < count; v++) {
            items[v] = kt_keyed(0, v);
        }
        weld_range(&weld, items, spare, count);
        renumber_corners(mesh, weld.numbers);
        work->report.welded_vertices = count - weld.count;
    }
    free(mesh->vertices);
    mesh->vertices = weld.to;
    mesh->vertex_count = weld.count;
    kt_arena_free(&arena);
    return ready;
}

// How far each boundary vertex may move; 0 for the others.
static void find_slack(double *slack, const kt_manifold *manifold, double rounding) {
    const kt_mesh *mesh = &manifold->mesh;
    for (uint32_t h = 0; h < 3 * mesh->triangle_count; h++) {
        if (manifold->twins[h] == KT_NONE) {
            const uint32_t ends[2] = {kt_half_edge_tail(mesh, h), kt_half_edge_head(mesh, h)};
            const double length = kt_distance(mesh->vertices[ends[0]], mesh->vertices[ends[1]]);
            for (int i = 0; i < 2; i++) {
                slack[ends[i]] =
                    fmin(slack[ends[i]] > 0 ? slack[ends[i]] : rounding, CRACK_PER_EDGE * length);
            }
        }
    }
}

// Sweeps along a direction that no face of a part is likely to be square to.
static uint32_t join_near_vertices(uint32_t *parents, uint64_t *items, uint64_t *spare, const kt_mesh *mesh,
                                   const double *slack, kt_box box) {
    const kt_vec3 direction = kt_unit((kt_vec3){1, M_SQRT2, M_PI_2});
    const double keys_per_length = (UINT32_MAX - 1) / kt_box_diagonal(box);
    uint32_t count = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        if (slack[v] > 0) {
            const double along = kt_dot(kt_sub(mesh->vertices[v], box.low), direction);
            items[count++] = kt_keyed((uint32_t)(along * keys_per_length), v);
        }
    }
    kt_sort_keyed(items, spare, count);
    uint32_t joined = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t a = kt_keyed_number(items[i]);
        const double last_key = kt_keyed_key(items[i]) + slack[a] * keys_per_length + 1;
        for (uint32_t j = i + 1; j < count && kt_keyed_key(items[j]) <= last_key; j++) {
            const uint32_t b = kt_keyed_number(items[j]);
            const double gap = kt_distance(mesh->vertices[a], mesh->vertices[b]);
            if (gap <= slack[a] && gap <= slack[b] && kt_sets_find(parents, a) != kt_sets_find(parents, b)) {
                kt_sets_join(parents, a, b);
                joined++;
            }
        }
    }
    return joined;
}

bool kt_repair_close_cracks(kt_repair_work *work, bool *changed) {
    kt_mesh *mesh = &work->manifold.mesh;
    const uint32_t count = mesh->vertex_count;
    kt_arena arena = {0};
    double *slack = KT_TAKE(&arena, double, count);
    uint32_t *parents = KT_TAKE(&arena, uint32_t, count);
    uint64_t *items = KT_TAKE(&arena, uint64_t, count);
    uint64_t *spare = KT_TAKE(&arena, uint64_t, count);
    const bool ready = !arena.failed;
    *changed = false;
    if (ready) {
        const kt_box box = kt_box_of(mesh->vertices, count);
        find_slack(slack, &work->manifold, ROUNDING * fmax(kt_length(box.low), kt_length(box.high)));
        kt_sets_reset(parents, count);
        const uint32_t joined = join_near_vertices(parents, items, spare, mesh, slack, box);
        if (joined > 0) {
            for (uint32_t v = 0; v < count; v++) {
                parents[v] = parents[parents[v]];
            }
            renumber_corners(mesh, parents);
            work->report.welded_vertices += joined;
            *changed = true;
        }
    }
    kt_arena_free(&arena);
    return ready;
}

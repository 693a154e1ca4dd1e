// Finds the shells that lie inside others. A shell is inside another if its six extreme vertices are, so
// bodies that merely overlap are not. Vertical lines through those probes are filed in a grid, and one pass
// over the triangles finds every crossing: a CT scan with thousands of pores needs no spatial hierarchy.
#include "common/core/memory.h"
#include "common/core/sort.h"
#include "common/geometry/repair_steps.h"

enum {
    PROBES = 6,
    ALL_ODD = (1 << 2 * PROBES) - 1 // a bit for above and a bit for below each probe
};

typedef struct {
    kt_box box;
    kt_vec3 probes[PROBES];
} shell_extent;

typedef struct {
    uint64_t shells; // keyed by the inner one
    uint32_t side;   // a bit of ALL_ODD
} crossing;

typedef struct {
    const kt_mesh *mesh;
    shell_extent *extents;
    kt_box box;
    double cells_per_length;
    uint32_t cells_a_side;
    uint32_t *firsts, *nexts; // chains of probes, numbered from 1
    KT_LIST(crossing) crossings;
} search;

static void find_extents(search *state, const uint32_t *shells, uint32_t shell_count) {
    for (uint32_t s = 0; s < shell_count; s++) {
        state->extents[s].box = kt_box_empty();
    }
    for (uint32_t h = 0; h < 3 * state->mesh->triangle_count; h++) {
        shell_extent *extent = &state->extents[shells[h / 3]];
        const kt_vec3 p = state->mesh->vertices[kt_half_edge_tail(state->mesh, h)];
        if (!kt_box_holds(extent->box, (kt_box){p, p})) {
            const kt_box box = extent->box = kt_box_add(extent->box, p);
            const bool extreme[PROBES] = {p.x == box.low.x,  p.y == box.low.y,  p.z == box.low.z,
                                          p.x == box.high.x, p.y == box.high.y, p.z == box.high.z};
            for (int k = 0; k < PROBES; k++) {
                extent->probes[k] = extreme[k] ? p : extent->probes[k];
            }
        }
    }
}

static uint32_t cell_along(const search *state, double offset) {
    const double cell = offset * state->cells_per_length;
    return cell <= 0 ? 0 : cell >= state->cells_a_side ? state->cells_a_side - 1 : (uint32_t)cell;
}

static void file_probes(search *state, const bool *asked, uint32_t shell_count) {
    state->box = kt_box_empty();
    for (uint32_t s = 0; s < shell_count; s++) {
        state->box = kt_box_join(state->box, state->extents[s].box);
    }
    const kt_vec3 size = kt_sub(state->box.high, state->box.low);
    const double scale = state->cells_a_side / fmax(size.x, size.y);
    state->cells_per_length = isfinite(scale) ? scale : 0;
    for (uint32_t probe = 0; probe < PROBES * shell_count; probe++) {
        if (asked[probe / PROBES]) {
            const kt_vec3 offset =
                kt_sub(state->extents[probe / PROBES].probes[probe % PROBES], state->box.low);
            const uint32_t cell =
                cell_along(state, offset.y) * state->cells_a_side + cell_along(state, offset.x);
            state->nexts[probe] = state->firsts[cell];
            state->firsts[cell] = probe + 1;
        }
    }
}

// Whether the edge passes the origin on its +x side, seen from above. Both of an edge's triangles get the
// same answer, so a line through an edge or a vertex is counted once.
static bool passes_right(kt_vec3 a, kt_vec3 b) {
    const double turn = a.x * b.y - a.y * b.x;
    return (a.y > 0) != (b.y > 0) && (b.y > 0 ? turn > 0 : turn < 0);
}

static bool note_crossing(search *state, uint32_t triangle, uint32_t outer, uint32_t probe) {
    const uint32_t inner = probe / PROBES;
    if (inner == outer || !kt_box_holds(state->extents[outer].box, state->extents[inner].box)) {
        return true;
    }
    const kt_vec3 point = state->extents[inner].probes[probe % PROBES];
    const kt_vec3 a = kt_sub(kt_triangle_corner(state->mesh, triangle, 0), point);
    const kt_vec3 b = kt_sub(kt_triangle_corner(state->mesh, triangle, 1), point);
    const kt_vec3 c = kt_sub(kt_triangle_corner(state->mesh, triangle, 2), point);
    if ((passes_right(a, b) + passes_right(b, c) + passes_right(c, a)) % 2 == 0) {
        return true;
    }
    const kt_vec3 normal = kt_triangle_cross(state->mesh, triangle);
    const bool above = kt_dot(normal, a) * normal.z > 0;
    return KT_PUSH(&state->crossings,
                   (crossing){kt_keyed(inner, outer), 1U << (2 * (probe % PROBES) + above)});
}

static bool find_crossings(search *state, const uint32_t *shells) {
    for (uint32_t t = 0; t < state->mesh->triangle_count; t++) {
        kt_box box = kt_box_empty();
        for (int k = 0; k < 3; k++) {
            box = kt_box_add(box, kt_sub(kt_triangle_corner(state->mesh, t, k), state->box.low));
        }
        for (uint32_t y = cell_along(state, box.low.y); y <= cell_along(state, box.high.y); y++) {
            for (uint32_t x = cell_along(state, box.low.x); x <= cell_along(state, box.high.x); x++) {
                for (uint32_t p = state->firsts[y * state->cells_a_side + x]; p; p = state->nexts[p - 1]) {
                    if (!note_crossing(state, t, shells[t], p - 1)) {
                        return false;
                    }
                }
            }
        }
    }
    return true;
}

static int compare_crossings(const void *first, const void *second) {
    const crossing *a = first;
    const crossing *b = second;
    return (a->shells > b->shells) - (a->shells < b->shells);
}

static void count_containers(bool *voids, crossing *crossings, size_t count) {
    qsort(crossings, count, sizeof *crossings, compare_crossings);
    for (size_t first = 0, end = 0; first < count; first = end) {
        uint32_t odd = 0;
        for (; end < count && crossings[end].shells == crossings[first].shells; end++) {
            odd ^= crossings[end].side;
        }
        voids[kt_keyed_key(crossings[first].shells)] ^= odd == ALL_ODD;
    }
}

bool kt_repair_find_voids(bool *voids, const kt_mesh *mesh, const uint32_t *shells, const bool *asked,
                          uint32_t shell_count) {
    kt_arena arena = {0};
    // Cells a few triangles wide: most triangles then meet one, and that one is empty.
    search state = {.mesh = mesh, .cells_a_side = (uint32_t)(sqrt(mesh->triangle_count) / 8) + 1};
    state.extents = KT_TAKE(&arena, shell_extent, shell_count);
    state.firsts = KT_TAKE(&arena, uint32_t, state.cells_a_side * state.cells_a_side);
    state.nexts = KT_TAKE(&arena, uint32_t, (size_t)PROBES * shell_count);
    bool done = !arena.failed;
    if (done) {
        find_extents(&state, shells, shell_count);
        file_probes(&state, asked, shell_count);
        done = find_crossings(&state, shells);
    }
    if (done && state.crossings.count > 0) {
        count_containers(voids, state.crossings.items, state.crossings.count);
    }
    KT_LIST_FREE(&state.crossings);
    kt_arena_free(&arena);
    return done;
}

// Resolves edges with more than two triangles, and vertices with more than one fan.
#include "common/core/memory.h"
#include "common/geometry/repair_steps.h"
#include "common/geometry/rims.h"

// Radians. Of two sheets that coincide, the one that ends a body comes before the one that begins the next.
static const double COINCIDENCE_BIAS = 1e-6;

// Of the whole area. A smaller patch that the source gave both ways is a fold that rounding has pressed flat;
// a larger one may be a sheet that is meant to be seen from both sides.
static const double MOST_FLAP_SHARE = 1e-3;

// Triangles joined by ordinary edges.
typedef struct {
    uint32_t size;
    double area;
    bool loose;        // has a free edge, as a stray fin does
    bool one_sided;    // has a triangle that the source gave one way only
    bool needed;       // some edge would be left open without it
    bool meets_a_skin; // shares a crowded edge with one-sided triangles
} patch;

typedef struct {
    uint32_t *of_triangle;
    patch *items;
    bool *seen; // per half-edge
    kt_arena arena;
} patchwork;

typedef struct {
    uint32_t half_edge;
    double rank;
    bool ends_body; // going round the edge; otherwise it begins one
} sheet;

static bool is_crowded(const uint32_t *twins, uint32_t h) {
    return twins[h] != KT_NONE && twins[twins[h]] != h;
}

static bool find_patches(patchwork *patches, const kt_repair_work *work) {
    const kt_manifold *manifold = &work->manifold;
    const uint32_t count = manifold->mesh.triangle_count;
    *patches = (patchwork){0};
    patches->of_triangle = KT_TAKE(&patches->arena, uint32_t, count);
    patches->seen = KT_TAKE(&patches->arena, bool, 3 * count);
    if (!patches->arena.failed) {
        patches->items = KT_TAKE(&patches->arena, patch, kt_manifold_shells(patches->of_triangle, manifold));
    }
    if (!patches->items) {
        kt_arena_free(&patches->arena);
        return false;
    }
    for (uint32_t h = 0; h < 3 * count; h++) {
        patch *own = &patches->items[patches->of_triangle[h / 3]];
        own->size++;
        own->loose |= manifold->twins[h] == KT_NONE;
        own->one_sided |= !work->two_sided[h / 3];
    }
    return true;
}

static patch *patch_at(const patchwork *patches, uint32_t half_edge) {
    return &patches->items[patches->of_triangle[half_edge / 3]];
}

bool kt_repair_remove_walls(kt_repair_work *work, bool *changed) {
    kt_mesh *mesh = &work->manifold.mesh;
    const uint32_t *twins = work->manifold.twins;
    patchwork patches;
    if (!find_patches(&patches, work)) {
        return false;
    }
    for (uint32_t first = 0; first < 3 * mesh->triangle_count; first++) {
        uint32_t skins = 0;
        if (patches.seen[first] || !is_crowded(twins, first)) {
            continue;
        }
        for (uint32_t h = first; !patches.seen[h]; h = twins[h]) {
            patches.seen[h] = true;
            skins += patch_at(&patches, h)->one_sided;
        }
        uint32_t h = first;
        do {
            patch_at(&patches, h)->needed |= skins % 2 == 1;
            patch_at(&patches, h)->meets_a_skin |= skins > 0;
            h = twins[h];
        } while (h != first);
    }
    double whole_area = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const double area = kt_triangle_area(mesh, t);
        patch_at(&patches, 3 * t)->area += area;
        whole_area += area;
    }
    *changed = false;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const patch *own = patch_at(&patches, 3 * t);
        const bool wall = own->meets_a_skin && !own->loose;
        const bool flap = own->area < MOST_FLAP_SHARE * whole_area;
        if ((wall || flap) && !own->one_sided && !own->needed) {
            mesh->triangles[t] = (kt_triangle){{0, 0, 0}};
            work->report.duplicate_triangles++;
            work->report.degenerate_triangles--; // kt_repair_order is about to count it as one
            *changed = true;
        }
    }
    kt_arena_free(&patches.arena);
    return true;
}

static int compare_sheets(const void *first, const void *second) {
    const sheet *a = first;
    const sheet *b = second;
    if (a->rank != b->rank) {
        return a->rank < b->rank ? -1 : 1;
    }
    return (a->half_edge > b->half_edge) - (a->half_edge < b->half_edge);
}

// As brackets are matched, from a place where none is open. Sheets that cross each other are then still
// joined only to ones that run the other way, so the shell keeps its two sides.
static void pair_as_brackets(uint32_t *twins, const sheet *sheets, size_t count) {
    size_t start = 0;
    for (ptrdiff_t i = 0, depth = 0, least = 0; i < (ptrdiff_t)count; i++) {
        depth += sheets[i].ends_body ? -1 : 1;
        start = depth < least ? (size_t)i + 1 : start;
        least = depth < least ? depth : least;
    }
    uint32_t open = KT_NONE; // a stack, linked through the twins
    for (size_t i = 0; i < count; i++) {
        const sheet *next = &sheets[(start + i) % count];
        if (next->ends_body) {
            const uint32_t innermost = open;
            open = twins[innermost];
            kt_twins_join(twins, innermost, next->half_edge);
        } else {
            twins[next->half_edge] = open;
            open = next->half_edge;
        }
    }
}

// Where some are flipped, by the way that most of them run.
static void pair_neighbours(uint32_t *twins, const sheet *sheets, size_t count) {
    size_t votes_for_odd = 0;
    for (size_t i = 0; i < count; i++) {
        votes_for_odd += sheets[i].ends_body == (i % 2 == 0);
    }
    for (size_t i = 2 * votes_for_odd > count; i < count; i += 2) {
        kt_twins_join(twins, sheets[i].half_edge, sheets[(i + 1) % count].half_edge);
    }
}

// Sorts the sheets round the edge, and pairs those that have material between them.
static void pair_round_edge(kt_manifold *manifold, sheet *sheets, size_t count) {
    const kt_mesh *mesh = &manifold->mesh;
    const uint32_t tail = kt_half_edge_tail(mesh, sheets[0].half_edge);
    const kt_vec3 origin = mesh->vertices[tail];
    const kt_vec3 axis =
        kt_unit(kt_sub(mesh->vertices[kt_half_edge_head(mesh, sheets[0].half_edge)], origin));
    const kt_vec3 across = kt_perpendicular(axis);
    size_t ends = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t h = sheets[i].half_edge;
        const kt_vec3 spoke =
            kt_sub(mesh->vertices[kt_half_edge_tail(mesh, kt_half_edge_previous(h))], origin);
        const double angle = atan2(kt_dot(spoke, kt_cross(axis, across)), kt_dot(spoke, across));
        const bool ends_body = kt_half_edge_tail(mesh, h) == tail;
        const double bias = ends_body ? -COINCIDENCE_BIAS : COINCIDENCE_BIAS;
        sheets[i] = (sheet){h, remainder(angle + bias, 2 * M_PI), ends_body};
        ends += ends_body;
    }
    qsort(sheets, count, sizeof *sheets, compare_sheets);
    if (2 * ends == count) {
        pair_as_brackets(manifold->twins, sheets, count);
    } else {
        pair_neighbours(manifold->twins, sheets, count);
    }
}

bool kt_repair_uncrowd(kt_repair_work *work) {
    uint32_t *twins = work->manifold.twins;
    patchwork patches;
    if (!find_patches(&patches, work)) {
        return false;
    }
    KT_LIST(sheet) sheets = {0};
    bool done = true;
    for (uint32_t first = 0; done && first < 3 * work->manifold.mesh.triangle_count; first++) {
        if (!is_crowded(twins, first)) {
            continue;
        }
        sheets.count = 0;
        for (uint32_t h = first; done && h != KT_NONE && twins[h] != KT_NONE;) {
            // Closed patches first, then the larger, so that strays come last.
            const patch *own = patch_at(&patches, h);
            done = KT_PUSH(&sheets, (sheet){h, .rank = own->loose + 1.0 / own->size});
            const uint32_t next = twins[h];
            twins[h] = KT_NONE;
            h = next;
        }
        if (done && sheets.count > 2) {
            qsort(sheets.items, sheets.count, sizeof *sheets.items, compare_sheets);
            size_t count = sheets.count;
            while (count > 2 && (count % 2 || patch_at(&patches, sheets.items[count - 1].half_edge)->loose)) {
                count--;
            }
            pair_round_edge(&work->manifold, sheets.items, count);
        }
    }
    KT_LIST_FREE(&sheets);
    kt_arena_free(&patches.arena);
    return done;
}

// The first half-edge of the fan that leaves `start`'s tail; `start` itself if the fan is closed.
static uint32_t rewind_fan(const uint32_t *twins, uint32_t start, uint32_t *steps) {
    uint32_t h = start;
    for (*steps = 1; twins[h] != KT_NONE; ++*steps) {
        h = kt_half_edge_next(twins[h]);
        if (h == start) {
            break;
        }
    }
    return h;
}

// The usual case, which is far quicker to confirm than to bring about.
static bool one_fan_each(const kt_manifold *manifold, uint32_t *leaving) {
    const kt_mesh *mesh = &manifold->mesh;
    const uint32_t *twins = manifold->twins;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        for (uint32_t k = 0; k < 3; k++) {
            leaving[mesh->triangles[t].corners[k]] = 3 * t + k + 1;
        }
    }
    uint32_t corners = 0;
    uint32_t unused = 0;
#pragma omp parallel for schedule(static) reduction(+ : corners, unused) if (KT_REPAIR_THREADED(mesh))
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        uint32_t steps = 0;
        if (leaving[v] == 0) {
            unused++;
        } else if (twins[rewind_fan(twins, leaving[v] - 1, &steps)] == KT_NONE) {
            for (uint32_t h = leaving[v] - 1; (h = twins[kt_half_edge_previous(h)]) != KT_NONE;) {
                steps++;
            }
        }
        corners += steps;
    }
    return unused == 0 && corners == 3 * mesh->triangle_count;
}

// Gives each corner the number of its fan among its vertex's, from 1, and each vertex its count of fans.
static void number_fans(uint32_t *fans, uint32_t *counts, const kt_manifold *manifold) {
    for (uint32_t start = 0; start < 3 * manifold->mesh.triangle_count; start++) {
        if (fans[start] == 0) {
            const uint32_t number = ++counts[kt_half_edge_tail(&manifold->mesh, start)];
            uint32_t steps = 0;
            uint32_t h = rewind_fan(manifold->twins, start, &steps);
            for (; h != KT_NONE && fans[h] == 0; h = manifold->twins[kt_half_edge_previous(h)]) {
                fans[h] = number;
            }
        }
    }
}

static bool copy_vertices(kt_repair_work *work, const uint32_t *fans, uint32_t *counts) {
    kt_mesh *mesh = &work->manifold.mesh;
    uint32_t total = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        total += counts[v];
        work->report.split_vertices += counts[v] > 1 ? counts[v] - 1 : 0;
        counts[v] = total - counts[v];
    }
    kt_vec3 *vertices = KT_NEW(kt_vec3, total);
    if (!vertices) {
        return false;
    }
    for (uint32_t h = 0; h < 3 * mesh->triangle_count; h++) {
        uint32_t *corner = &mesh->triangles[h / 3].corners[h % 3];
        const uint32_t copy = counts[*corner] + fans[h] - 1;
        vertices[copy] = mesh->vertices[*corner];
        *corner = copy;
    }
    free(mesh->vertices);
    mesh->vertices = vertices;
    mesh->vertex_count = total;
    return true;
}

bool kt_repair_split_fans(kt_repair_work *work) {
    const kt_mesh *mesh = &work->manifold.mesh;
    kt_arena arena = {0};
    uint32_t *leaving = KT_TAKE(&arena, uint32_t, mesh->vertex_count);
    bool done = leaving;
    if (done && !one_fan_each(&work->manifold, leaving)) {
        uint32_t *fans = KT_TAKE(&arena, uint32_t, 3 * mesh->triangle_count);
        uint32_t *counts = KT_TAKE(&arena, uint32_t, mesh->vertex_count);
        if (fans && counts) {
            number_fans(fans, counts, &work->manifold);
        }
        done = fans && counts && copy_vertices(work, fans, counts);
    }
    kt_arena_free(&arena);
    return done;
}

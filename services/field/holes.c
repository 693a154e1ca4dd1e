// Closes a scan's holes, so that its distance and its sign agree on where the surface is.
#include <string.h>

#include "common/geometry/measures.h"
#include "services/field/mesh_field.h"

enum {
    LONGEST_RIM = 200 // corners; the time of a patch goes with their cube
};

// Patches nearly as large as the surface itself mean a sheet. A plate scanned from one side needs less.
#define MOST_PATCH_SHARE 0.9

// The open half-edge that ends where this one starts.
static uint32_t previous_open(const kt_manifold *part, uint32_t half_edge) {
    uint32_t before = kt_half_edge_previous(half_edge);
    while (part->twins[before] != KT_NONE) {
        before = kt_half_edge_previous(part->twins[before]);
    }
    return before;
}

static double area_of(const kt_mesh *mesh, uint32_t a, uint32_t b, uint32_t c) {
    const kt_vec3 first = mesh->vertices[a];
    return kt_length(kt_cross(kt_sub(mesh->vertices[b], first), kt_sub(mesh->vertices[c], first))) / 2;
}

static void add_triangle(kt_mesh *mesh, uint32_t a, uint32_t b, uint32_t c) {
    mesh->triangles[mesh->triangle_count++] = (kt_triangle){{a, b, c}};
}

// Cuts the smallest corners off a long rim. Returns how many are left.
static uint32_t shorten(kt_mesh *mesh, uint32_t *loop, uint32_t count) {
    double small = 1e-12;
    while (count > LONGEST_RIM) {
        uint32_t kept = 1;
        for (uint32_t i = 1; i < count; i++) {
            const uint32_t next = loop[(i + 1) % count];
            if (kept + count - i > LONGEST_RIM && !(area_of(mesh, loop[kept - 1], loop[i], next) > small)) {
                add_triangle(mesh, loop[kept - 1], loop[i], next);
            } else {
                loop[kept++] = loop[i];
            }
        }
        count = kept;
        small *= 2;
    }
    return count;
}

// For the part of a rim from one corner to another, closed by the chord between them.
typedef struct {
    double area;
    uint32_t apex; // of the triangle on that chord
} best_patch;

static void add_patch(kt_mesh *mesh, const uint32_t *loop, const best_patch *best, uint32_t from,
                      uint32_t to) {
    if (to - from > 1) {
        const uint32_t apex = best[from * LONGEST_RIM + to].apex;
        add_triangle(mesh, loop[from], loop[apex], loop[to]);
        add_patch(mesh, loop, best, from, apex);
        add_patch(mesh, loop, best, apex, to);
    }
}

// The triangles of least area (Barequet and Sharir, 1995). A rim that runs over an edge of the part has no
// plane to be triangulated in.
static void patch(kt_mesh *mesh, uint32_t *loop, uint32_t count, best_patch *best) {
    count = shorten(mesh, loop, count);
    for (uint32_t span = 2; span < count; span++) {
        for (uint32_t from = 0, to = span; to < count; from++, to++) {
            best_patch least = {INFINITY, from + 1};
            for (uint32_t apex = from + 1; apex < to; apex++) {
                const double area = best[from * LONGEST_RIM + apex].area +
                                    best[apex * LONGEST_RIM + to].area +
                                    area_of(mesh, loop[from], loop[apex], loop[to]);
                least = area < least.area ? (best_patch){area, apex} : least;
            }
            best[from * LONGEST_RIM + to] = least;
        }
    }
    add_patch(mesh, loop, best, 0, count - 1);
}

// Returns how many holes there were.
static uint32_t patch_all(kt_mesh *closed, const kt_manifold *part, bool *done, uint32_t *loop,
                          best_patch *best) {
    uint32_t holes = 0;
    for (uint32_t first = 0; first < 3 * part->mesh.triangle_count; first++) {
        uint32_t count = 0;
        for (uint32_t edge = first; part->twins[edge] == KT_NONE && !done[edge];
             edge = previous_open(part, edge)) {
            done[edge] = true;
            loop[count++] = kt_half_edge_tail(&part->mesh, edge);
        }
        if (count >= 3) {
            patch(closed, loop, count, best);
            holes++;
        }
    }
    return holes;
}

bool kt_close_holes(kt_mesh *closed, kt_holes *holes, kt_arena *arena, const kt_manifold *part,
                    kt_error *error) {
    const kt_mesh *open = &part->mesh;
    size_t open_edges = 0;
    for (uint32_t edge = 0; edge < 3 * open->triangle_count; edge++) {
        open_edges += part->twins[edge] == KT_NONE;
    }
    *closed = (kt_mesh){KT_TAKE(arena, kt_vec3, open->vertex_count),
                        KT_TAKE(arena, kt_triangle, open->triangle_count + open_edges), open->vertex_count,
                        open->triangle_count};
    *holes = (kt_holes){0};
    if (!closed->vertices || !closed->triangles) {
        return KT_FAIL_MEMORY(error);
    }
    if (open->triangle_count == 0) {
        return true;
    }
    memcpy(closed->vertices, open->vertices, open->vertex_count * sizeof(kt_vec3));
    memcpy(closed->triangles, open->triangles, open->triangle_count * sizeof(kt_triangle));
    if (open_edges == 0) {
        return true;
    }
    bool *done = KT_NEW(bool, 3 * (size_t)open->triangle_count);
    uint32_t *loop = KT_NEW(uint32_t, open_edges);
    best_patch *best = KT_NEW(best_patch, (size_t)LONGEST_RIM * LONGEST_RIM);
    const bool ready = done && loop && best;
    holes->count = ready ? patch_all(closed, part, done, loop, best) : 0;
    free(done);
    free(loop);
    free(best);
    if (!ready) {
        return KT_FAIL_MEMORY(error);
    }
    for (uint32_t t = open->triangle_count; t < closed->triangle_count; t++) {
        holes->area += kt_triangle_area(closed, t);
    }
    const double share = holes->area / kt_mesh_measure(open).area;
    return share <= MOST_PATCH_SHARE || KT_FAIL(error, KT_ERROR_INPUT,
                                                "the mesh is an open sheet, not a solid: its holes are "
                                                "%.0f%% as large as its surface; scan or "
                                                "model the missing side",
                                                100 * share);
}

// Makes each shell's triangles face one way, and that way out of the material.
#include "common/core/memory.h"
#include "common/geometry/repair_steps.h"

// A shell with holes of less than this share of its area still has an inside. One that is more open could
// be a pocket or a bore, and faces as most of its triangles do in the file.
static const double MOST_OPEN_SHARE = 0.02;
// A shell thinner than this, relative to its width, encloses only rounding error.
static const double LEAST_THICKNESS = 1e-9;

typedef struct {
    kt_vec3 origin;
    double area, flipped_area, hole_area, volume;
} shell_size;

static uint32_t after_flips(const bool *flips, uint32_t h) {
    return h != KT_NONE && flips[h / 3] ? h + 2 - 2 * (h % 3) : h;
}

static void apply_flips(kt_manifold *manifold, const bool *flips) {
#pragma omp parallel for schedule(static) if (KT_REPAIR_THREADED(&manifold->mesh))
    for (uint32_t t = 0; t < manifold->mesh.triangle_count; t++) {
        uint32_t *twins = manifold->twins + 3 * t;
        const uint32_t moved[3] = {after_flips(flips, twins[0]), after_flips(flips, twins[1]),
                                   after_flips(flips, twins[2])};
        for (int k = 0; k < 3; k++) {
            twins[k] = moved[flips[t] ? 2 - k : k];
        }
        if (flips[t]) {
            const uint32_t *c = manifold->mesh.triangles[t].corners;
            manifold->mesh.triangles[t] = (kt_triangle){{c[0], c[2], c[1]}};
        }
    }
}

// Spreads each shell's first orientation, and cuts the edges where it meets itself reversed.
static bool make_consistent(kt_manifold *manifold, bool *flips) {
    const kt_mesh *mesh = &manifold->mesh;
    kt_arena arena = {0};
    uint32_t *queue = KT_TAKE(&arena, uint32_t, mesh->triangle_count);
    bool *reached = KT_TAKE(&arena, bool, mesh->triangle_count);
    const bool ready = !arena.failed;
    for (uint32_t seed = 0, next = 0, end = 0; ready && seed < mesh->triangle_count; seed++) {
        if (!reached[seed]) {
            reached[seed] = true;
            queue[end++] = seed;
        }
        for (; next < end; next++) {
            const uint32_t t = queue[next];
            for (uint32_t h = 3 * t; h < 3 * t + 3; h++) {
                const uint32_t twin = manifold->twins[h];
                if (twin == KT_NONE) {
                    continue;
                }
                const bool flip = flips[t] != (kt_half_edge_tail(mesh, h) == kt_half_edge_tail(mesh, twin));
                if (!reached[twin / 3]) {
                    reached[twin / 3] = true;
                    flips[twin / 3] = flip;
                    queue[end++] = twin / 3;
                } else if (flips[twin / 3] != flip) {
                    manifold->twins[h] = manifold->twins[twin] = KT_NONE;
                }
            }
        }
    }
    if (ready) {
        apply_flips(manifold, flips);
    }
    kt_arena_free(&arena);
    return ready;
}

static void measure_shells(shell_size *sizes, const kt_mesh *mesh, const uint32_t *shells,
                           const bool *flips) {
    for (uint32_t first = 0, end = 0, met = 0; first < mesh->triangle_count; first = end) {
        shell_size size = sizes[shells[first]];
        if (shells[first] == met) {
            size.origin = kt_triangle_corner(mesh, first, 0);
            met++;
        }
        for (; end < mesh->triangle_count && shells[end] == shells[first]; end++) {
            const kt_vec3 cross = kt_triangle_cross(mesh, end);
            const double area = kt_length(cross) / 2;
            size.area += area;
            size.flipped_area += flips[end] ? area : 0;
            size.volume += kt_dot(kt_sub(kt_triangle_corner(mesh, end, 0), size.origin), cross) * (1.0 / 6);
        }
        sizes[shells[first]] = size;
    }
}

// Takes each hole to be as large as a circle with its perimeter. Returns the number of boundary edges.
static uint32_t measure_holes(shell_size *sizes, bool *seen, const kt_manifold *manifold,
                              const uint32_t *shells) {
    const kt_mesh *mesh = &manifold->mesh;
    uint32_t edges = 0;
    for (uint32_t first = 0; first < 3 * mesh->triangle_count; first++) {
        if (manifold->twins[first] != KT_NONE) {
            continue;
        }
        double perimeter = 0;
        for (uint32_t h = first; !seen[h]; edges++) {
            seen[h] = true;
            perimeter += kt_distance(mesh->vertices[kt_half_edge_tail(mesh, h)],
                                     mesh->vertices[kt_half_edge_head(mesh, h)]);
            for (h = kt_half_edge_next(h); manifold->twins[h] != KT_NONE;) {
                h = kt_half_edge_next(manifold->twins[h]);
            }
        }
        sizes[shells[first / 3]].hole_area += perimeter * perimeter / (4 * M_PI);
    }
    return edges;
}

static bool has_inside(const shell_size *size) {
    return size->hole_area < MOST_OPEN_SHARE * size->area &&
           fabs(size->volume) > LEAST_THICKNESS * size->area * sqrt(size->area);
}

static bool turn_outwards(kt_repair_work *work, kt_arena *arena, const uint32_t *shells, bool *flips) {
    kt_manifold *manifold = &work->manifold;
    const uint32_t shell_count = work->report.shell_count;
    shell_size *sizes = KT_TAKE(arena, shell_size, shell_count);
    bool *solid = KT_TAKE(arena, bool, shell_count);
    bool *voids = KT_TAKE(arena, bool, shell_count);
    bool *turn = KT_TAKE(arena, bool, shell_count);
    bool *seen = KT_TAKE(arena, bool, 3 * manifold->mesh.triangle_count);
    if (arena->failed) {
        return false;
    }
    measure_shells(sizes, &manifold->mesh, shells, flips);
    work->report.boundary_edge_count = measure_holes(sizes, seen, manifold, shells);
    for (uint32_t s = 0; s < shell_count; s++) {
        solid[s] = has_inside(&sizes[s]);
    }
    if (shell_count > 1 && !kt_repair_find_voids(voids, &manifold->mesh, shells, solid, shell_count)) {
        return false;
    }
    bool any = false;
    for (uint32_t s = 0; s < shell_count; s++) {
        turn[s] = solid[s] ? (sizes[s].volume < 0) != voids[s] : 2 * sizes[s].flipped_area > sizes[s].area;
        work->report.void_count += voids[s];
        any |= turn[s];
    }
    for (uint32_t t = 0; (any || work->inconsistent) && t < manifold->mesh.triangle_count; t++) {
        work->report.flipped_triangles += flips[t] != turn[shells[t]];
        flips[t] = turn[shells[t]];
    }
    if (any) {
        apply_flips(manifold, flips);
    }
    return true;
}

bool kt_repair_orient(kt_repair_work *work) {
    kt_arena arena = {0};
    bool *flips = KT_TAKE(&arena, bool, work->manifold.mesh.triangle_count);
    uint32_t *shells = KT_TAKE(&arena, uint32_t, work->manifold.mesh.triangle_count);
    bool done = !arena.failed && (!work->inconsistent || make_consistent(&work->manifold, flips));
    if (done) {
        work->report.shell_count = kt_manifold_shells(shells, &work->manifold);
        done = turn_outwards(work, &arena, shells, flips);
    }
    kt_arena_free(&arena);
    return done;
}

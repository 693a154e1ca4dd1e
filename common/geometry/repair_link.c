// Orders the triangles and finds their neighbours, each by a counting sort on the lowest vertex.
#include "common/core/memory.h"
#include "common/core/sort.h"
#include "common/geometry/repair_steps.h"

enum {
    MOST_COMPARED_IN_PAIRS = 16 // the triangles of a larger fan are sorted instead
};

static uint32_t lower(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static uint32_t higher(uint32_t a, uint32_t b) {
    return a < b ? b : a;
}

// KT_NONE for a degenerate triangle.
static uint32_t lowest_corner(kt_triangle triangle) {
    const uint32_t *c = triangle.corners;
    return c[0] == c[1] || c[1] == c[2] || c[2] == c[0] ? KT_NONE : lower(c[0], lower(c[1], c[2]));
}

// Tells apart the triangles that share their lowest corner.
static uint64_t identity_of(kt_triangle triangle) {
    const uint32_t *c = triangle.corners;
    return kt_keyed(higher(c[0], higher(c[1], c[2])), c[0] ^ c[1] ^ c[2]);
}

static bool ascends(kt_triangle triangle) {
    const uint32_t *c = triangle.corners;
    return (c[0] < c[1]) + (c[1] < c[2]) + (c[2] < c[0]) == 2;
}

// Turns the sizes of buckets into their starts, and returns the largest.
static uint32_t accumulate(uint32_t *sizes, uint32_t count) {
    uint32_t largest = 0;
    for (uint32_t i = 0, total = 0; i < count; i++) {
        const uint32_t size = sizes[i];
        sizes[i] = total;
        total += size;
        largest = higher(largest, size);
    }
    return largest;
}

typedef struct {
    kt_triangle triangle;
    uint32_t number;
} numbered_triangle;

static int compare_triangles(const void *first, const void *second) {
    const numbered_triangle *a = first;
    const numbered_triangle *b = second;
    if (identity_of(a->triangle) != identity_of(b->triangle)) {
        return identity_of(a->triangle) < identity_of(b->triangle) ? -1 : 1;
    }
    return (a->number > b->number) - (a->number < b->number);
}

// Writes the distinct triangles of `sorted` back into the mesh, and where each went into `places`.
static void keep_distinct(kt_repair_work *work, uint32_t *places, bool *two_sided, numbered_triangle *sorted,
                          const uint32_t *ends) {
    kt_mesh *mesh = &work->manifold.mesh;
    uint32_t kept = 0;
    for (uint32_t v = 0, i = 0; v < mesh->vertex_count; v++) {
        const bool large = ends[v] - i > MOST_COMPARED_IN_PAIRS;
        if (large) {
            qsort(sorted + i, ends[v] - i, sizeof *sorted, compare_triangles);
        }
        for (const uint32_t first = kept; i < ends[v]; i++) {
            const numbered_triangle next = sorted[i];
            uint32_t same = large && kept > first ? kept - 1 : first;
            while (same < kept && identity_of(mesh->triangles[same]) != identity_of(next.triangle)) {
                same++;
            }
            if (same == kept) {
                places[next.number] = kept;
                mesh->triangles[kept++] = next.triangle;
            } else {
                places[next.number] = KT_NONE;
                two_sided[same] |= ascends(mesh->triangles[same]) != ascends(next.triangle);
                work->report.duplicate_triangles++;
            }
            if (work->two_sided && work->two_sided[next.number]) {
                two_sided[same] = true;
            }
        }
    }
    mesh->triangle_count = kept;
}

// Takes over `places`.
static void follow_sources(kt_manifold *manifold, uint32_t *places) {
    if (!manifold->from_source) {
        manifold->from_source = places;
        return;
    }
    for (uint32_t s = 0; s < manifold->source_triangle_count; s++) {
        if (manifold->from_source[s] != KT_NONE) {
            manifold->from_source[s] = places[manifold->from_source[s]];
        }
    }
    free(places);
}

bool kt_repair_order(kt_repair_work *work) {
    const kt_mesh *mesh = &work->manifold.mesh;
    const uint32_t count = mesh->triangle_count;
    free(work->manifold.twins);
    work->manifold.twins = NULL;
    kt_arena arena = {0};
    uint32_t *cursors = KT_TAKE(&arena, uint32_t, mesh->vertex_count);
    numbered_triangle *sorted = KT_TAKE(&arena, numbered_triangle, count);
    uint32_t *places = KT_NEW(uint32_t, count);
    bool *two_sided = KT_NEW(bool, count);
    const bool ready = !arena.failed && places && two_sided;
    if (ready) {
        for (uint32_t t = 0; t < count; t++) {
            places[t] = lowest_corner(mesh->triangles[t]);
            *(places[t] == KT_NONE ? &work->report.degenerate_triangles : &cursors[places[t]]) += 1;
        }
        accumulate(cursors, mesh->vertex_count);
        for (uint32_t t = 0; t < count; t++) {
            if (places[t] != KT_NONE) {
                sorted[cursors[places[t]]++] = (numbered_triangle){mesh->triangles[t], t};
            }
        }
        keep_distinct(work, places, two_sided, sorted, cursors);
        follow_sources(&work->manifold, places);
    } else {
        free(places);
    }
    free(work->two_sided);
    work->two_sided = two_sided;
    kt_arena_free(&arena);
    return ready;
}

typedef struct {
    uint32_t crowded, free, inconsistent;
} edge_tally;

// `items` are the half-edges whose lower end is one vertex, keyed by their higher end.
static void link_bucket(edge_tally *tally, kt_manifold *manifold, uint64_t *items, uint64_t *spare,
                        uint32_t count) {
    kt_sort_keyed(items, spare, count);
    for (uint32_t first = 0, end = 1; first < count; first = end++) {
        for (; end < count && kt_keyed_key(items[end]) == kt_keyed_key(items[first]); end++) {
            manifold->twins[kt_keyed_number(items[end - 1])] = kt_keyed_number(items[end]);
        }
        const uint32_t opening = kt_keyed_number(items[first]);
        const uint32_t closing = kt_keyed_number(items[end - 1]);
        manifold->twins[closing] = opening == closing ? KT_NONE : opening;
        if (end - first == 2) {
            tally->inconsistent +=
                kt_half_edge_tail(&manifold->mesh, opening) == kt_half_edge_tail(&manifold->mesh, closing);
        } else {
            *(opening == closing ? &tally->free : &tally->crowded) += 1;
        }
    }
}

static bool link_buckets(kt_repair_work *work, const uint32_t *sorted, const uint32_t *ends,
                         uint32_t largest) {
    kt_manifold *manifold = &work->manifold;
    const kt_mesh *mesh = &manifold->mesh;
    uint32_t crowded = 0;
    uint32_t free_edges = 0;
    uint32_t inconsistent = 0;
    uint32_t failures = 0;
#pragma omp parallel reduction(+ : crowded, free_edges, inconsistent, failures) if (KT_REPAIR_THREADED(mesh))
    {
        uint64_t *items = KT_NEW(uint64_t, 2 * (size_t)largest);
        edge_tally tally = {0};
#pragma omp for schedule(dynamic, 16384)
        for (uint32_t v = 0; v < mesh->vertex_count; v++) {
            const uint32_t first = v ? ends[v - 1] : 0;
            if (items) {
                for (uint32_t i = first; i < ends[v]; i++) {
                    const uint32_t h = sorted[i];
                    items[i - first] =
                        kt_keyed(kt_half_edge_tail(mesh, h) ^ kt_half_edge_head(mesh, h) ^ v, h);
                }
                link_bucket(&tally, manifold, items, items + largest, ends[v] - first);
            }
        }
        crowded += tally.crowded;
        free_edges += tally.free;
        inconsistent += tally.inconsistent;
        failures += !items;
        free(items);
    }
    work->crowded_edges = crowded;
    work->free_edges = free_edges;
    work->inconsistent = inconsistent > 0 || crowded > 0;
    return failures == 0;
}

bool kt_repair_link(kt_repair_work *work) {
    const kt_mesh *mesh = &work->manifold.mesh;
    kt_arena arena = {0};
    uint32_t *cursors = KT_TAKE(&arena, uint32_t, mesh->vertex_count);
    uint32_t *sorted = KT_TAKE(&arena, uint32_t, 3 * mesh->triangle_count);
    work->manifold.twins = KT_NEW(uint32_t, 3 * mesh->triangle_count);
    bool done = !arena.failed && work->manifold.twins;
    if (done) {
        for (uint32_t t = 0; t < mesh->triangle_count; t++) {
            const uint32_t *c = mesh->triangles[t].corners;
            for (uint32_t k = 0; k < 3; k++) {
                cursors[lower(c[k], c[(k + 1) % 3])]++;
            }
        }
        const uint32_t largest = accumulate(cursors, mesh->vertex_count);
        for (uint32_t t = 0; t < mesh->triangle_count; t++) {
            const kt_triangle triangle = mesh->triangles[t];
            for (uint32_t k = 0; k < 3; k++) {
                sorted[cursors[lower(triangle.corners[k], triangle.corners[(k + 1) % 3])]++] = 3 * t + k;
            }
        }
        done = link_buckets(work, sorted, cursors, largest);
    }
    kt_arena_free(&arena);
    return done;
}

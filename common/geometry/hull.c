#include "common/geometry/hull.h"

#include <libqhull_r/qhull_ra.h>

#include "common/core/memory.h"
#include "common/geometry/bvh.h"

enum {
    MOST_NEIGHBOURS = 12 // of a vertex, among which every three are tried as a face over it
};

// The longest offset from the first point, less its parts along `spans`, which are unit or zero.
static kt_vec3 farthest_offset(const kt_vec3 *points, uint32_t count, const kt_vec3 spans[2]) {
    kt_vec3 farthest = {0, 0, 0};
    for (uint32_t i = 0; i < count; i++) {
        const kt_vec3 offset = kt_reject(kt_reject(kt_sub(points[i], points[0]), spans[0]), spans[1]);
        farthest = kt_dot(offset, offset) > kt_dot(farthest, farthest) ? offset : farthest;
    }
    return farthest;
}

static bool is_flat(const kt_vec3 *points, uint32_t count, double tolerance) {
    kt_vec3 spans[2] = {0};
    spans[0] = kt_unit(farthest_offset(points, count, spans));
    spans[1] = kt_unit(farthest_offset(points, count, spans));
    return kt_length(farthest_offset(points, count, spans)) <= tolerance;
}

static bool copy_facets(kt_mesh *hull, qhT *qh, const kt_vec3 *points, uint32_t count) {
    uint32_t *numbers = KT_NEW(uint32_t, count); // in the hull, plus one
    hull->vertices = KT_NEW(kt_vec3, (size_t)qh->num_vertices);
    hull->triangles = KT_NEW(kt_triangle, (size_t)qh->num_facets);
    const bool ready = numbers && hull->vertices && hull->triangles;
    for (const facetT *facet = qh->facet_list; ready && facet && facet->next; facet = facet->next) {
        kt_triangle *triangle = &hull->triangles[hull->triangle_count++];
        for (int k = 0; k < 3; k++) {
            const int point = qh_pointid(qh, SETelemt_(facet->vertices, k, vertexT)->point);
            if (numbers[point] == 0) {
                hull->vertices[hull->vertex_count] = points[point];
                numbers[point] = ++hull->vertex_count;
            }
            triangle->corners[facet->toporient ? 2 - k : k] = numbers[point] - 1;
        }
    }
    free(numbers);
    return ready;
}

// Joggling moves the points by some 1e-11 of their spread, for qhull's decisions alone. It copes with the
// thousands of coplanar and cocircular points of a CAD mesh, on which merging facets is slow and can fail.
static bool run_qhull(kt_mesh *hull, const kt_vec3 *points, uint32_t count, coordT *centred, FILE *messages,
                      kt_error *error) {
    for (uint32_t i = 0; i < count; i++) {
        const kt_vec3 offset = kt_sub(points[i], points[0]);
        centred[3 * i] = offset.x;
        centred[3 * i + 1] = offset.y;
        centred[3 * i + 2] = offset.z;
    }
    qhT qh;
    char options[] = "qhull QJ Pp";
    qh_zero(&qh, messages);
    const int status = qh_new_qhull(&qh, 3, (int)count, centred, False, options, NULL, messages);
    const bool copied = status == qh_ERRnone && copy_facets(hull, &qh, points, count);
    int long_count;
    int long_bytes;
    qh_freeqhull(&qh, !qh_ALL);
    qh_memfreeshort(&qh, &long_count, &long_bytes);
    if (status != qh_ERRnone && status != qh_ERRmem) {
        return KT_FAIL(error, KT_ERROR_INTERNAL, "qhull failed on %u points, with status %d", count, status);
    }
    return copied || KT_FAIL_MEMORY(error);
}

bool kt_hull(kt_mesh *hull, const kt_vec3 *points, uint32_t count, double tolerance, kt_error *error) {
    *hull = (kt_mesh){0};
    if (count < 4 || is_flat(points, count, tolerance)) {
        return true;
    }
    coordT *centred = KT_NEW(coordT, 3 * (size_t)count);
    FILE *discard = fopencookie(NULL, "w", (cookie_io_functions_t){0});
    const bool done =
        centred && discard ? run_qhull(hull, points, count, centred, discard, error) : KT_FAIL_MEMORY(error);
    if (discard) {
        fclose(discard);
    }
    free(centred);
    if (!done) {
        kt_mesh_free(hull);
    }
    return done;
}

typedef struct {
    uint32_t count;
    uint32_t items[MOST_NEIGHBOURS];
    bool dropped;
} ring;

// Only neighbours that stay can cover a vertex, or a finely curved surface would vanish altogether.
static bool is_covered(const kt_mesh *hull, const ring *rings, uint32_t vertex, double tolerance) {
    uint32_t kept[MOST_NEIGHBOURS];
    uint32_t count = 0;
    for (uint32_t i = 0; i < rings[vertex].count && i < MOST_NEIGHBOURS; i++) {
        kept[count] = rings[vertex].items[i];
        count += !rings[kept[count]].dropped;
    }
    kt_triangle cover;
    const kt_mesh one = {hull->vertices, &cover, hull->vertex_count, 1};
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t j = i + 1; j < count; j++) {
            for (uint32_t k = j; k < count; k++) {
                cover = (kt_triangle){{kept[i], kept[j], kept[k]}};
                if (kt_triangle_nearest(&one, 0, hull->vertices[vertex]).distance <= tolerance) {
                    return true;
                }
            }
        }
    }
    return false;
}

// Leaves the corners first among the hull's vertices, and returns how many they are.
static uint32_t keep_corners(const kt_mesh *hull, ring *rings, double tolerance) {
    for (uint32_t half_edge = 0; half_edge < 3 * hull->triangle_count; half_edge++) {
        ring *around = &rings[kt_half_edge_tail(hull, half_edge)];
        around->items[around->count++ % MOST_NEIGHBOURS] = kt_half_edge_head(hull, half_edge);
    }
    for (uint32_t vertex = 0; vertex < hull->vertex_count; vertex++) {
        rings[vertex].dropped = is_covered(hull, rings, vertex, tolerance);
    }
    uint32_t count = 0;
    for (uint32_t vertex = 0; vertex < hull->vertex_count; vertex++) {
        hull->vertices[count] = hull->vertices[vertex];
        count += !rings[vertex].dropped;
    }
    return count;
}

bool kt_hull_of_corners(kt_mesh *hull, const kt_vec3 *points, uint32_t count, double tolerance,
                        kt_error *error) {
    enum {
        MOST_PASSES = 4 // a run of points along an edge loses at least every other one in each
    };
    bool done = kt_hull(hull, points, count, tolerance, error);
    for (int pass = 0; done && pass < MOST_PASSES && hull->vertex_count > 0; pass++) {
        kt_mesh fuller = *hull;
        ring *rings = KT_NEW(ring, fuller.vertex_count);
        const uint32_t corner_count = rings ? keep_corners(&fuller, rings, tolerance) : 0;
        if (rings && corner_count == fuller.vertex_count) {
            free(rings);
            break;
        }
        *hull = (kt_mesh){0};
        done = rings ? kt_hull(hull, fuller.vertices, corner_count, 0, error) : KT_FAIL_MEMORY(error);
        free(rings);
        kt_mesh_free(&fuller);
    }
    return done;
}

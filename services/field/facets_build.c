// Builds the tree of facets.h: median splits, and boxes along each part's principal axes.
#include <float.h>

#include "common/core/random.h"
#include "common/geometry/linear.h"
#include "services/field/boxes.h"
#include "services/field/facets.h"

enum {
    MOST_FOR_AXES = 32,    // triangles sampled to turn a box
    LEAST_FOR_TASK = 4096, // triangles worth handing to another thread
};

// An unused lane lies this far away; its square still fits a float.
#define NOWHERE 1e18F

typedef struct {
    float centre[3];
    uint32_t triangle;
} entry;

typedef struct {
    kt_facets *facets;
    entry *entries;
    uint32_t node_count;
} builder;

static kt_vec3 corner_of(const kt_facets *facets, uint32_t triangle, int corner) {
    return kt_sub(kt_triangle_corner(&facets->mesh, triangle, corner), facets->origin);
}

static void set_axis(kt_frames *frames, uint32_t lane, int k, kt_vec3 axis, double origin) {
    frames->axes[k][0][lane] = (float)axis.x;
    frames->axes[k][1][lane] = (float)axis.y;
    frames->axes[k][2][lane] = (float)axis.z;
    frames->origins[k][lane] = (float)origin;
}

static float inverse_square(double x, double y) {
    const double square = x * x + y * y;
    return square > 1e-30 ? (float)(1 / square) : 0;
}

static void set_triangle(kt_facets_leaf *leaf, uint32_t lane, const kt_facets *facets, uint32_t triangle) {
    kt_vec3 corners[3];
    for (int k = 0; k < 3; k++) {
        corners[k] = corner_of(facets, triangle, k);
    }
    const int first =
        kt_longest_axis((kt_vec3){kt_distance(corners[0], corners[1]), kt_distance(corners[1], corners[2]),
                                  kt_distance(corners[2], corners[0])});
    const kt_vec3 base = kt_sub(corners[(first + 1) % 3], corners[first]);
    const kt_vec3 apex = kt_sub(corners[(first + 2) % 3], corners[first]);
    const double length = kt_length(base);
    const kt_vec3 along = length > 0 ? kt_scale(base, 1 / length) : (kt_vec3){1, 0, 0};
    const kt_vec3 rise = kt_reject(apex, along);
    const double height = kt_length(rise);
    const kt_vec3 across = height > 1e-8 * length ? kt_scale(rise, 1 / height) : kt_perpendicular(along);
    const kt_vec3 axes[3] = {along, across, kt_cross(along, across)};
    for (int k = 0; k < 3; k++) {
        set_axis(&leaf->frames, lane, k, axes[k], kt_dot(axes[k], corners[first]));
    }
    leaf->base[lane] = (float)length;
    leaf->apex_x[lane] = (float)kt_dot(apex, along);
    leaf->apex_y[lane] = (float)height;
    leaf->left_inverse[lane] = inverse_square(kt_dot(apex, along), height);
    leaf->right_inverse[lane] = inverse_square(kt_dot(apex, along) - length, height);
    leaf->triangles[lane] = triangle;
}

static void set_box(kt_facets_node *node, uint32_t lane, const kt_facets *facets, const entry *entries,
                    uint32_t count) {
    const uint32_t stride = (count + MOST_FOR_AXES - 1) / MOST_FOR_AXES;
    const kt_vec3 near = corner_of(facets, entries[0].triangle, 0);
    kt_symmetric3 spread = {0};
    kt_vec3 sum = {0, 0, 0};
    double samples = 0;
    for (uint32_t i = 0; i < count; i += stride) {
        for (int k = 0; k < 3; k++) {
            const kt_vec3 corner = kt_sub(corner_of(facets, entries[i].triangle, k), near);
            kt_symmetric3_add(&spread, corner, 1);
            sum = kt_add(sum, corner);
        }
        samples += 3;
    }
    kt_symmetric3_add(&spread, sum, -1 / samples);
    const kt_eigen3 eigen = kt_symmetric3_eigen(&spread);
    kt_box box = kt_box_empty();
    for (uint32_t i = 0; i < count; i++) {
        for (int k = 0; k < 3; k++) {
            const kt_vec3 corner = corner_of(facets, entries[i].triangle, k);
            box =
                kt_box_add(box, (kt_vec3){kt_dot(eigen.vectors[0], corner), kt_dot(eigen.vectors[1], corner),
                                          kt_dot(eigen.vectors[2], corner)});
        }
    }
    for (int k = 0; k < 3; k++) {
        set_axis(&node->frames, lane, k, eigen.vectors[k], kt_coordinate(kt_box_centre(box), k));
        node->halves[k][lane] =
            (float)(kt_coordinate(kt_sub(box.high, box.low), k) / 2 + facets->rounding / 4);
    }
}

// Hoare's selection: no entry before `rank` is further along `axis` than any from there on.
static void select_along(entry *entries, int64_t count, int64_t rank, int axis) {
    for (int64_t low = 0, high = count - 1; low < high;) {
        const float pivot =
            entries[low + (int64_t)(kt_scramble((uint64_t)(low + high)) % (uint64_t)(high - low + 1))]
                .centre[axis];
        int64_t i = low;
        int64_t j = high;
        while (i <= j) {
            while (entries[i].centre[axis] < pivot) {
                i++;
            }
            while (entries[j].centre[axis] > pivot) {
                j--;
            }
            if (i <= j) {
                const entry moved = entries[i];
                entries[i++] = entries[j];
                entries[j--] = moved;
            }
        }
        low = j < rank ? i : low;
        high = rank < i ? j : high;
    }
}

// Orders the entries so that each run of `run` lies close together.
static void gather_runs(entry *entries, uint32_t count, uint32_t run) {
    if (count <= run) {
        return;
    }
    kt_box box = kt_box_empty();
    for (uint32_t i = 0; i < count; i += 1 + count / 256) {
        box = kt_box_add(box, (kt_vec3){entries[i].centre[0], entries[i].centre[1], entries[i].centre[2]});
    }
    const uint32_t lower = (count + run - 1) / run / 2 * run;
    select_along(entries, count, lower, kt_longest_axis(kt_sub(box.high, box.low)));
    gather_runs(entries, lower, run);
    gather_runs(entries + lower, count - lower, run);
}

static uint32_t build_leaf(const builder *work, uint32_t first, uint32_t count) {
    kt_facets_leaf *leaf = &work->facets->leaves[first / KT_LANES];
    for (uint32_t lane = 0; lane < KT_LANES; lane++) {
        if (lane < count) {
            set_triangle(leaf, lane, work->facets, work->entries[first + lane].triangle);
        } else {
            leaf->frames.origins[2][lane] = NOWHERE;
            leaf->triangles[lane] = KT_NONE;
        }
    }
    return KT_FACETS_LEAF | first / KT_LANES;
}

static uint32_t build_node(builder *work, uint32_t first, uint32_t count) {
    uint32_t number = 0;
#pragma omp atomic capture
    number = work->node_count++;
    kt_facets_node *node = &work->facets->nodes[number];
    uint32_t run = KT_LANES;
    while ((uint64_t)run * KT_LANES < count) {
        run *= KT_LANES;
    }
    gather_runs(work->entries + first, count, run);
    for (uint32_t lane = 0; lane < KT_LANES; lane++) {
        if ((uint64_t)lane * run >= count) {
            node->frames.origins[2][lane] = NOWHERE;
            node->children[lane] = KT_NONE;
            continue;
        }
        const uint32_t start = first + lane * run;
        const uint32_t size = count - lane * run < run ? count - lane * run : run;
#pragma omp task if (size >= LEAST_FOR_TASK)
        {
            set_box(node, lane, work->facets, work->entries + start, size);
            node->children[lane] =
                size <= KT_LANES ? build_leaf(work, start, size) : build_node(work, start, size);
        }
    }
    return number;
}

bool kt_facets_build(kt_facets *facets, kt_arena *arena, const kt_mesh *mesh) {
    const uint32_t count = mesh->triangle_count;
    const size_t leaf_count = count / KT_LANES + 1;
    const kt_box box = kt_box_of(mesh->vertices, mesh->vertex_count);
    // Every node is full, but for one at each of fewer than 16 levels.
    *facets = (kt_facets){*mesh, kt_box_centre(box), 2 * FLT_EPSILON * kt_box_diagonal(box),
                          KT_TAKE(arena, kt_facets_node, leaf_count / (KT_LANES - 1) + 16),
                          KT_TAKE(arena, kt_facets_leaf, leaf_count)};
    builder work = {facets, KT_NEW(entry, count), 0};
    const bool ready = facets->nodes && facets->leaves && work.entries;
    if (ready) {
        for (uint32_t t = 0; t < count; t++) {
            const kt_vec3 centre = kt_sub(kt_triangle_centre(mesh, t), facets->origin);
            work.entries[t] = (entry){{(float)centre.x, (float)centre.y, (float)centre.z}, t};
        }
#pragma omp parallel if (count > LEAST_FOR_TASK)
#pragma omp single
        build_node(&work, 0, count);
    }
    free(work.entries);
    return ready;
}

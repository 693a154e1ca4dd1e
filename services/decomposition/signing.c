#include "services/decomposition/signing.h"

#include "common/geometry/body.h"
#include "common/geometry/flats.h"
#include "common/geometry/hull.h"
#include "common/geometry/measures.h"
#include "common/geometry/repair.h"
#include "common/geometry/sampling.h"

#define THINNEST 1e-3      // of the longest extent: a sheet is taken to be this thick
#define GREATEST_REACH 2.8 // in deviations of the stretched surface, whose mean square reach is 3
#define LEAST_REACH 0.7
// A flat is a planar face rather than a facet if this much of its outline is sharp, or if it is this large.
#define PLANAR_SHARE 0.7
#define LARGE_FACE 0.03 // of the part's size squared

enum {
    SAMPLES = 16384,
    STRETCHES = 3 // stretching changes the areas, and so the extents, a little each time
};

static kt_eigen3 principal_axes(kt_vec3 *middle, const kt_mesh *mesh) {
    *middle = kt_mesh_measure(mesh).centroid;
    const kt_symmetric3 spread = kt_surface_spread(mesh, *middle);
    kt_eigen3 axes = kt_symmetric3_eigen(&spread);
    for (int k = 0; k < 3; k++) {
        axes.values[k] = sqrt(fmax(axes.values[k], THINNEST * THINNEST * axes.values[2]));
    }
    return axes;
}

static void measure_extents(kt_signature *signature, const kt_mesh *mesh) {
    kt_vec3 middle;
    const kt_eigen3 axes = principal_axes(&middle, mesh);
    signature->shape[KT_SHAPE_SLENDERNESS] = (float)log(axes.values[2] / axes.values[1]);
    signature->shape[KT_SHAPE_FLATNESS] = (float)log(axes.values[1] / axes.values[0]);
    for (int k = 0; k < 3; k++) {
        signature->extents[k] = (float)(sqrt(12) * axes.values[2 - k]); // of a thin bar with that deviation
    }
}

// Counts a value into a cumulative histogram over 0 to 1, smoothly, so that no bin's edge matters.
static void add_to_profile(float *bins, double value) {
    for (int bin = 0; bin < KT_PROFILE_BINS; bin++) {
        bins[bin] += (float)(fmax(0, fmin(1, bin + 1 - value * KT_PROFILE_BINS)) / SAMPLES);
    }
}

// Stretches `mesh` in place.
static void measure_profiles(kt_signature *signature, const kt_mesh *mesh) {
    for (int round = 0; round < STRETCHES; round++) {
        kt_vec3 middle;
        const kt_eigen3 axes = principal_axes(&middle, mesh);
        for (uint32_t i = 0; i < mesh->vertex_count; i++) {
            const kt_vec3 offset = kt_sub(mesh->vertices[i], middle);
            mesh->vertices[i] = (kt_vec3){0, 0, 0};
            for (int k = 0; k < 3; k++) {
                mesh->vertices[i] = kt_add_scaled(mesh->vertices[i], axes.vectors[k],
                                                  kt_dot(offset, axes.vectors[k]) / axes.values[k]);
            }
        }
    }
    const double step = kt_mesh_measure(mesh).area / SAMPLES;
    double covered = 0;
    for (uint32_t t = 0, sample = 0; t < mesh->triangle_count; t++) {
        const kt_vec3 cross = kt_triangle_cross(mesh, t);
        for (covered += kt_length(cross) / 2; sample < SAMPLES && (sample + 0.5) * step < covered; sample++) {
            const kt_vec3 point = kt_triangle_sample(mesh, t, sample);
            add_to_profile(signature->shape + KT_SHAPE_REACH,
                           (kt_length(point) - LEAST_REACH) / (GREATEST_REACH - LEAST_REACH));
            add_to_profile(signature->shape + KT_SHAPE_FACING,
                           (1 + kt_dot(kt_unit(point), kt_unit(cross))) / 2);
        }
    }
}

typedef struct {
    double area, outline, sharp_outline;
} flat_sizes;

typedef struct {
    double turns[2]; // convex, then concave
    double sharp_lengths[2];
} edge_sums;

// Each edge is met from both sides, so a cylinder's smooth ones add up to two full turns.
static void add_edges(edge_sums *sums, flat_sizes *sizes, const kt_manifold *manifold,
                      const kt_flats *flats) {
    const kt_mesh *mesh = &manifold->mesh;
    for (uint32_t half_edge = 0; half_edge < 3 * mesh->triangle_count; half_edge++) {
        const uint32_t twin = manifold->twins[half_edge];
        if (twin == KT_NONE || !kt_on_border(manifold, flats->labels, half_edge)) {
            continue;
        }
        const kt_vec3 own = flats->planes[flats->labels[half_edge / 3]].normal;
        const kt_vec3 other = flats->planes[flats->labels[twin / 3]].normal;
        const kt_vec3 along = kt_sub(mesh->vertices[kt_half_edge_head(mesh, half_edge)],
                                     mesh->vertices[kt_half_edge_tail(mesh, half_edge)]);
        const bool concave = kt_dot(kt_cross(own, other), along) < 0;
        const double angle = kt_angle(own, other);
        flat_sizes *size = &sizes[flats->labels[half_edge / 3]];
        size->outline += kt_length(along);
        if (angle > KT_SHARP_ANGLE) {
            size->sharp_outline += kt_length(along);
            sums->sharp_lengths[concave] += kt_length(along);
        } else {
            sums->turns[concave] += angle / (4 * M_PI);
        }
    }
}

static bool measure_faces(kt_signature *signature, const kt_manifold *manifold, kt_error *error) {
    kt_flats flats;
    if (!kt_flats_find(&flats, manifold, error)) {
        return false;
    }
    flat_sizes *sizes = KT_NEW(flat_sizes, flats.count);
    if (sizes) {
        edge_sums sums = {0};
        add_edges(&sums, sizes, manifold, &flats);
        for (uint32_t t = 0; t < manifold->mesh.triangle_count; t++) {
            sizes[flats.labels[t]].area += kt_triangle_area(&manifold->mesh, t);
        }
        uint32_t planar = 0;
        for (const flat_sizes *flat = sizes; flat < sizes + flats.count; flat++) {
            planar += flat->sharp_outline >= flat->outline * PLANAR_SHARE ||
                      flat->area > LARGE_FACE * flats.size * flats.size;
        }
        const double sharp = sums.sharp_lengths[0] + sums.sharp_lengths[1];
        signature->shape[KT_SHAPE_PLANAR_FACES] = (float)log1p(planar);
        signature->shape[KT_SHAPE_ROUNDING] = (float)log1p(sums.turns[0]);
        signature->shape[KT_SHAPE_HOLLOWING] = (float)log1p(sums.turns[1]);
        signature->shape[KT_SHAPE_CONCAVE_EDGES] = (float)(sharp > 0 ? sums.sharp_lengths[1] / sharp : 0);
    }
    free(sizes);
    kt_flats_free(&flats);
    return sizes || KT_FAIL_MEMORY(error);
}

// By Euler's formula, with each rim of an open mesh counted as closed by a face.
static bool measure_handles(kt_signature *signature, const kt_manifold *manifold) {
    const uint32_t count = manifold->mesh.triangle_count;
    uint32_t *labels = KT_NEW(uint32_t, count);
    bool *seen = KT_NEW(bool, 3 * (size_t)count);
    const bool ready = labels && seen;
    if (ready) {
        const double shells = kt_manifold_shells(labels, manifold);
        double characteristic = manifold->mesh.vertex_count - 0.5 * count;
        for (uint32_t start = 0; start < 3 * count; start++) {
            characteristic += manifold->twins[start] == KT_NONE && !seen[start];
            for (uint32_t at = start; manifold->twins[at] == KT_NONE && !seen[at];
                 at = kt_border_next(manifold, labels, at)) {
                seen[at] = true;
                characteristic -= 0.5;
            }
        }
        signature->shape[KT_SHAPE_HANDLES] = (float)log1p(fmax(0, shells - characteristic / 2));
    }
    free(labels);
    free(seen);
    return ready;
}

static bool measure_against_hull(kt_signature *signature, const kt_mesh *mesh, kt_error *error) {
    const kt_measures part = kt_mesh_measure(mesh);
    kt_mesh hull;
    if (!kt_hull(&hull, mesh->vertices, mesh->vertex_count,
                 THINNEST * THINNEST * kt_box_diagonal(part.bounds), error)) {
        return false;
    }
    if (hull.triangle_count > 0) {
        const kt_measures around = kt_mesh_measure(&hull);
        // About the surface's own middle, a gap in it costs no more than the cone under the gap.
        double volume = 0;
        for (uint32_t t = 0; t < mesh->triangle_count; t++) {
            volume +=
                kt_dot(kt_sub(kt_triangle_corner(mesh, t, 0), part.centroid), kt_triangle_cross(mesh, t)) / 6;
        }
        signature->shape[KT_SHAPE_SOLIDITY] =
            (float)log(fmax(THINNEST, fmin(1, fabs(volume) / around.volume)));
        signature->shape[KT_SHAPE_FOLDING] = (float)log(part.area / around.area);
    }
    kt_mesh_free(&hull);
    return true;
}

static void count_features(kt_signature *signature, const kt_features *features) {
    double added = 0;
    for (size_t i = 0; i < features->list.count; i++) {
        added += kt_feature_adds(features->list.items[i].kind) ? features->list.items[i].volume : 0;
    }
    for (size_t i = 0; i < features->list.count; i++) {
        const kt_feature *feature = &features->list.items[i];
        signature->counts[feature->kind]++;
        signature->shares[feature->kind] += (float)(feature->volume / added);
    }
    signature->decomposed = true;
}

bool kt_sign_part(kt_signature *signature, const kt_manifold *manifold, const kt_features *features,
                  kt_error *error) {
    *signature = (kt_signature){0};
    if (features) {
        count_features(signature, features);
    }
    measure_extents(signature, &manifold->mesh);
    kt_mesh stretched = {0};
    const bool done = (measure_handles(signature, manifold) || KT_FAIL_MEMORY(error)) &&
                      measure_faces(signature, manifold, error) &&
                      measure_against_hull(signature, &manifold->mesh, error) &&
                      kt_mesh_copy(&stretched, &manifold->mesh, error);
    if (done) {
        measure_profiles(signature, &stretched);
    }
    kt_mesh_free(&stretched);
    return done;
}

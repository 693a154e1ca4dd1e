#include "services/segmentation/texture.h"

#include "common/core/random.h"
#include "services/segmentation/waviness.h"

// In a dense mesh, the triangle under a random point is at most this many mean edges long, and far smaller
// than the part.
static const double MOST_DENSE_LENGTH = 2.2;
static const double MOST_DENSE_SHARE = 0.06;
// Where few probes for noise fit within a face, it must be smaller yet: about 15,000 triangles.
static const double MOST_SMOOTHED_SHARE = 0.015;

// An export has planes or ruled faces, whose triangles pair off exactly, in this share of its area or
// triangles.
static const double LEAST_FLAT_SHARE = 0.2;

// A CAD kernel puts the vertices of an edge on both faces to about this share of the part's size.
static const double KERNEL_TOLERANCE = 1e-5;

// Across an edge of a triangle that is no higher than this many tolerances, anything is flat.
static const double SLIVER_TOLERANCES = 30;
// Edges sharper than this are the part's own, and say nothing of how coarsely a curve is followed.
static const double MOST_SMOOTH_ANGLE = 25 * KT_DEGREE;

enum {
    PROBES = 20000,
    MOST_DECIMALS = 6,
    FEWEST_FOR_A_SCAN = 64, // triangles
};

// The last decimal place of coordinates that a text file has rounded; 0 if there is none to be seen.
static double decimal_step(const kt_mesh *mesh, kt_scales scales) {
    for (int decimals = 2; decimals <= MOST_DECIMALS; decimals++) {
        const double step = pow(10, -decimals);
        bool whole = step > 8 * scales.rounding;
        bool needed = false;
        for (uint32_t v = 0; v < mesh->vertex_count && whole; v += 1 + mesh->vertex_count / PROBES) {
            const double coordinates[] = {mesh->vertices[v].x, mesh->vertices[v].y, mesh->vertices[v].z};
            for (int k = 0; k < 3; k++) {
                whole = whole && fabs(remainder(coordinates[k], step)) <= 2 * scales.rounding;
                needed = needed || fabs(remainder(coordinates[k], 10 * step)) > 2 * scales.rounding;
            }
        }
        // A part drawn in round numbers is not rounded: the step must be small beside it.
        if (whole) {
            return needed && step < 1e-3 * scales.size ? step : 0;
        }
    }
    return 0;
}

typedef struct {
    double area, length, flat_area, flat_count;
    double smooth, sag;
} sums;

static void probe(sums *s, const kt_manifold *manifold, uint32_t triangle, double tolerance) {
    const kt_mesh *mesh = &manifold->mesh;
    const kt_vec3 cross = kt_triangle_cross(mesh, triangle);
    const double area = kt_length(cross) / 2;
    double longest = 0;
    bool flat = false;
    for (uint32_t k = 0; k < 3 && area > 0; k++) {
        const uint32_t half_edge = 3 * triangle + k;
        const double length = kt_distance(mesh->vertices[kt_half_edge_tail(mesh, half_edge)],
                                          mesh->vertices[kt_half_edge_head(mesh, half_edge)]);
        longest = fmax(longest, length);
        if (manifold->twins[half_edge] == KT_NONE) {
            continue;
        }
        const kt_vec3 other = kt_triangle_cross(mesh, manifold->twins[half_edge] / 3);
        const double angle = kt_angle(cross, other);
        const double height = fmin(2 * area, kt_length(other)) / length;
        flat = flat || (angle * height < tolerance / 4 && height > SLIVER_TOLERANCES * tolerance);
        if (angle < MOST_SMOOTH_ANGLE) {
            s->smooth += 1;
            s->sag += angle * height / 8;
        }
    }
    s->area += area;
    s->length += area * longest;

    s->flat_area += flat ? area : 0;
    s->flat_count += flat;
}

kt_texture kt_measure_texture(const kt_manifold *manifold, kt_scales scales) {
    const uint32_t count = manifold->mesh.triangle_count;
    kt_texture texture = {.precision =
                              fmax(scales.rounding, decimal_step(&manifold->mesh, scales) * sqrt(1.0 / 12))};
    texture.tolerance = fmax(5 * texture.precision, KERNEL_TOLERANCE * scales.size);
    // A few huge triangles may hold most of an export's area, so every one is probed up to a scan's size.
    const uint32_t probes = count < 10 * PROBES ? count : PROBES;
    sums s = {0};
    for (uint32_t i = 0; i < probes; i++) {
        probe(&s, manifold, probes == count ? i : (uint32_t)(kt_scramble(i + 1) % count), texture.tolerance);
    }
    texture.area = s.area * count / probes;
    texture.sag = s.smooth > 0 ? s.sag / s.smooth : 0;
    const double share = s.length / s.area / sqrt(texture.area);
    const bool even = s.length < s.area * MOST_DENSE_LENGTH * scales.edge;
    if (even && share < (kt_is_smoothed(scales) ? MOST_SMOOTHED_SHARE : MOST_DENSE_SHARE)) {
        texture.kind = KT_TEXTURE_DENSE;
    } else if (s.flat_area >= LEAST_FLAT_SHARE * s.area || s.flat_count >= LEAST_FLAT_SHARE * probes ||
               count < FEWEST_FOR_A_SCAN) {
        texture.kind = KT_TEXTURE_EXPORTED;
    } else {
        texture.kind = KT_TEXTURE_DECIMATED;
    }
    return texture;
}

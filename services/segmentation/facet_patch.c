#include "services/segmentation/facet_patch.h"

#include "common/core/sort.h"
#include "services/segmentation/flattening.h"

// A kernel's errors are not independent, so a simpler kind that holds the vertices is always the choice.
static const double SAMPLES_PER_PRICE = 12;

// A program divides an arc evenly, but for where other faces cut it.
static const double MOST_UNEVEN = 4;

enum {
    FIT_SAMPLES = 256,
    LEAST_ON_ARC = 4, // three determine it
    LEAST_AROUND_TORUS = 3,
};

void kt_facet_patch_start(kt_facet_patch *patch, const kt_facets *facets, double tolerance) {
    *patch = (kt_facet_patch){.facets = facets,
                              .tolerance = tolerance,
                              .facet_stamps = KT_NEW(uint32_t, facets->list.count),
                              .vertex_stamps = KT_NEW(uint32_t, facets->mesh->vertex_count),
                              .normals = KT_NEW(kt_vec3, facets->mesh->vertex_count)};
    patch->failed = !patch->facet_stamps || !patch->vertex_stamps || !patch->normals;
}

void kt_facet_patch_free(kt_facet_patch *patch) {
    KT_LIST_FREE(&patch->members);
    KT_LIST_FREE(&patch->vertices);
    free(patch->facet_stamps);
    free(patch->vertex_stamps);
    free(patch->normals);
}

void kt_facet_patch_clear(kt_facet_patch *patch) {
    patch->stamp++;
    patch->members.count = patch->vertices.count = 0;
}

void kt_facet_patch_add(kt_facet_patch *patch, uint32_t facet) {
    patch->facet_stamps[facet] = patch->stamp;
    patch->failed |= !KT_PUSH(&patch->members, facet);
    const kt_indices triangles = kt_facet_triangles(patch->facets, facet);
    const kt_vec3 normal = patch->facets->list.items[facet].normal;
    for (uint32_t i = 0; i < 3 * triangles.count; i++) {
        const kt_triangle *triangle = &patch->facets->mesh->triangles[triangles.items[i / 3]];
        const uint32_t vertex = triangle->corners[i % 3];
        if (patch->vertex_stamps[vertex] != patch->stamp) {
            patch->vertex_stamps[vertex] = patch->stamp;
            patch->normals[vertex] = (kt_vec3){0};
            patch->failed |= !KT_PUSH(&patch->vertices, vertex);
        }
        // By the corner's angle, so that the diagonal of a rectangle does not count its normal twice.
        const kt_vec3 *points = patch->facets->mesh->vertices;
        const double angle = kt_angle(kt_sub(points[triangle->corners[(i + 1) % 3]], points[vertex]),
                                      kt_sub(points[triangle->corners[(i + 2) % 3]], points[vertex]));
        patch->normals[vertex] = kt_add_scaled(patch->normals[vertex], normal, angle);
    }
}

static kt_samples samples_of(kt_sample_buffer *buffer, const kt_facet_patch *patch, size_t most) {
    const size_t count = patch->vertices.count < most ? patch->vertices.count : most;
    for (size_t i = 0; i < count; i++) {
        const uint32_t vertex = patch->vertices.items[i * patch->vertices.count / count];
        buffer->points[i] = patch->facets->mesh->vertices[vertex];
        buffer->normals[i] = patch->normals[vertex];
    }
    return (kt_samples){buffer->points, buffer->normals, count};
}

static bool holds(const kt_facet_patch *patch, uint32_t facet) {
    return kt_facet_distance(patch->facets, facet, &patch->surface) <= patch->tolerance;
}

bool kt_facet_patch_fit(kt_facet_patch *patch, const kt_surface *hint) {
    kt_sample_buffer buffer;
    const kt_samples samples = samples_of(&buffer, patch, FIT_SAMPLES);
    const kt_scatter scatter = {.deviation = patch->tolerance / KT_TOLERANCE_DEVIATIONS,
                                .samples_per_price = SAMPLES_PER_PRICE,
                                .usual_radius = INFINITY};
    const kt_hints hints = {{hint ? *hint : (kt_surface){0}}, hint != NULL};
    const double ceiling = KT_TOLERANCE_DEVIATIONS * (double)samples.count +
                           kt_price(KT_SURFACE_TORUS) * kt_markup(scatter, samples.count);
    patch->surface = kt_choose_below(ceiling, samples, scatter, &hints).surface;
    bool fits = patch->surface.kind != KT_SURFACE_PLANE && patch->surface.kind != KT_SURFACE_FREEFORM;
    for (size_t m = 0; m < patch->members.count && fits; m++) {
        fits = holds(patch, patch->members.items[m]);
    }
    return fits;
}

void kt_facet_patch_grow(kt_facet_patch *patch) {
    const kt_facets *facets = patch->facets;
    size_t before = 0;
    while (patch->members.count > before && !patch->failed) {
        before = patch->members.count;
        // Doubling between fits keeps the surface from straying while it rests on few vertices.
        for (size_t m = 0; m < patch->members.count && patch->members.count < 2 * before; m++) {
            const kt_facet *facet = &facets->list.items[patch->members.items[m]];
            for (uint32_t l = facet->first_link; l < facet->first_link + facet->link_count; l++) {
                const uint32_t other = facets->links.items[l].facet;
                if (!kt_facet_patch_has(patch, other) && holds(patch, other)) {
                    kt_facet_patch_add(patch, other);
                }
            }
        }
        kt_sample_buffer buffer;
        kt_fit_refine(&patch->surface, samples_of(&buffer, patch, FIT_SAMPLES), KT_FIT_ROUGHLY);
    }
}

// The angles must fall in at least `least` places, which no one long facet dominates.
static bool divides_arc(double *angles, size_t count, double resolution, size_t least) {
    kt_sort_doubles(angles, count);
    size_t gaps = 0;
    for (size_t i = 1; i < count; i++) {
        const double gap = angles[i] - angles[i - 1];
        if (gap > resolution) {
            angles[gaps++] = gap;
        }
    }
    if (gaps + 1 < least) {
        return false;
    }
    kt_sort_doubles(angles, gaps);
    return gaps >= (size_t)2 * LEAST_ON_ARC || angles[gaps - 1] <= MOST_UNEVEN * angles[(gaps - 1) / 2];
}

bool kt_facet_patch_is_convincing(const kt_facet_patch *patch) {
    const kt_surface *surface = &patch->surface;
    if (patch->vertices.count > KT_MOST_SAMPLES) {
        return true;
    }
    kt_sample_buffer buffer;
    const kt_samples samples = samples_of(&buffer, patch, KT_MOST_SAMPLES);
    const kt_flattening flattening = kt_flattening_of(surface, samples);
    double around[KT_MOST_SAMPLES];
    double along[KT_MOST_SAMPLES];
    for (size_t i = 0; i < samples.count; i++) {
        const kt_vec2 place = kt_flatten(&flattening, samples.points[i]);
        around[i] = place.x;
        along[i] = place.y;
    }
    // A fifth of a degree is finer than any export's steps, and coarser than a short arc's fit is askew.
    const double resolution = 0.2 * KT_DEGREE;
    const bool torus = surface->kind == KT_SURFACE_TORUS;
    return divides_arc(around, samples.count, resolution * flattening.scale.x,
                       torus ? LEAST_AROUND_TORUS : LEAST_ON_ARC) &&
           (!torus || divides_arc(along, samples.count, resolution * flattening.scale.y, LEAST_ON_ARC));
}

#include "services/solid/intent_faces.h"

#include <string.h>

#include "common/geometry/box.h"

enum {
    MOST_SAMPLES = 96, // enough to give seven parameters' covariance within a fifth
    // However many vertices a face has, it is trusted to a fiftieth of the noise and no further: a few
    // vertices given to the wrong face bias a fit by that much.
    MOST_INDEPENDENT_VERTICES = 2500,
    BATCHES = 24, // patches of a face whose mean residuals show whether its errors are correlated
    LEAST_BATCH = 4,
};

#define LEAST_NOISE 2e-7   // of the part's size: single precision, which most meshes have been through
#define BORDER_NOISES 3.0  // a border vertex farther off than this lies on the neighbour
#define OUTLIER_NOISES 4.0 // an inner vertex farther off than this is not noise
#define LINEAR_ANGLE 0.2   // radians that one step may turn by
#define LINEAR_SHARE 0.5   // of a radius, that one step may change it by
// A short patch of a torus can slide along a curved valley of good fits, where full steps never settle.
#define MOST_SURPRISE 20.0 // chi-square beyond the expected, after which a face's steps are shortened
#define TRUST_CUT 0.1
#define LEAST_TRUST 1e-3
#define NUDGE 2e-5        // of the linear range: balances rounding and curvature in a central difference
#define PIVOT_SHARE 1e-13 // of its diagonal entry: a smaller pivot is rounding error
#define HALF_ROUND 0.68   // length of the mean radial direction; half a circle gives 2 / pi

typedef struct {
    uint32_t *starts, *triangles; // each region's triangles
    uint32_t *owners;             // per vertex: the region that has all of its triangles, or KT_NONE
    uint32_t *visitors;           // per vertex: the last region that listed it, plus one
    uint32_t *listed;
} region_index;

static void index_regions(const region_index *index, const kt_regions *regions, const kt_mesh *mesh) {
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        index->starts[regions->labels[t] + 2]++;
    }
    for (uint32_t r = 0; r < regions->count; r++) {
        index->starts[r + 2] += index->starts[r + 1];
    }
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        index->triangles[index->starts[regions->labels[t] + 1]++] = t;
        for (int k = 0; k < 3; k++) {
            index->owners[mesh->triangles[t].corners[k]] = regions->labels[t];
        }
    }
    for (uint32_t corner = 0; corner < 3 * mesh->triangle_count; corner++) {
        uint32_t *owner = &index->owners[kt_half_edge_tail(mesh, corner)];
        *owner = *owner == regions->labels[corner / 3] ? *owner : KT_NONE;
    }
}

// Lists the vertices that lie on the region's surface: the inner ones alone, if they are the greater part.
static size_t list_vertices(const region_index *index, const kt_region *region, uint32_t label,
                            const kt_mesh *mesh, double noise) {
    size_t count = 0;
    size_t inner_count = 0;
    for (uint32_t i = 3 * index->starts[label]; i < 3 * index->starts[label + 1]; i++) {
        const uint32_t vertex = mesh->triangles[index->triangles[i / 3]].corners[i % 3];
        if (index->visitors[vertex] == label + 1) {
            continue;
        }
        index->visitors[vertex] = label + 1;
        const bool inner = index->owners[vertex] == label;
        const double limit =
            inner ? fmax(OUTLIER_NOISES * noise, region->max_residual) : BORDER_NOISES * noise;
        if (fabs(kt_surface_distance(&region->surface, mesh->vertices[vertex])) <= limit) {
            index->listed[count++] = vertex;
            inner_count += inner;
        }
    }
    if (3 * inner_count < 2 * count) {
        return count;
    }
    for (size_t i = 0, kept = 0; i < count; i++) {
        if (index->owners[index->listed[i]] == label) {
            index->listed[kept++] = index->listed[i];
        }
    }
    return inner_count;
}

// A real face's form error makes neighbouring residuals alike, so they count for fewer. Vertices that are
// near in the list are near in space, which lets the means of batches measure it.
static double independent_vertices(const kt_intent_face *face, const kt_surface *surface, const kt_mesh *mesh,
                                   double noise) {
    const size_t batch = face->vertex_count / BATCHES;
    double excess = 0;
    for (size_t first = 0; batch >= LEAST_BATCH && first < BATCHES * batch; first += batch) {
        double sum = 0;
        for (size_t i = first; i < first + batch; i++) {
            sum += kt_surface_distance(surface, mesh->vertices[face->vertices[i]]);
        }
        excess += sum * sum / ((double)(batch * BATCHES) * noise * noise);
    }
    return fmin((double)face->vertex_count / fmax(excess, 1), MOST_INDEPENDENT_VERTICES);
}

static void measure_extent(kt_intent_face *face) {
    const kt_vec3 middle = kt_box_centre(kt_box_of(face->samples.points, face->samples.count));
    kt_vec3 normals = {0, 0, 0};
    for (size_t i = 0; i < face->samples.count; i++) {
        face->reach = fmax(face->reach, kt_distance(face->samples.points[i], middle));
        normals = kt_add(normals, kt_surface_normal(&face->surface, face->samples.points[i]));
    }
    face->wraps = kt_length(normals) < HALF_ROUND * (double)face->samples.count;
}

// A small face keeps its vertices. A large one keeps some, moved onto its surface: their cost then has the
// same minimum and nearly the same normal equations as the cost of all.
static void sample_face(kt_intent_face *face, kt_intent_faces *faces, const kt_mesh *mesh) {
    const size_t count = face->vertex_count < MOST_SAMPLES ? face->vertex_count : MOST_SAMPLES;
    kt_vec3 *points = KT_TAKE(&faces->arena, kt_vec3, count);
    if (!points) {
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t vertex = face->vertices[(2 * i + 1) * face->vertex_count / (2 * count)];
        points[i] = kt_sub(mesh->vertices[vertex], faces->origin);
        if (count < face->vertex_count) {
            points[i] = kt_surface_project(&face->surface, points[i]);
        }
    }
    face->points = points;
    face->samples = (kt_samples){.points = points, .count = count};
    face->surface = kt_surface_anchor(&face->surface, face->samples);
    measure_extent(face);
    face->parameter_count = face->reach > 0 ? (uint32_t)kt_surface_parameters(face->surface.kind)->count : 0;
}

static void gather_face(kt_intent_faces *faces, const region_index *index, const kt_regions *regions,
                        uint32_t label, const kt_mesh *mesh) {
    const kt_region *region = &regions->items[label];
    kt_intent_face *face = &faces->items[label];
    face->trust = 1;
    face->surface = region->surface;
    face->surface.point = kt_sub(region->surface.point, faces->origin);
    if (region->surface.kind == KT_SURFACE_FREEFORM) {
        return;
    }
    const double noise = fmax(fmax(regions->noise, region->rms_residual), LEAST_NOISE * faces->size);
    face->vertex_count = list_vertices(index, region, label, mesh, noise);
    uint32_t *vertices = KT_TAKE(&faces->arena, uint32_t, face->vertex_count);
    if (!vertices || face->vertex_count == 0) {
        return;
    }
    face->vertices = memcpy(vertices, index->listed, face->vertex_count * sizeof *vertices);
    sample_face(face, faces, mesh);
    if (face->parameter_count > 0) {
        face->weight = independent_vertices(face, &region->surface, mesh, noise) /
                       ((double)face->samples.count * noise * noise);
        face->free_cost = kt_intent_face_cost(face);
    }
}

bool kt_intent_faces_gather(kt_intent_faces *faces, const kt_regions *regions, const kt_mesh *mesh) {
    const kt_box bounds = kt_box_of(mesh->vertices, mesh->vertex_count);
    *faces = (kt_intent_faces){
        .count = regions->count, .origin = kt_box_centre(bounds), .size = kt_box_diagonal(bounds)};
    faces->items = KT_TAKE(&faces->arena, kt_intent_face, regions->count);
    kt_arena scratch = {0};
    const region_index index = {.starts = KT_TAKE(&scratch, uint32_t, (size_t)regions->count + 2),
                                .triangles = KT_TAKE(&scratch, uint32_t, mesh->triangle_count),
                                .owners = KT_TAKE(&scratch, uint32_t, mesh->vertex_count),
                                .visitors = KT_TAKE(&scratch, uint32_t, mesh->vertex_count),
                                .listed = KT_TAKE(&scratch, uint32_t, mesh->vertex_count)};
    const bool ready = !scratch.failed && faces->items;
    if (ready) {
        index_regions(&index, regions, mesh);
        for (uint32_t label = 0; label < regions->count; label++) {
            gather_face(faces, &index, regions, label, mesh);
        }
    }
    kt_arena_free(&scratch);
    return ready && !faces->arena.failed;
}

void kt_intent_faces_publish(kt_region *region, const kt_intent_faces *faces, uint32_t index,
                             const kt_mesh *mesh) {
    const kt_intent_face *face = &faces->items[index];
    region->surface = face->surface;
    region->surface.point = kt_add(face->surface.point, faces->origin);
    double squares = 0;
    region->max_residual = 0;
    for (size_t i = 0; i < face->vertex_count; i++) {
        const double distance = kt_surface_distance(&region->surface, mesh->vertices[face->vertices[i]]);
        squares += distance * distance;
        region->max_residual = fmax(region->max_residual, fabs(distance));
    }
    region->rms_residual = sqrt(squares / (double)face->vertex_count);
}

double kt_intent_face_cost(const kt_intent_face *face) {
    return face->weight * kt_fit_squares(&face->surface, face->samples);
}

void kt_intent_face_rebase(kt_intent_face *face) {
    for (size_t i = 0; i < face->samples.count; i++) {
        face->points[i] = kt_surface_project(&face->surface, face->points[i]);
    }
    face->free_cost = 0;
}

// How far a parameter can change while the distances change in proportion.
static double linear_range(const kt_intent_face *face, uint32_t k) {
    const kt_surface *surface = &face->surface;
    const kt_parameter parameter = kt_surface_parameters(surface->kind)->items[k];
    if (parameter == KT_PARAMETER_TILT_U || parameter == KT_PARAMETER_TILT_V ||
        parameter == KT_PARAMETER_HALF_ANGLE) {
        return LINEAR_ANGLE;
    }
    if (surface->kind == KT_SURFACE_PLANE || !(surface->radius > 0)) {
        return face->reach;
    }
    const bool of_spine = surface->kind == KT_SURFACE_TORUS && parameter != KT_PARAMETER_OFFSET;
    return LINEAR_SHARE * (surface->radius + (of_spine ? fabs(surface->major_radius) : 0));
}

void kt_intent_face_linearise(kt_intent_face *face, bool pulled) {
    kt_least_squares normal;
    kt_fit_equations(&normal, &face->surface, face->samples);
    face->cost = face->weight * normal.squares;
    kt_block_factor *factor = &face->factor;
    for (uint32_t i = 0; i < face->parameter_count; i++) {
        // The linear range serves as a prior, so that what the data leave open has a finite variance.
        const double range = face->trust * linear_range(face, i);
        for (uint32_t j = i; j < face->parameter_count; j++) {
            double rest = face->weight * normal.matrix[j][i];
            const double least_pivot = PIVOT_SHARE * rest;
            for (uint32_t k = 0; k < i; k++) {
                rest -= factor->upper[k][i] * factor->upper[k][j];
            }
            factor->upper[i][j] =
                j == i ? sqrt(fmax(rest, least_pivot) + 1 / (range * range)) : rest / factor->upper[i][i];
        }
        face->pull[i] = face->weight * normal.right[i];
        double pull = pulled ? face->pull[i] : 0;
        for (uint32_t k = 0; k < i; k++) {
            pull -= factor->upper[k][i] * factor->right[k];
        }
        factor->right[i] = pull / factor->upper[i][i];

        face->nudges[i] = NUDGE * linear_range(face, i);
        for (int side = 0; side < 2; side++) {
            double step[KT_BLOCK_MOST] = {0};
            step[i] = side ? face->nudges[i] : -face->nudges[i];
            face->nudged[i][side] = kt_surface_step(&face->surface, step);
        }
    }
}

// What the normal equations, without their prior, expect `step` to add to the cost.
static double expected_change(const kt_intent_face *face, const double *step) {
    double change = 0;
    for (uint32_t i = 0; i < face->parameter_count; i++) {
        double along = 0;
        for (uint32_t j = i; j < face->parameter_count; j++) {
            along += face->factor.upper[i][j] * step[j];
        }
        change += along * along - pow(step[i] / (face->trust * linear_range(face, i)), 2) -
                  2 * face->pull[i] * step[i];
    }
    return change;
}

double kt_intent_face_move(kt_intent_face *face, const double *step) {
    double excess = 1;
    for (uint32_t k = 0; k < face->parameter_count; k++) {
        excess = fmax(excess, fabs(step[k]) / linear_range(face, k));
    }
    double taken[KT_BLOCK_MOST] = {0};
    for (uint32_t k = 0; k < face->parameter_count; k++) {
        taken[k] = step[k] / excess;
    }
    const double expected = expected_change(face, taken);
    face->surface = kt_surface_step(&face->surface, taken);
    const double change = kt_intent_face_cost(face) - face->cost;
    if (change - expected > MOST_SURPRISE) {
        face->trust = fmax(face->trust * TRUST_CUT, LEAST_TRUST);
    }
    return change;
}

double kt_intent_face_variance(const kt_intent_face *face, const double *row) {
    double solved[KT_BLOCK_MOST];
    double variance = 0;
    for (uint32_t i = 0; i < face->parameter_count; i++) {
        double rest = row[i];
        for (uint32_t k = 0; k < i; k++) {
            rest -= face->factor.upper[k][i] * solved[k];
        }
        solved[i] = rest / face->factor.upper[i][i];
        variance += solved[i] * solved[i];
    }
    return variance;
}

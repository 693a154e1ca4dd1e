#include "services/field/boundary.h"

#include <string.h>

#include "services/field/contour.h"
#include "services/field/faceting.h"

// A surface grown by more than this many cells is so round that a coarser grid holds it as well: the error of
// a chord goes with the square of the cell, over the radius.
#define ROUND_ENOUGH 20.0
#define MISS_ALLOWANCE 2.0  // a dimple is seen from nodes a cell apart, and is deepest between them
#define MOST_SHARPNESS 12.0 // that of a 10 degree wedge
// Each hypersphere test doubles the queries of all the indexes below it.
#define MOST_TESTED_DEPTH 1

// How much further the boundary may be at each vertex than its faces are: the tip of a sharp edge moves by
// more than its sides do. `normals` is scratch space.
static void find_sharpness(float *sharpness, kt_vec3 *normals, const kt_field *field, const kt_mesh *mesh,
                           uint32_t triangle_count) {
    kt_vec3 *of_triangles = normals + 2 * (size_t)mesh->vertex_count;
#pragma omp parallel for schedule(dynamic, 256)
    for (uint32_t t = 0; t < triangle_count; t++) {
        of_triangles[t] =
            kt_unit(kt_field_measure(field, kt_triangle_centre(mesh, t), &(kt_cursor){0}).gradient);
    }
    // Each pass finds the normal least like the last pass's; three come near the widest pair.
    for (size_t pass = 0; pass < 3; pass++) {
        const kt_vec3 *last = normals + pass % 2 * mesh->vertex_count;
        kt_vec3 *found = normals + (1 - pass % 2) * mesh->vertex_count;
        memset(sharpness, 0, mesh->vertex_count * sizeof *sharpness);
        for (uint32_t corner = 0; corner < 3 * triangle_count; corner++) {
            const uint32_t v = kt_half_edge_tail(mesh, corner);
            const float gain =
                (float)fmin(2 / kt_length(kt_add(last[v], of_triangles[corner / 3])), MOST_SHARPNESS);
            found[v] = gain > sharpness[v] ? of_triangles[corner / 3] : found[v];
            sharpness[v] = fmaxf(sharpness[v], gain);
        }
    }
}

// The triangles after the contour's own are its strays: single points, with unknown boundary between them.
static bool measure_errors(kt_boundary *boundary, const kt_field *field, const kt_contour *contour,
                           double cell) {
    const uint32_t first_stray = contour->mesh.triangle_count;
    const kt_mesh *mesh = &boundary->facets.mesh;
    kt_arena arena = {0};
    float *sharpness = KT_TAKE(&arena, float, mesh->vertex_count);
    kt_vec3 *normals = KT_TAKE(&arena, kt_vec3, 2 * (size_t)mesh->vertex_count + first_stray);
    const bool ready = !arena.failed;
    double worst = 0;
    if (ready) {
        find_sharpness(sharpness, normals, field, mesh, first_stray);
#pragma omp parallel for schedule(dynamic, 256) reduction(max : worst)
        for (uint32_t t = 0; t < mesh->triangle_count; t++) {
            const uint32_t *corners = mesh->triangles[t].corners;
            const float gain =
                fmaxf(sharpness[corners[0]], fmaxf(sharpness[corners[1]], sharpness[corners[2]]));
            boundary->errors[t] = (float)(t < first_stray ? fmax(kt_triangle_deviation(field, mesh, t, gain),
                                                                 MISS_ALLOWANCE * contour->misses[t])
                                                          : cell);
            worst = fmax(worst, boundary->errors[t]);
        }
    }
    boundary->worst_error = worst;
    kt_arena_free(&arena);
    return ready;
}

static kt_mesh copy_with_strays(kt_arena *arena, const kt_contour *contour) {
    const kt_mesh *mesh = &contour->mesh;
    kt_mesh copy = {KT_TAKE(arena, kt_vec3, mesh->vertex_count + contour->strays.count),
                    KT_TAKE(arena, kt_triangle, mesh->triangle_count + contour->strays.count),
                    mesh->vertex_count, mesh->triangle_count};
    if (arena->failed) {
        return (kt_mesh){0};
    }
    if (mesh->triangle_count > 0) {
        memcpy(copy.vertices, mesh->vertices, mesh->vertex_count * sizeof(kt_vec3));
        memcpy(copy.triangles, mesh->triangles, mesh->triangle_count * sizeof(kt_triangle));
    }
    for (size_t i = 0; i < contour->strays.count; i++) {
        copy.triangles[copy.triangle_count++] =
            (kt_triangle){{copy.vertex_count, copy.vertex_count, copy.vertex_count}};
        copy.vertices[copy.vertex_count++] = contour->strays.items[i];
    }
    return copy;
}

bool kt_boundary_build(kt_field *field, const kt_preparation *preparation, kt_error *error) {
    if (field->boundary) {
        return true;
    }
    kt_progress_report(preparation->progress, "indexing an operand", 0.5 - 0.5 / (field->index_depth + 1));
    const double cell = field->cell * sqrt(fmax(1, field->bulge / (ROUND_ENOUGH * field->cell)));
    kt_contour contour;
    if (!(preparation->measure_errors ? kt_contour_build_checked : kt_contour_build)(&contour, field, cell,
                                                                                     error)) {
        return false;
    }
    kt_arena *arena = preparation->arena;
    const kt_mesh mesh = copy_with_strays(arena, &contour);
    kt_boundary *boundary = KT_TAKE(arena, kt_boundary, 1);
    float *errors = preparation->measure_errors ? KT_TAKE(arena, float, mesh.triangle_count) : NULL;
    bool ok = !arena->failed && kt_facets_build(&boundary->facets, arena, &mesh);
    if (ok && errors) {
        boundary->errors = errors;
        ok = measure_errors(boundary, field, &contour, cell);
    }
    kt_contour_free(&contour);
    field->boundary = ok ? boundary : NULL;
    return ok || KT_FAIL_MEMORY(error);
}

static bool prepare(kt_field *field, double cell, const kt_preparation *preparation, kt_error *error) {
    field->cell = cell;
    for (int i = 0; i < 2 && field->operands[i]; i++) {
        if (!prepare(field->operands[i], cell / field->operand_scale, preparation, error)) {
            return false;
        }
        const int depth = field->operands[i]->index_depth + field->needs_operand_boundary;
        field->index_depth = depth > field->index_depth ? depth : field->index_depth;
    }
    return !field->needs_operand_boundary || !field->operands[0] ||
           kt_boundary_build(field->operands[0], preparation, error);
}

bool kt_field_prepare(kt_field *field, const kt_preparation *preparation, kt_error *error) {
    return prepare(field, preparation->cell, preparation, error);
}

typedef struct {
    kt_facets_search search;
    const kt_boundary *boundary;
    double least; // that the true distance can be
} bound_search;

static void lower_bound(kt_facets_search *search, uint32_t triangle) {
    bound_search *bound = (bound_search *)search;
    const kt_hit hit = kt_triangle_nearest(&bound->boundary->facets.mesh, triangle, search->centre);
    bound->least = fmin(bound->least, hit.distance - bound->boundary->errors[triangle]);
    search->reach = fmax(0, bound->least + bound->boundary->worst_error);
}

static double slack_of(const kt_boundary *boundary, const kt_hit *hit, kt_vec3 point, bool careful) {
    if (!boundary->errors) {
        return 0;
    }
    bound_search bound = {{lower_bound, point, 0}, boundary, hit->distance - boundary->errors[hit->triangle]};
    if (careful) {
        bound.search.reach = bound.least + boundary->worst_error;
        kt_facets_near(&boundary->facets, &bound.search);
    }
    return hit->distance - bound.least;
}

kt_sample kt_boundary_tighten(const kt_field *field, kt_sample sample, kt_vec3 point, kt_cursor *cursor) {
    sample.attained = true;
    if (field->index_depth <= MOST_TESTED_DEPTH && kt_field_confirms(field, &sample, point, cursor)) {
        return sample;
    }
    const kt_hit hit = kt_facets_nearest(&field->boundary->facets, point, cursor->careful);
    if (hit.triangle == KT_NONE) {
        sample.distance = copysign(KT_FIELD_FAR, sample.distance);
        return sample;
    }
    const double bound = fabs(sample.distance);
    const double slack = slack_of(field->boundary, &hit, point, cursor->careful);
    const double least = fmax(bound - sample.slack, hit.distance - slack);
    // The bound never exceeds the distance, so where it is the larger it is the better.
    if (hit.distance > bound) {
        sample.distance = copysign(hit.distance, sample.distance);
        sample.gradient = kt_scale(kt_sub(point, hit.point), 1 / sample.distance);
    }
    // Errors are sampled, so even where none was seen, nothing from an index is exact.
    const double error =
        field->boundary->errors ? fmax(field->boundary->errors[hit.triangle], kt_field_touch(field)) : 0;
    sample.slack = fmax(fabs(sample.distance) - least, error);
    return sample;
}

#include "services/comparison/inspection/cloud.h"

#include <string.h>

#include "common/core/random.h"
#include "common/core/sort.h"
#include "common/geometry/measures.h"
#include "common/geometry/repair.h"
#include "common/geometry/sampling.h"
#include "services/comparison/inspection/cloud_surface.h"

enum {
    MOST_SAMPLED = 40000,
    FEWEST_POINTS = 12, // twice what fixes a pose
    FEWEST_DENSE = 1000,
    FEWEST_ON_A_MESH = 20000, // triangles are filled to at least this density
    LONGEST_EDGE = 4          // spacings
};

// Of the cloud's radius. It only bounds the search for repeats, which must be exact.
static const double SAME_POINT = 1e-9;

static bool allocate(kt_cloud *cloud, uint32_t count) {
    cloud->count = count;
    cloud->points = KT_TAKE(&cloud->arena, kt_vec3, count);
    cloud->normals = KT_TAKE(&cloud->arena, kt_vec3, count);
    cloud->shells = KT_TAKE(&cloud->arena, uint32_t, count);
    return !cloud->arena.failed;
}

static bool survey(kt_cloud *cloud, kt_error *error) {
    cloud->sample_count = cloud->count < MOST_SAMPLED ? cloud->count : MOST_SAMPLED;
    cloud->sample = KT_TAKE(&cloud->arena, uint32_t, cloud->sample_count);
    double *distances = KT_TAKE(&cloud->arena, double, cloud->sample_count);
    if (!cloud->sample || !distances) {
        return KT_FAIL_MEMORY(error);
    }
    kt_random random = {1};
    for (uint32_t i = 0; i < cloud->sample_count; i++) {
        const uint32_t place = kt_random_below(&random, i + 1);
        const uint32_t number = (uint32_t)((uint64_t)i * cloud->count / cloud->sample_count);
        cloud->sample[i] = cloud->sample[place];
        cloud->sample[place] = number;
        cloud->centroid =
            kt_add_scaled(cloud->centroid, kt_sub(cloud->points[number], cloud->centroid), 1.0 / (i + 1));
    }
    for (uint32_t i = 0; i < cloud->sample_count; i++) {
        distances[i] = kt_distance(cloud->points[cloud->sample[i]], cloud->centroid);
    }
    cloud->radius = kt_quantile(distances, cloud->sample_count, 0.5);
    if (cloud->count < FEWEST_POINTS || !(cloud->radius > 0)) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "it has too few distinct points to align; at least %d are needed", FEWEST_POINTS);
    }
    return kt_point_index_build(&cloud->index, cloud->points, NULL, cloud->count, error);
}

static uint32_t filling_of(double *carry, const kt_mesh *mesh, uint32_t t, double spacing) {
    return kt_triangle_longest_side(mesh, t) > LONGEST_EDGE * spacing
               ? kt_triangle_sample_count(carry, mesh, t, spacing * spacing)
               : 0;
}

static void fill_from_mesh(kt_cloud *cloud, const kt_mesh *mesh, const uint32_t *shells) {
    memcpy(cloud->points, mesh->vertices, mesh->vertex_count * sizeof(kt_vec3));
    double carry = 0.5;
    for (uint32_t t = 0, next = mesh->vertex_count; t < mesh->triangle_count; t++) {
        const kt_vec3 cross = kt_triangle_cross(mesh, t);
        for (int k = 0; k < 3; k++) {
            const uint32_t v = mesh->triangles[t].corners[k];
            cloud->normals[v] = kt_add(cloud->normals[v], cross);
            cloud->shells[v] = shells[t];
        }
        for (uint32_t left = next < cloud->count ? filling_of(&carry, mesh, t, cloud->spacing) : 0; left > 0;
             left--, next++) {
            cloud->points[next] = kt_triangle_sample(mesh, t, next);
            cloud->normals[next] = cross;
            cloud->shells[next] = shells[t];
        }
    }
    for (uint32_t i = 0; i < cloud->count; i++) {
        cloud->normals[i] = kt_unit(cloud->normals[i]);
    }
}

static uint32_t count_filling(const kt_mesh *mesh, double spacing) {
    uint32_t count = 0;
    double carry = 0.5;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        count += filling_of(&carry, mesh, t, spacing);
    }
    return count;
}

// Sets the spacing, which is 0 without an area, and returns how many points go inside triangles.
static uint32_t plan_filling(kt_cloud *cloud, const kt_mesh *mesh) {
    double area = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        area += kt_triangle_area(mesh, t);
    }
    if (!(area > 0)) {
        return 0;
    }
    cloud->spacing = sqrt(area / mesh->vertex_count);
    const uint32_t filling = count_filling(mesh, cloud->spacing);
    // An even mesh is a scan, however coarse, and only its vertices were measured.
    if (mesh->vertex_count >= FEWEST_ON_A_MESH ||
        (mesh->vertex_count >= FEWEST_DENSE && filling <= mesh->vertex_count / 10)) {
        return filling;
    }
    cloud->spacing = sqrt(area / FEWEST_ON_A_MESH);
    return count_filling(mesh, cloud->spacing);
}

bool kt_cloud_of_mesh(kt_cloud *cloud, const kt_manifold *manifold, kt_error *error) {
    const kt_mesh *mesh = &manifold->mesh;
    *cloud = (kt_cloud){.oriented = true, .open = !kt_manifold_closed(manifold)};
    uint32_t *shells = KT_NEW(uint32_t, mesh->triangle_count);
    if (!shells) {
        return KT_FAIL_MEMORY(error);
    }
    uint32_t filling = 0;
#pragma omp parallel sections
    {
#pragma omp section
        filling = plan_filling(cloud, mesh);
#pragma omp section
        cloud->shell_count = kt_manifold_shells(shells, manifold);
    }
    const bool ready =
        cloud->spacing > 0
            ? allocate(cloud, mesh->vertex_count + filling) || KT_FAIL_MEMORY(error)
            : KT_FAIL(error, KT_ERROR_INPUT, "none of its triangles has an area; export it again");
    if (ready) {
        cloud->point_area = cloud->spacing * cloud->spacing;
        fill_from_mesh(cloud, mesh, shells);
    }
    free(shells);
    return ready && survey(cloud, error);
}

// A list made from an STL file has each point about six times. Repeats would pass for evidence: they hide the
// noise, and make an area of one spike.
static bool survey_distinct(kt_cloud *cloud, kt_error *error) {
    if (!survey(cloud, error)) {
        return false;
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < cloud->count; i++) {
        const kt_neighbours same =
            kt_point_index_near(&cloud->index, cloud->points[i], 1, SAME_POINT * cloud->radius);
        cloud->points[kept] = cloud->points[i];
        kept += same.count == 0 || same.numbers[0] == i;
    }
    if (kept == cloud->count) {
        return true;
    }
    cloud->count = kept;
    kt_point_index_free(&cloud->index);
    return survey(cloud, error);
}

bool kt_cloud_of_points(kt_cloud *cloud, const kt_vec3 *points, uint32_t count, kt_error *error) {
    *cloud = (kt_cloud){.shell_count = 1};
    if (!allocate(cloud, count)) {
        return KT_FAIL_MEMORY(error);
    }
    memcpy(cloud->points, points, count * sizeof *points);
    if (!survey_distinct(cloud, error)) {
        return false;
    }
    cloud->sparse = cloud->count < FEWEST_DENSE;
    return kt_cloud_find_surface(cloud, error);
}

void kt_cloud_reverse(kt_cloud *cloud) {
    for (uint32_t i = 0; i < cloud->count; i++) {
        cloud->normals[i] = kt_scale(cloud->normals[i], -1);
    }
    cloud->reversed = !cloud->reversed;
}

void kt_cloud_free(kt_cloud *cloud) {
    kt_point_index_free(&cloud->index);
    kt_arena_free(&cloud->arena);
    *cloud = (kt_cloud){0};
}

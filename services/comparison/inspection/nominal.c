#include "services/comparison/inspection/nominal.h"

#include "common/core/sort.h"
#include "common/geometry/sampling.h"

enum {
    SAMPLES = 40000,
    FEWEST_ON_A_FACE = 24
};

// A scanner's rounding of a blunter edge is lost in its noise.
static const double SHARP_ANGLE = 15 * KT_DEGREE;
// The triangles of one smooth face may meet at up to this.
static const double FACET_ANGLE = 35 * KT_DEGREE;
// A face's sag is measured at the middles of edges, and inside a triangle it may be up to this many times
// that.
static const double SAG_MARGIN = 1.5;

static kt_vec3 unit_normal(const kt_mesh *mesh, uint32_t triangle) {
    return kt_unit(kt_triangle_cross(mesh, triangle));
}

static kt_vec3 face_normal(const kt_nominal *nominal, uint32_t triangle, kt_vec3 point) {
    const kt_face *face = &nominal->faces[nominal->labels[triangle]];
    return face->sag >= 0 ? kt_surface_normal(&face->surface, point)
                          : unit_normal(&nominal->manifold->mesh, triangle);
}

// Weighted by angle, they give the sign of the distance at a corner (Baerentzen and Aanaes, "Signed distance
// computation using the angle weighted pseudonormal", 2005).
static bool find_vertex_normals(kt_nominal *nominal) {
    const kt_mesh *mesh = &nominal->manifold->mesh;
    kt_vec3 *normals = nominal->vertex_normals = KT_TAKE(&nominal->arena, kt_vec3, mesh->vertex_count);
    for (uint32_t h = 0; normals && h < 3 * mesh->triangle_count; h++) {
        const uint32_t v = kt_half_edge_tail(mesh, h);
        const kt_vec3 ahead = kt_sub(mesh->vertices[kt_half_edge_head(mesh, h)], mesh->vertices[v]);
        const kt_vec3 behind =
            kt_sub(mesh->vertices[kt_half_edge_tail(mesh, kt_half_edge_previous(h))], mesh->vertices[v]);
        normals[v] = kt_add_scaled(normals[v], unit_normal(mesh, h / 3), kt_angle(ahead, behind));
    }
    return normals;
}

// 1 for a sharp convex edge, -1 for a sharp concave one, else 0.
static int sharpness(const kt_nominal *nominal, uint32_t h) {
    const kt_mesh *mesh = &nominal->manifold->mesh;
    const uint32_t twin = nominal->manifold->twins[h];
    if (twin == KT_NONE || twin < h) {
        return 0;
    }
    const kt_vec3 tail = mesh->vertices[kt_half_edge_tail(mesh, h)];
    const kt_vec3 edge = kt_sub(mesh->vertices[kt_half_edge_head(mesh, h)], tail);
    const kt_vec3 own = face_normal(nominal, h / 3, kt_add_scaled(tail, edge, 0.5));
    const kt_vec3 other = face_normal(nominal, twin / 3, kt_add_scaled(tail, edge, 0.5));
    if (kt_angle(own, other) <
        (nominal->labels[h / 3] == nominal->labels[twin / 3] ? FACET_ANGLE : SHARP_ANGLE)) {
        return 0;
    }
    return kt_dot(kt_cross(own, other), edge) > 0 ? 1 : -1;
}

static bool index_edges(kt_bvh *bvh, kt_nominal *nominal, int wanted, kt_error *error) {
    const kt_mesh *mesh = &nominal->manifold->mesh;
    kt_mesh edges = {mesh->vertices, KT_TAKE(&nominal->arena, kt_triangle, 3 * mesh->triangle_count / 2),
                     mesh->vertex_count, 0};
    if (!edges.triangles) {
        return KT_FAIL_MEMORY(error);
    }
    for (uint32_t h = 0; h < 3 * mesh->triangle_count; h++) {
        if (sharpness(nominal, h) == wanted) {
            const uint32_t head = kt_half_edge_head(mesh, h);
            edges.triangles[edges.triangle_count++] = (kt_triangle){{kt_half_edge_tail(mesh, h), head, head}};
        }
    }
    return kt_bvh_build(bvh, &edges, error);
}

static bool sample_face(kt_nominal *nominal, uint32_t number, const uint64_t *triangles, uint32_t count) {
    const kt_mesh *mesh = &nominal->manifold->mesh;
    kt_face *face = &nominal->faces[number];
    const double area_each = fmin(nominal->measures.area / SAMPLES, face->area / FEWEST_ON_A_FACE);
    double carry = 0.5;
    face->first_sample = (uint32_t)nominal->samples.count;
    for (uint32_t i = 0; i < count && area_each > 0; i++) {
        const uint32_t t = kt_keyed_number(triangles[i]);
        for (uint32_t left = kt_triangle_sample_count(&carry, mesh, t, area_each); left > 0; left--) {
            kt_vec3 point = kt_triangle_sample(mesh, t, face->sample_count++);
            point = face->sag >= 0 ? kt_surface_project(&face->surface, point) : point;
            if (!KT_PUSH(&nominal->samples,
                         (kt_nominal_sample){point, face_normal(nominal, t, point), number})) {
                return false;
            }
        }
    }
    return true;
}

static bool sample_faces(kt_nominal *nominal) {
    const uint32_t count = nominal->manifold->mesh.triangle_count;
    uint64_t *triangles = KT_NEW(uint64_t, 2 * (size_t)count);
    if (!triangles) {
        return false;
    }
    for (uint32_t t = 0; t < count; t++) {
        triangles[t] = kt_keyed(nominal->labels[t], t);
    }
    kt_sort_keyed(triangles, triangles + count, count);
    bool done = true;
    for (uint32_t first = 0, end = 0; done && first < count; first = end) {
        while (end < count && kt_keyed_key(triangles[end]) == kt_keyed_key(triangles[first])) {
            end++;
        }
        done = sample_face(nominal, kt_keyed_key(triangles[first]), triangles + first, end - first);
    }
    free(triangles);
    return done;
}

static bool find_radius(kt_nominal *nominal) {
    double *distances = KT_TAKE(&nominal->arena, double, nominal->samples.count);
    for (size_t i = 0; distances && i < nominal->samples.count; i++) {
        distances[i] = kt_distance(nominal->samples.items[i].point, nominal->measures.centroid);
    }
    nominal->radius = distances ? kt_quantile(distances, nominal->samples.count, 0.5) : 0;
    return distances;
}

bool kt_nominal_prepare(kt_nominal *nominal, const kt_manifold *manifold, const kt_regions *regions,
                        kt_error *error) {
    *nominal = (kt_nominal){
        .manifold = manifold, .labels = regions->labels, .measures = kt_mesh_measure(&manifold->mesh)};
    nominal->size = kt_box_diagonal(nominal->measures.bounds);
    nominal->closed = kt_manifold_closed(manifold);
    if (!(nominal->measures.area > 0)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "the nominal has no surface; export it again");
    }
    if (!kt_nominal_describe_faces(nominal, regions) || !find_vertex_normals(nominal) ||
        !sample_faces(nominal) || !find_radius(nominal)) {
        return KT_FAIL_MEMORY(error);
    }
    return kt_bvh_build(&nominal->bvh, &manifold->mesh, error) &&
           index_edges(&nominal->convex_edges, nominal, 1, error) &&
           index_edges(&nominal->concave_edges, nominal, -1, error);
}

void kt_nominal_free(kt_nominal *nominal) {
    KT_LIST_FREE(&nominal->samples);
    kt_bvh_free(&nominal->bvh);
    kt_bvh_free(&nominal->convex_edges);
    kt_bvh_free(&nominal->concave_edges);
    kt_arena_free(&nominal->arena);
    *nominal = (kt_nominal){0};
}

// The distance to the triangles. Sets `beside` to the other triangle if the nearest point is on an edge.
static kt_probe probe_mesh(uint32_t *beside, const kt_nominal *nominal, const kt_hit *hit, kt_vec3 point) {
    const kt_mesh *mesh = &nominal->manifold->mesh;
    kt_vec3 outward = unit_normal(mesh, hit->triangle);
    for (uint32_t k = 0; k < 3; k++) {
        if (hit->weights[k] == 1) {
            outward = kt_unit(nominal->vertex_normals[mesh->triangles[hit->triangle].corners[k]]);
            break;
        }
        const uint32_t twin = nominal->manifold->twins[3 * hit->triangle + (k + 1) % 3];
        if (hit->weights[k] == 0 && twin != KT_NONE) {
            *beside = twin / 3;
            outward = kt_unit(kt_add(outward, unit_normal(mesh, *beside)));
        }
    }
    const kt_vec3 offset = kt_sub(point, hit->point);
    const double distance = copysign(hit->distance, kt_dot(offset, outward));
    const bool has_direction = hit->distance > kt_nominal_rounding(nominal);
    return (kt_probe){distance, has_direction ? kt_scale(offset, 1 / distance) : outward, hit->triangle};
}

// An exact surface has no edges, so it is believed only where the triangles agree with it to within their
// sag. That leaves the triangles to answer diagonally off an edge.
kt_probe kt_nominal_probe(const kt_nominal *nominal, kt_vec3 point, double reach, uint32_t hint) {
    const kt_hit hit = kt_bvh_nearest(&nominal->bvh, point, reach, hint);
    if (hit.triangle == KT_NONE) {
        return (kt_probe){.distance = reach, .triangle = KT_NONE};
    }
    uint32_t triangles[2] = {hit.triangle, hit.triangle};
    const kt_probe rough = probe_mesh(&triangles[1], nominal, &hit, point);
    const kt_face *faces[2] = {&nominal->faces[nominal->labels[triangles[0]]],
                               &nominal->faces[nominal->labels[triangles[1]]]};
    double allowed = SAG_MARGIN * fmax(faces[0]->sag, faces[1]->sag) + kt_nominal_rounding(nominal);
    kt_probe best = rough;
    for (int i = 0; i < 1 + (faces[0] != faces[1]); i++) {
        kt_probe exact = {.triangle = triangles[i]};
        exact.distance =
            faces[i]->sag >= 0 ? kt_surface_probe(&faces[i]->surface, point, &exact.normal) : INFINITY;
        if (fabs(exact.distance - rough.distance) <= allowed) {
            allowed = fabs(exact.distance - rough.distance);
            best = exact;
        }
    }
    return best;
}

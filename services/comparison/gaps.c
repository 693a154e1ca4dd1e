#include "services/comparison/gaps.h"

#define SAG_MARGIN 2.0 // a facet that is curved both ways sags by the sum of the two

bool kt_skin_sample(kt_sampled_skin *sampled, const kt_skin *skin, kt_error *error) {
    *sampled = (kt_sampled_skin){.skin = skin,
                                 .sample_count = skin->mesh.vertex_count + skin->mesh.triangle_count,
                                 .vertex_sags = KT_NEW(float, skin->mesh.vertex_count)};
    if (!sampled->vertex_sags) {
        return KT_FAIL_MEMORY(error);
    }
    for (uint32_t corner = 0; corner < 3 * skin->mesh.triangle_count; corner++) {
        float *sag = &sampled->vertex_sags[kt_half_edge_tail(&skin->mesh, corner)];
        *sag = fmaxf(*sag, skin->sags[corner / 3]);
    }
    return kt_bvh_build(&sampled->bvh, &skin->mesh, error);
}

void kt_sampled_skin_free(kt_sampled_skin *sampled) {
    kt_bvh_free(&sampled->bvh);
    free(sampled->vertex_sags);
    *sampled = (kt_sampled_skin){0};
}

kt_vec3 kt_sample_point(const kt_sampled_skin *sampled, uint32_t sample) {
    const kt_mesh *mesh = &sampled->skin->mesh;
    return sample < mesh->vertex_count ? mesh->vertices[sample]
                                       : kt_triangle_centre(mesh, sample - mesh->vertex_count);
}

// The outline of a planar face sags with the curved face beyond it, though the face itself does not.
static double sag_of(const kt_sampled_skin *sampled, uint32_t triangle, bool at_outline) {
    float sag = sampled->skin->sags[triangle];
    for (int k = 0; at_outline && k < 3; k++) {
        sag = fmaxf(sag, sampled->vertex_sags[sampled->skin->mesh.triangles[triangle].corners[k]]);
    }
    return sag;
}

// Vertices lie on the true surface, so where two meshes have the same ones nothing is forgiven.
kt_gap kt_gap_at(const kt_sampled_skin *from, uint32_t sample, kt_vec3 point, const kt_sampled_skin *to,
                 uint32_t hint) {
    const kt_hit hit = kt_bvh_nearest(&to->bvh, point, INFINITY, hint);
    if (hit.triangle == KT_NONE) {
        return (kt_gap){.hit = {.triangle = KT_NONE, .distance = INFINITY}, .excess = INFINITY};
    }
    const double *weights = hit.weights;
    const bool at_outline = weights[0] * weights[1] * weights[2] == 0;
    const double from_corners =
        fmin(1, 4 * (weights[0] * weights[1] + weights[1] * weights[2] + weights[2] * weights[0]));
    const uint32_t vertex_count = from->skin->mesh.vertex_count;
    const double sags = from_corners * sag_of(to, hit.triangle, at_outline) +
                        (sample < vertex_count ? 0 : sag_of(from, sample - vertex_count, at_outline));
    return (kt_gap){hit, hit.distance - SAG_MARGIN * sags};
}

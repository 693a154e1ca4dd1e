#include "services/segmentation/triangle_labels.h"

#include "services/segmentation/borders.h"
#include "services/segmentation/joins.h"

// Beyond this angle between two surfaces, the nearer to a triangle's centre is the one that it lies on.
static const double COSINE_OF_CLEAR_CREASE = 0.85;

static bool prefers_second(const kt_partition *partition, const kt_mesh *mesh, uint32_t triangle,
                           uint32_t first, uint32_t second) {
    const kt_surface *surfaces[2] = {kt_patch_surface(partition, first), kt_patch_surface(partition, second)};
    const kt_vec3 centre = kt_triangle_centre(mesh, triangle);
    kt_vec3 normals[2];
    const double distances[2] = {kt_surface_probe(surfaces[0], centre, &normals[0]),
                                 kt_surface_probe(surfaces[1], centre, &normals[1])};
    if (kt_dot(normals[0], normals[1]) < COSINE_OF_CLEAR_CREASE) {
        return fabs(distances[1]) < fabs(distances[0]);
    }
    kt_vec3 towards = {0};
    for (int k = 0; k < 3; k++) {
        const uint32_t label = partition->labels[mesh->triangles[triangle].corners[k]];
        towards = kt_add_scaled(towards, kt_sub(kt_triangle_corner(mesh, triangle, k), centre),
                                (label == second) - (label == first));
    }
    return kt_join_near(surfaces[0], surfaces[1], centre, towards, KT_TANGENT_TOLERANCE * partition->noise,
                        partition->edge / 4)
               .past > 0;
}

static bool holds_corners(const kt_partition *partition, uint32_t patch, const kt_triangle *triangle) {
    for (int k = 0; k < 3; k++) {
        if (pow(kt_residual_on(partition, kt_patch_surface(partition, patch), triangle->corners[k]), 2) >
            KT_OUTLIER_COST) {
            return false;
        }
    }
    return true;
}

// Where a mesh has vertices on its edges, a triangle may lie on a face to which none of its corners belongs.
static uint32_t nearer_face(const kt_partition *partition, const kt_mesh *mesh, uint32_t triangle,
                            uint32_t best) {
    const kt_vec3 centre = kt_triangle_centre(mesh, triangle);
    double nearest = fabs(kt_surface_distance(kt_patch_surface(partition, best), centre));
    if (pow(nearest / partition->noise, 2) < KT_OUTLIER_COST) {
        return best;
    }
    for (int k = 0; k < 3; k++) {
        const kt_indices ring = kt_graph_ring(partition->graph, mesh->triangles[triangle].corners[k]);
        for (uint32_t i = 0; i < ring.count; i++) {
            const uint32_t label = partition->labels[ring.items[i]];
            if (label != best && label != KT_NONE &&
                holds_corners(partition, label, &mesh->triangles[triangle]) &&
                fabs(kt_surface_distance(kt_patch_surface(partition, label), centre)) < nearest) {
                nearest = fabs(kt_surface_distance(kt_patch_surface(partition, label), centre));
                best = label;
            }
        }
    }
    return best;
}

static uint32_t label_near_border(const kt_partition *partition, const kt_mesh *mesh, uint32_t triangle) {
    uint32_t best = KT_NONE;
    int free_corners = 0;
    for (int k = 0; k < 3; k++) {
        const uint32_t label = partition->labels[mesh->triangles[triangle].corners[k]];
        if (label == KT_NONE) {
            free_corners++;
        } else if (best == KT_NONE ||
                   (label != best && prefers_second(partition, mesh, triangle, best, label))) {
            best = label;
        }
    }
    return free_corners > 1 ? KT_NONE : nearer_face(partition, mesh, triangle, best);
}

bool kt_label_triangles(kt_labelling *labelling, const kt_partition *partition, const kt_mesh *mesh) {
    const uint32_t freeform = (uint32_t)partition->patches.count;
    *labelling = (kt_labelling){.labels = KT_NEW(uint32_t, mesh->triangle_count), .noise = partition->noise};
    bool *bordering = KT_NEW(bool, mesh->vertex_count);
    if (!labelling->labels || !bordering || !KT_RESERVE(&labelling->surfaces, (size_t)freeform + 1)) {
        free(bordering);
        return false;
    }
    for (uint32_t p = 0; p < freeform; p++) {
        labelling->surfaces.items[p] = *kt_patch_surface(partition, p);
    }
    labelling->surfaces.items[freeform] = (kt_surface){.kind = KT_SURFACE_FREEFORM};
    labelling->surfaces.count = (size_t)freeform + 1;
    for (size_t b = 0; b < partition->border.count; b++) {
        bordering[partition->border.items[b]] = true;
    }
#pragma omp parallel for schedule(static)
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *corners = mesh->triangles[t].corners;
        const bool disputed = bordering[corners[0]] && bordering[corners[1]] && bordering[corners[2]];
        const uint32_t label =
            disputed ? label_near_border(partition, mesh, t) : partition->labels[corners[0]];
        labelling->labels[t] = label == KT_NONE ? freeform : label;
    }
    free(bordering);
    return true;
}

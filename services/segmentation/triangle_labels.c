#include "services/segmentation/triangle_labels.h"

#include "services/segmentation/joins.h"

// Beyond this angle between two surfaces, the nearer to a triangle's centre is the one that it lies on.
static const double COSINE_OF_CLEAR_CREASE = 0.85;

enum {
    MOST_IN_PINCH = 4
};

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
    return kt_join_near(surfaces[0], surfaces[1], centre, towards,
                        KT_TANGENT_TOLERANCE * partition->scatter.deviation, partition->edge / 4)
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
    if (pow(nearest / partition->scatter.deviation, 2) < KT_OUTLIER_COST) {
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

static bool spans_flanks(const kt_partition *partition, const kt_triangle *triangle, uint32_t narrow) {
    const kt_patch *patch = &partition->patches.items[narrow];
    bool touches[2] = {false, false};
    for (int k = 0; k < 3; k++) {
        touches[0] |= partition->labels[triangle->corners[k]] == patch->flanks[0];
        touches[1] |= partition->labels[triangle->corners[k]] == patch->flanks[1];
    }
    return patch->scattered && patch->flanks[1] != KT_NONE && touches[0] && touches[1];
}

static uint32_t label_near_border(const kt_partition *partition, const kt_mesh *mesh, uint32_t triangle) {
    uint32_t best = KT_NONE;
    int free_corners = 0;
    for (int k = 0; k < 3; k++) {
        const uint32_t label = partition->labels[mesh->triangles[triangle].corners[k]];
        if (label == KT_NONE) {
            free_corners++;
        } else if (spans_flanks(partition, &mesh->triangles[triangle], label)) {
            return label;
        } else if (best == KT_NONE ||
                   (label != best && prefers_second(partition, mesh, triangle, best, label))) {
            best = label;
        }
    }
    return free_corners > 1 ? KT_NONE : nearer_face(partition, mesh, triangle, best);
}

// Whether the triangle bridges two patches, in a place where a narrow face has the better claim to it.
static bool yields_to(const kt_partition *partition, const kt_mesh *mesh, uint32_t triangle, uint32_t own,
                      uint32_t narrow) {
    const uint32_t *corners = mesh->triangles[triangle].corners;
    const uint32_t first = partition->labels[corners[0]];
    const uint32_t second = partition->labels[corners[partition->labels[corners[1]] == first ? 2 : 1]];
    if (first == second || first == KT_NONE || second == KT_NONE) {
        return false;
    }
    const kt_vec3 centre = kt_triangle_centre(mesh, triangle);
    const double distance = fabs(kt_surface_distance(kt_patch_surface(partition, narrow), centre));
    return spans_flanks(partition, &mesh->triangles[triangle], narrow)
               ? distance < 2 * partition->edge
               : distance < fabs(kt_surface_distance(kt_patch_surface(partition, own), centre));
}

// Where two runs of a narrow face's triangles meet in one of its vertices, takes the few between them.
static void widen_pinch(uint32_t *labels, const kt_manifold *manifold, uint32_t leaving) {
    const uint32_t narrow = labels[leaving / 3];
    uint32_t between[MOST_IN_PINCH];
    uint32_t half_edge = manifold->twins[kt_half_edge_previous(leaving)];
    int count = 0;
    for (; half_edge != KT_NONE && labels[half_edge / 3] != narrow; count++) {
        if (count == MOST_IN_PINCH) {
            return;
        }
        between[count] = half_edge / 3;
        half_edge = manifold->twins[kt_half_edge_previous(half_edge)];
    }
    uint32_t onwards = half_edge;
    while (count > 0 && onwards != KT_NONE && onwards != leaving && labels[onwards / 3] == narrow) {
        onwards = manifold->twins[kt_half_edge_previous(onwards)];
    }
    for (int i = 0; i < count && half_edge != KT_NONE && onwards != leaving; i++) {
        labels[between[i]] = narrow;
    }
}

// A narrow face spreads along its seam, over the gaps in its row of vertices, so that it parts its flanks.
static bool spread_narrow_faces(uint32_t *labels, const kt_partition *partition,
                                const kt_manifold *manifold) {
    const uint32_t patch_count = (uint32_t)partition->patches.count;
    const kt_patch *patches = partition->patches.items;
    kt_index_list queue = {0};
    bool enough = true;
    for (uint32_t t = 0; t < manifold->mesh.triangle_count && enough; t++) {
        enough = labels[t] == patch_count || !patches[labels[t]].scattered || KT_PUSH(&queue, t);
    }
    for (size_t head = 0; head < queue.count && enough; head++) {
        const uint32_t narrow = labels[queue.items[head]];
        for (uint32_t k = 0; k < 3 && enough; k++) {
            const uint32_t twin = manifold->twins[3 * queue.items[head] + k];
            const uint32_t own = twin == KT_NONE ? patch_count : labels[twin / 3];
            if (own != patch_count && !patches[own].scattered &&
                yields_to(partition, &manifold->mesh, twin / 3, own, narrow)) {
                labels[twin / 3] = narrow;
                enough = KT_PUSH(&queue, twin / 3);
            }
        }
    }
    for (size_t i = 0; i < 3 * queue.count; i++) {
        const uint32_t half_edge = 3 * queue.items[i / 3] + (uint32_t)(i % 3);
        if (partition->labels[kt_half_edge_tail(&manifold->mesh, half_edge)] == labels[half_edge / 3]) {
            widen_pinch(labels, manifold, half_edge);
        }
    }
    KT_LIST_FREE(&queue);
    return enough;
}

bool kt_label_triangles(kt_labelling *labelling, const kt_partition *partition, const kt_manifold *manifold) {
    const kt_mesh *mesh = &manifold->mesh;
    const uint32_t freeform = (uint32_t)partition->patches.count;
    *labelling =
        (kt_labelling){.labels = KT_NEW(uint32_t, mesh->triangle_count),
                       .noise = partition->scatter.deviation,
                       .most_independent = partition->scatter.wavy ? partition->scatter.samples_per_price : 0,
                       .source = KT_SURFACES_SCANNED};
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
    return spread_narrow_faces(labelling->labels, partition, manifold);
}

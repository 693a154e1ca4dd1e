// The regions that a perfect segmentation of a simulated scan would find.
#include "common/core/memory.h"
#include "common/geometry/repair.h"
#include "tests/support/require.h"
#include "tests/support/scan.h"

kt_mesh kt_mesh_clone(const kt_mesh *mesh) {
    kt_mesh copy;
    kt_error error;
    KT_REQUIRE(kt_mesh_copy(&copy, mesh, &error));
    return copy;
}

static void measure_faces(kt_region *faces, const kt_mesh *mesh, const uint32_t *labels) {
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        kt_region *face = &faces[labels[t]];
        const double area = kt_triangle_area(mesh, t);
        face->triangle_count++;
        face->area += area;
        if (area > 0) {
            face->centroid = kt_add_scaled(
                face->centroid, kt_sub(kt_triangle_centre(mesh, t), face->centroid), area / face->area);
        }
    }
}

void kt_scan_truth(kt_manifold *manifold, kt_regions *regions, const kt_scan *scan, const kt_part *part) {
    kt_mesh mesh = kt_mesh_clone(&scan->mesh);
    kt_error error;
    KT_REQUIRE(kt_repair(manifold, NULL, &mesh, &error));
    const uint32_t count = manifold->mesh.triangle_count;
    *regions = (kt_regions){
        KT_NEW(kt_region, part->face_count), 0, KT_NEW(uint32_t, count), count, scan->noise, scan->mean_edge};
    KT_REQUIRE(regions->items && regions->labels);
    for (uint32_t s = 0; s < manifold->source_triangle_count; s++) {
        if (manifold->from_source[s] != KT_NONE) {
            regions->labels[manifold->from_source[s]] = scan->faces[s];
        }
    }
    kt_region faces[KT_PART_MOST_FACES] = {0};
    uint32_t numbers[KT_PART_MOST_FACES] = {0};
    measure_faces(faces, &manifold->mesh, regions->labels);
    for (uint32_t f = 0; f < part->face_count; f++) {
        for (uint32_t other = 0; other < part->face_count; other++) {
            numbers[f] +=
                faces[other].triangle_count > 0 &&
                (faces[other].area > faces[f].area || (faces[other].area == faces[f].area && other < f));
        }
        if (faces[f].triangle_count > 0) {
            faces[f].surface = kt_transform_surface(&scan->pose, &part->faces[f]);
            faces[f].rms_residual = scan->noise;
            regions->items[numbers[f]] = faces[f];
            regions->count++;
        }
    }
    for (uint32_t t = 0; t < count; t++) {
        regions->labels[t] = numbers[regions->labels[t]];
    }
}

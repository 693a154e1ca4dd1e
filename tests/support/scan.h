// Meshes of a kt_part, with the true face under every triangle.
#ifndef KATACHI_TESTS_SUPPORT_SCAN_H
#define KATACHI_TESTS_SUPPORT_SCAN_H

#include "common/geometry/regions.h"
#include "tests/support/part.h"

typedef struct {
    uint32_t triangle_count; // roughly
    double noise;            // deviation along the normal, as a share of the mean edge; 0.05 is usual
    uint64_t seed;
    bool posed;       // moved to a random pose
    bool laser;       // the underside and a few patches are missing
    bool sharp_edges; // vertices are drawn onto the edges, as in a remesh; a scanner chamfers them
} kt_scan_options;

typedef struct {
    kt_mesh mesh;
    uint32_t *faces;         // per triangle: an index into the part's faces
    kt_transform pose;       // from the part to the mesh
    double noise, mean_edge; // millimetres
} kt_scan;

// An isosurface on a tilted grid, with every vertex moved onto its exact face before the noise is added.
// 20,000 triangles take about 30 ms.
kt_scan kt_scan_simulate(const kt_part *part, kt_scan_options options);

// As CAD programs export: long thin triangles, with no vertex inside a plane, cylinder or cone, and
// `sides` to a full circle. The part is one revolution, or one extrusion with upright cylinders cut through.
kt_scan kt_scan_tessellate(const kt_part *part, uint32_t sides);

void kt_scan_free(kt_scan *scan);

// The repaired mesh and its true regions, as a perfect segmentation or a STEP import would give them.
void kt_scan_truth(kt_manifold *manifold, kt_regions *regions, const kt_scan *scan, const kt_part *part);

// A copy that owns its arrays.
kt_mesh kt_mesh_clone(const kt_mesh *mesh);

#endif

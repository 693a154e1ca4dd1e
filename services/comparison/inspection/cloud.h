// A scan, mesh or not, as points with normals and neighbours.
#ifndef KATACHI_INSPECTION_CLOUD_H
#define KATACHI_INSPECTION_CLOUD_H

#include "common/geometry/point_index.h"

typedef struct {
    // A mesh's vertices come first, in its order. More follow inside any triangles that are too large to be
    // judged by their corners, as a CAD export's are. A point list loses its repeats.
    kt_vec3 *points, *normals;
    uint32_t *shells; // per point; all 0 without a mesh
    uint32_t count, shell_count;
    bool oriented;     // normals point out of the material; a bare cloud's may point either way
    bool open;         // a mesh with a boundary, of which only the file says which side is the material
    bool reversed;     // its normals are the opposite of the file's
    bool sparse;       // too few points to tell noise from shape, so each is taken at its word
    double spacing;    // between points; for a line scanner's, between the lines
    double point_area; // of the surface, to each point
    kt_vec3 centroid;
    double radius;    // the median distance from the centroid
    uint32_t *sample; // point numbers in random order, so that any first few stand for all
    uint32_t sample_count;
    kt_point_index index;
    kt_arena arena;
} kt_cloud;

// Free the cloud on failure too.
bool kt_cloud_of_mesh(kt_cloud *cloud, const kt_manifold *manifold, kt_error *error);
bool kt_cloud_of_points(kt_cloud *cloud, const kt_vec3 *points, uint32_t count, kt_error *error);
void kt_cloud_reverse(kt_cloud *cloud);
void kt_cloud_free(kt_cloud *cloud);

// 53 degrees, which admits a point on a rounded edge, and no point of a wall.
#define KT_AGREEING_COSINE 0.6

// Whether a point's normal, once turned into the nominal's frame, lets it lie on a surface with that normal.
static inline bool kt_cloud_agrees(const kt_cloud *cloud, kt_vec3 own_normal, kt_vec3 surface_normal) {
    const double cosine = kt_dot(own_normal, surface_normal);
    return cloud->sparse || (cloud->oriented ? cosine : fabs(cosine)) > KT_AGREEING_COSINE;
}

#endif

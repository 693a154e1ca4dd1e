// A convex body's faces and sizes, whatever its triangulation and pose.
#ifndef KATACHI_GEOMETRY_BODY_H
#define KATACHI_GEOMETRY_BODY_H

#include "common/core/error.h"
#include "common/geometry/features.h"
#include "common/geometry/linear.h"

typedef struct {
    kt_vec3 normal, centre;
    double area;
} kt_body_face;

typedef struct {
    kt_body_face *faces; // largest first
    uint32_t face_count;
    double area, volume;
    double sagitta; // how far its facets lie inside the curved surfaces that they stand for; 0 without any
    double chord;   // the width of those facets
    // The least box around it. The last axis is normal to the feature's seat where that costs nothing, and
    // the first is the longer of the other two. A round section is given by its diameter, and its axis is the
    // last.
    kt_vec3 axes[3];
    double extents[3];
} kt_body;

// Release `faces` with free(). A feature without a body gives one without faces.
bool kt_body_of_feature(kt_body *body, const kt_feature *feature, kt_error *error);

// The greatest dot product of `direction` with a vertex, taken from `origin`.
double kt_support(const kt_mesh *mesh, kt_vec3 origin, kt_vec3 direction);

// The covariance of a mesh's surface about `origin`, which does not depend on its triangulation.
kt_symmetric3 kt_surface_spread(const kt_mesh *mesh, kt_vec3 origin);

#endif

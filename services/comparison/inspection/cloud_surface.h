// The normals and the spacing of a cloud that has no mesh to give them.
#ifndef KATACHI_INSPECTION_CLOUD_SURFACE_H
#define KATACHI_INSPECTION_CLOUD_SURFACE_H

#include "services/comparison/inspection/cloud.h"

// The cloud has its points, sample and index.
bool kt_cloud_find_surface(kt_cloud *cloud, kt_error *error);

#endif

// The search for the surfaces of a decimated scan: its triangles are divided until it is dense again, and
// searched as a scan whose waves are the decimation's error.
#ifndef KATACHI_SEGMENTATION_DECIMATED_SEARCH_H
#define KATACHI_SEGMENTATION_DECIMATED_SEARCH_H

#include "common/core/progress.h"
#include "services/segmentation/labelling.h"
#include "services/segmentation/texture.h"

// False when memory runs out.
bool kt_search_decimated(kt_labelling *labelling, const kt_mesh *mesh, kt_texture texture,
                         kt_progress *progress);

#endif

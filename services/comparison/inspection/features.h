// Names what the areas out of tolerance amount to: faces that are missing, and features that are extra.
#ifndef KATACHI_INSPECTION_FEATURES_H
#define KATACHI_INSPECTION_FEATURES_H

#include "services/comparison/inspection/areas.h"
#include "services/comparison/inspection/face_fits.h"

// A face of which less than this share is seen is not in the scan. It is missing if something else is in its
// place.
#define KT_TRACE 0.15

typedef struct {
    uint32_t face;     // the one that is missing; KT_NONE for an extra feature
    const char *shape; // of an extra one: "hole", "pin", "pocket" or "boss"
    kt_vec3 place;
    double size; // a diameter; else the length of a face, or the depth or height of a feature
} kt_odd_feature;

typedef KT_LIST(kt_odd_feature) kt_odd_features;

bool kt_features_find(kt_odd_features *features, const kt_deviation *deviation, const kt_areas *areas,
                      const kt_face_fits *fits, kt_error *error);

#endif

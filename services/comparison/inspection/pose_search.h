// Finds rough poses of a scan from no start at all.
#ifndef KATACHI_INSPECTION_POSE_SEARCH_H
#define KATACHI_INSPECTION_POSE_SEARCH_H

#include "services/comparison/inspection/pose_fit.h"

enum {
    KT_MOST_ROUGH_POSES = 16
};

typedef struct {
    kt_pose items[KT_MOST_ROUGH_POSES]; // distinct, the likeliest first
    uint32_t count;
    double slack; // how far off each may be
} kt_rough_poses;

// False when memory runs out.
bool kt_pose_search(kt_rough_poses *poses, const kt_pairing *pairing);

#endif

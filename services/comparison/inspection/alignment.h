// Puts a scan onto its nominal from any pose, or finds that it does not belong there.
#ifndef KATACHI_INSPECTION_ALIGNMENT_H
#define KATACHI_INSPECTION_ALIGNMENT_H

#include "services/comparison/inspection/pose_fit.h"

typedef enum {
    KT_MATCH_SAME_PART,
    KT_MATCH_OTHER_PART,
    KT_MATCH_OTHER_UNITS,
} kt_match;

typedef struct {
    kt_transform transform; // from the scan to the nominal
    kt_match match;
    double near_share; // of the scan's points, within a hundredth of its size of the nominal
    double cost;       // as of a kt_pose
    double scale;      // for other units: the factor that would make the scan fit
    bool either_side;  // it was reversed, but also lies near a sheet's other side as it came
} kt_alignment;

// The same at any thread count. Some scanners' programs wind their triangles the other way, and an open mesh
// does not show it: one that fits only inside out is left reversed.
bool kt_align(kt_alignment *alignment, const kt_nominal *nominal, kt_cloud *cloud, double tolerance,
              kt_error *error);

#endif

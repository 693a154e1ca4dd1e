// What a column's heading, or a title above a point list, says of an axis and a unit.
#ifndef KATACHI_FORMATS_HEADING_H
#define KATACHI_FORMATS_HEADING_H

#include "common/core/file.h"

typedef struct {
    int axis;      // the last one named; -1 for none
    unsigned axes; // a bit for each one named
    bool plain;    // it says nothing more than axes and a unit
    double unit;   // millimetres; 0 for none
} kt_heading;

// Reads "X", "x [mm]", "Point X", "X_in", "Units: inch" and the like, also in full-width letters.
kt_heading kt_heading_read(kt_bytes text);

#endif

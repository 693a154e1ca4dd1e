// What a column's heading, or a title above a point list, says of an axis and a unit.
#ifndef KATACHI_FORMATS_HEADING_H
#define KATACHI_FORMATS_HEADING_H

#include "common/core/file.h"

// Whose coordinate a column holds. A measuring machine lists several side by side; the later here is
// preferred.
typedef enum {
    KT_HEADING_NO_PLACE, // a normal's or a deviation's
    KT_HEADING_NOMINAL,
    KT_HEADING_NAMED, // by words that say neither, as "Point X"
    KT_HEADING_PLAIN, // it says nothing more than axes and a unit
    KT_HEADING_MEASURED,
} kt_heading_sense;

typedef struct {
    int axis;      // the last one named; -1 for none
    unsigned axes; // a bit for each one named
    kt_heading_sense sense;
    double unit; // millimetres; 0 for none
} kt_heading;

// Reads "X", "x [mm]", "Point X", "X_in", "Xact", "Units: inch" and the like, also in full-width letters.
kt_heading kt_heading_read(kt_bytes text);

#endif

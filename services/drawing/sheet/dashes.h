// Hidden and centre lines that were saved as their separate dashes.
#ifndef KATACHI_DRAWING_DASHES_H
#define KATACHI_DRAWING_DASHES_H

#include "services/drawing/sheet/lines.h"

// Adds a hidden line for each row of equal dashes, and sets all dashes aside. False if memory runs out.
bool kt_join_dashes(kt_lines *lines);

#endif

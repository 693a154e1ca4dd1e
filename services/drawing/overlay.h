// Draws the sheet as SVG, with the views that were found, and the lines matched and unmatched.
#ifndef KATACHI_DRAWING_OVERLAY_H
#define KATACHI_DRAWING_OVERLAY_H

#include "services/drawing/drawing.h"

bool kt_overlay_write(const char *path, const kt_drawing *drawing, kt_error *error);

#endif

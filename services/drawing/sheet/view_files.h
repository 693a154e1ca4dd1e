// A drawing that comes as one file for each view.
#ifndef KATACHI_DRAWING_VIEW_FILES_H
#define KATACHI_DRAWING_VIEW_FILES_H

#include "services/drawing/sheet/layout.h"

typedef struct {
    const kt_dxf *files;
    const char *const *names; // they say which view each is, or else the order is front, top, right
    size_t count;
    kt_layer_choice layers;
    kt_unit_choice unit;
} kt_view_files;

// Lays the views out on one sheet, in third angle and in the unit of the file `front`. The layout and the
// sheet start from {0}; free them whether or not this succeeds.
bool kt_view_files_compose(kt_layout *layout, kt_drawing_sheet *sheet, int *front, const kt_view_files *given,
                           kt_error *error);

#endif

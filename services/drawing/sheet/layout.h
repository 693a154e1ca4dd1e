// Finds the orthographic views on a sheet: figures that stand in line and agree in size.
#ifndef KATACHI_DRAWING_LAYOUT_H
#define KATACHI_DRAWING_LAYOUT_H

#include "services/drawing/sheet/sheet.h"

// Where a view stands from the front view, which is the one that has the others beside it.
typedef enum {
    KT_PLACE_FRONT,
    KT_PLACE_ABOVE,
    KT_PLACE_BELOW,
    KT_PLACE_RIGHT,
    KT_PLACE_LEFT,
} kt_place;

enum {
    KT_MOST_VIEWS = 5
};

typedef struct {
    kt_place place;
    kt_rect bounds;
    kt_lines lines; // visible and hidden, as they lie on the sheet
    bool hatched;
} kt_sheet_view;

typedef struct {
    kt_sheet_view views[KT_MOST_VIEWS]; // the front view first
    int count;                          // 1 if no two figures agree; 0 if there is none
    bool hatched;                       // anywhere on the sheet
} kt_layout;

// False if memory runs out; free the layout either way.
bool kt_layout_find(kt_layout *layout, const kt_drawing_sheet *sheet);

// The sheet of a file, and its layout: model space, unless paper space has more views. Layers that are
// switched off are the last resort. Both start from {0}; free them whether or not this succeeds.
bool kt_layout_read(kt_layout *layout, kt_drawing_sheet *sheet, const kt_dxf *dxf,
                    const kt_layer_choice *layers, kt_error *error);

void kt_layout_free(kt_layout *layout);

#endif

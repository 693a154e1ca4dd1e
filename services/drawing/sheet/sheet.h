// A drawing sheet: the lines of a DXF file, sorted into edges of the part and everything else.
#ifndef KATACHI_DRAWING_SHEET_H
#define KATACHI_DRAWING_SHEET_H

#include "common/formats/dxf.h"
#include "services/drawing/sheet/lines.h"

enum {
    KT_SHEET_MOST_LINES = 50000 // visible and hidden; finding views compares them in pairs
};

typedef KT_LIST(kt_rect) kt_rects;

typedef struct {
    kt_lines lines; // in the file's units
    kt_rects hatches;
    bool switched_off; // it has lines from layers that are off or frozen
    kt_error gap;      // if its code is set: why it may lack edges that the drawing shows
} kt_drawing_sheet;

// Names separated by commas, in any letter case, with * and ? as in a shell. Each may be NULL.
typedef struct {
    const char *only, *hidden, *ignored;
    bool switched_off; // also take the layers that are off or frozen, though they are not named
} kt_layer_choice;

typedef struct {
    double size;    // in millimetres, for a file that states no unit; 0 if none was given
    bool overrides; // also for a file that states another
} kt_unit_choice;

// In millimetres; 0 if neither the user nor the file says.
static inline double kt_unit_of(const kt_dxf *dxf, kt_unit_choice choice) {
    return choice.size > 0 && (choice.overrides || dxf->unit == 0) ? choice.size : dxf->unit;
}

// Drawn to real size, from "1:2", "5/1" or "0.5". "" leaves it as it is.
bool kt_scale_parse(double *scale, const char *text, kt_error *error);

// An error if a name matches no layer that has lines.
bool kt_layer_choice_check(const kt_layer_choice *choice, const kt_dxf *files, size_t count, kt_error *error);

// Takes model space or paper space. Free the sheet whether or not this succeeds.
bool kt_sheet_from_dxf(kt_drawing_sheet *sheet, const kt_dxf *dxf, bool paper, const kt_layer_choice *choice,
                       kt_error *error);

void kt_sheet_free(kt_drawing_sheet *sheet);

#endif

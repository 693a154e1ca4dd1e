// Reads the lines of a DXF drawing: R12 to 2018, text or binary, with its blocks put in place.
// Text, dimensions, leaders, points and endless construction lines are passed over.
#ifndef KATACHI_FORMATS_DXF_H
#define KATACHI_FORMATS_DXF_H

#include <stdint.h>

#include "common/core/file.h"
#include "common/core/memory.h"
#include "common/geometry/curve2.h"

#define KT_DXF_EXPORT_ADVICE "export DXF from the CAD program that made it (Save As, or DXFOUT)"

enum {
    KT_DXF_MOST_STROKES = 2000000, // once blocks are in place; also the most entities that this may visit
    KT_DXF_MOST_NESTING = 64
};

typedef enum {
    KT_PATTERN_CONTINUOUS,
    KT_PATTERN_DASHED,
    KT_PATTERN_CHAIN, // long and short in turn: centre and phantom lines
    KT_PATTERN_DOTTED,
} kt_line_pattern;

typedef struct {
    kt_curve2 curve;
    uint32_t layer, block; // indices of names; the block is the innermost, or "" outside any
    kt_line_pattern pattern;
    bool sampled; // a chord of an ellipse or a spline
    bool on_paper;
    bool switched_off; // its layer is off or frozen
} kt_dxf_stroke;

typedef struct {
    kt_rect bounds;
    bool on_paper, switched_off;
} kt_dxf_hatch;

// Something that may draw lines, which the file does not hold in a form that is read.
typedef struct {
    const char *kind;      // static: of the entity; NULL for a block that is undefined or in another file
    uint32_t layer, block; // indices of names; the block is that one, or else as for a stroke
    uint32_t place;        // the line, or the byte of a binary file
    bool on_paper, switched_off;
} kt_dxf_gap;

typedef struct {
    KT_LIST(kt_dxf_stroke) strokes; // in the file's units
    KT_LIST(kt_dxf_hatch) hatches;  // patterns, not solid fills
    KT_LIST(kt_dxf_gap) gaps;
    KT_LIST(char *) names;   // UTF-8
    double unit;             // millimetres; 0 if the file does not say
    double dimension_factor; // what dimensions multiply drawn lengths by; 0 if it does not say
    size_t traced;           // strokes, with those left out for having no length
    bool binary;
} kt_dxf;

// Messages begin with the line, or the byte of a binary file. On failure `dxf` is left zeroed.
bool kt_dxf_parse(kt_dxf *dxf, kt_bytes content, kt_error *error);

// Messages begin with `name`; NULL stands for `path`.
bool kt_dxf_read(kt_dxf *dxf, const char *path, const char *name, kt_error *error);

// Sets the place, the cause and the remedy.
void kt_dxf_explain_gap(kt_error *error, const kt_dxf *dxf, const kt_dxf_gap *gap);

// Accepts a zeroed struct and leaves one.
void kt_dxf_free(kt_dxf *dxf);

#endif

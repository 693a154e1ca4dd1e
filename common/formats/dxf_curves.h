// The geometry of DXF entities, as lines and arcs on the sheet.
#ifndef KATACHI_FORMATS_DXF_CURVES_H
#define KATACHI_FORMATS_DXF_CURVES_H

#include "common/formats/dxf.h"
#include "common/formats/dxf_tags.h"
#include "common/geometry/transform.h"

typedef struct {
    kt_dxf *dxf;
    kt_transform to_sheet;
    kt_dxf_stroke style; // all but the curve
} kt_dxf_pen;

// From an entity's own coordinates, which follow its extrusion direction, to those of its block.
kt_transform kt_dxf_object_frame(kt_dxf_record entity);

// An entity of a kind that has no lines adds nothing.
bool kt_dxf_draw(const kt_dxf_pen *pen, kt_dxf_record entity, kt_error *error);

#endif

// Makes fields. Each lives in the arena that it was made in. A result is NULL when memory runs out or an
// operand is NULL, so that a chain of calls is tested once.
#ifndef KATACHI_FIELD_SHAPES_H
#define KATACHI_FIELD_SHAPES_H

#include "common/formats/model.h"
#include "services/field/field.h"

// primitives.c
kt_field *kt_field_empty(kt_arena *arena);
kt_field *kt_field_primitive(kt_arena *arena, kt_model_kind kind, kt_model_primitive sizes);
kt_field *kt_field_polygon(kt_arena *arena, kt_model_polygon polygon, const kt_transform *placement);

// booleans.c. A union reorders `operands`.
kt_field *kt_field_complement(kt_arena *arena, kt_field *operand);
kt_field *kt_field_union(kt_arena *arena, kt_field **operands, size_t count);
kt_field *kt_field_intersection(kt_arena *arena, kt_field *first, kt_field *second);

// sweeps.c
typedef struct {
    double least, most;
    bool even; // it keeps shapes similar
} kt_stretch;

kt_stretch kt_transform_stretch(const kt_transform *transform);
kt_field *kt_field_transformed(kt_arena *arena, kt_field *operand, const kt_transform *transform);
kt_field *kt_field_extrusion(kt_arena *arena, kt_field *profile, kt_model_extrusion extrusion);
// The profile lies at x >= 0, and its y axis becomes z.
kt_field *kt_field_revolution(kt_arena *arena, kt_field *profile, kt_model_revolution revolution);

// offsets.c. A negative length goes inwards.
kt_field *kt_field_offset(kt_arena *arena, kt_field *operand, double radius);
kt_field *kt_field_shell(kt_arena *arena, kt_field *operand, double thickness);
kt_field *kt_field_fillet(kt_arena *arena, kt_field *operand, kt_model_fillet radii);

#endif

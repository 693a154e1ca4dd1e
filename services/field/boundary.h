// An index of the boundary that survives a field's booleans and offsets: its contour, with single points on
// what is too thin to contour. The sign always comes from the field itself.
#ifndef KATACHI_FIELD_BOUNDARY_H
#define KATACHI_FIELD_BOUNDARY_H

#include "common/core/error.h"
#include "common/core/progress.h"
#include "services/field/facets.h"
#include "services/field/field.h"

typedef struct kt_boundary {
    kt_facets facets;
    float *errors; // per triangle: how far the true boundary may be from it; NULL unless measured
    double worst_error;
} kt_boundary;

typedef struct {
    kt_arena *arena; // the fields' own
    double cell;
    bool measure_errors; // needed for a sound `slack`, not for meshing
    kt_progress *progress;
} kt_preparation;

// Gives every field of the tree its cell, and indexes the operands that offsets need. Call it once.
bool kt_field_prepare(kt_field *field, const kt_preparation *preparation, kt_error *error);

// Indexes a prepared field, unless it has an index.
bool kt_boundary_build(kt_field *field, const kt_preparation *preparation, kt_error *error);

// Turns a sample that is only a bound into one that is attained. The field must have an index.
kt_sample kt_boundary_tighten(const kt_field *field, kt_sample sample, kt_vec3 point, kt_cursor *cursor);

#endif

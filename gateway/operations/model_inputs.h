// What the field service's operations share: a part may be a model, which brings the files that it imports.
#ifndef KATACHI_OPERATIONS_MODEL_INPUTS_H
#define KATACHI_OPERATIONS_MODEL_INPUTS_H

#include "gateway/plan/plan.h"
#include "katachi/v1/field.pb-c.h"

#define KT_KIND_MODEL "scad"

#define KT_PART_PORT(name)                                                                                   \
    { name, KT_KINDS_MESH " " KT_KIND_MODEL, .help = "a mesh, a STEP file or a .scad model" }
#define KT_IMPORTS_PORT(name)                                                                                \
    {                                                                                                        \
        name, KT_KINDS_MESH, .help = "the files that a model imports, each named as the model spells it",    \
                             .many = true, .hidden = true                                                    \
    }
#define KT_CELL_OPTION                                                                                       \
    { "cell", "MM", .help = "the grid's spacing (default: from the size and the thinnest wall)" }

// The recipe. The imports of each port that takes a model go to the hidden port that follows it. STEP files
// are meshed more finely than other commands need.
bool kt_add_model_inputs(kt_plan *plan, kt_step *step, kt_error *error);

// Nothing if `holes` is NULL.
void kt_print_holes(FILE *stream, const Katachi__V1__ClosedHoles *holes);

// Nothing if it would not show beside a length.
void kt_print_uncertainty(FILE *stream, double uncertainty);

#endif

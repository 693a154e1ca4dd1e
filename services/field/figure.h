// A model, made into a field that can be meshed and queried.
#ifndef KATACHI_FIELD_FIGURE_H
#define KATACHI_FIELD_FIGURE_H

#include "common/formats/model.h"
#include "services/field/boundary.h"
#include "services/field/contour.h"
#include "services/field/faceting.h"
#include "services/field/mesh_field.h"

enum {
    KT_MOST_OFFSET_DEPTH = 32 // offsets of offsets; a fillet is up to three
};

typedef struct {
    const kt_model_node *root;
    const kt_faceted *imports; // in the order of the model's
    double cell;               // 0 chooses one from the model's size and its thinnest wall
    bool for_queries;          // the slack of its samples must be sound, as for kt_figure_query
    kt_progress *progress;
} kt_figure_source;

// An offset, an outer shell or a fillet, which may do away with thin walls or narrow gaps of its operand.
typedef struct {
    kt_field *operand, *result;
    uint32_t import;        // that the operand is, as it lies; or KT_NONE
    kt_model_fillet radii;  // of the balls that roll inside the operand (convex) and outside it
    kt_transform to_figure; // from the space of those fields
    bool is_fillet;
    kt_model_place place;
} kt_stage;

typedef struct {
    kt_field *field;
    KT_LIST(kt_stage) stages;
    double cell;
    kt_holes holes; // in the imported meshes
    kt_arena arena;
} kt_figure;

// Keeps nothing of the source. On failure the figure is left zeroed.
bool kt_figure_build(kt_figure *figure, const kt_figure_source *source, kt_error *error);

// The length of the diagonal of a box round the figure, without the work of building it whole; 0 if it is
// empty.
bool kt_figure_size(double *diagonal, const kt_figure_source *source, kt_error *error);

// Accepts a zeroed struct and leaves one.
void kt_figure_free(kt_figure *figure);

// Builds the figure and its mesh. A cell of its own choosing is halved, up to twice, while the mesh lacks
// something. An empty or unbounded solid is an error.
bool kt_figure_build_meshed(kt_figure *figure, kt_contour *contour, const kt_figure_source *source,
                            kt_error *error);

// A figure and its mesh as a part to be gauged. Takes over both and leaves them zeroed, also on failure.
bool kt_figure_to_faceted(kt_faceted *part, kt_figure *figure, kt_contour *contour, kt_error *error);

typedef struct {
    bool inside;
    bool exact;      // `distance` is the distance, and `nearest` the nearest point, to 1e-4 of a cell
    double distance; // otherwise it is a lower bound
    double at_most;  // and this an upper one
    kt_vec3 nearest; // on the boundary, as nearly as the two bounds agree
} kt_answer;

// Without `careful`, answers are good enough for a picture but promise nothing; with it, the figure must have
// been built for queries. A figure with no boundary at all is an error.
bool kt_figure_query(kt_answer *answers, kt_figure *figure, const kt_vec3 *points, size_t count, bool careful,
                     kt_error *error);

#endif

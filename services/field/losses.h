// What a figure's offsets and fillets did away with: walls thinner than their ball, and gaps narrower.
#ifndef KATACHI_FIELD_LOSSES_H
#define KATACHI_FIELD_LOSSES_H

#include "services/field/figure.h"

typedef struct {
    bool is_gap;    // or a hole, now filled; otherwise a wall or a pin, now gone
    bool by_fillet; // which was asked only to round edges
    kt_model_place place;
    double width;  // the least; 0 if it is too thin to mesh
    kt_vec3 point; // in its middle, there
    double area;   // of its sides, roughly
    kt_box bounds;
} kt_loss;

typedef KT_LIST(kt_loss) kt_losses;

// Adds to the list, and sorts it by falling area. `imports` are those that the figure was built from.
bool kt_find_losses(kt_losses *losses, const kt_figure *figure, const kt_faceted *imports, kt_error *error);

#endif

// The eight shapes of the paper's appendix: what its primitives look like in a view.
#ifndef KATACHI_DRAWING_SHAPES_H
#define KATACHI_DRAWING_SHAPES_H

#include "common/geometry/vec2.h"

// With the paper's numbers.
typedef enum {
    KT_SHAPE_NONE = 0,
    KT_SHAPE_RECTANGLE = 1,
    KT_SHAPE_RIGHT_TRIANGLE = 7,
    KT_SHAPE_ISOSCELES = 8,
    KT_SHAPE_TRAPEZOID = 9,
    KT_SHAPE_CIRCLE = 10,
    KT_SHAPE_HEXAGON = 17,
    KT_SHAPE_TRIANGLE = 18,
    KT_SHAPE_RIGHT_ISOSCELES = 20, // counts as 7 and as 8
} kt_shape_number;

enum {
    KT_MOST_FIGURE_CORNERS = 6
};

typedef struct {
    kt_shape_number shape;
    kt_rect bounds;
    int corner_count;                        // 0 for a circle
    kt_vec2 corners[KT_MOST_FIGURE_CORNERS]; // anticlockwise
} kt_figure;

// Sets the shape and bounds of a polygon from its corners.
void kt_figure_recognise(kt_figure *figure, double tolerance);

bool kt_figure_holds_point(const kt_figure *figure, kt_vec2 point, double tolerance);
bool kt_figure_holds(const kt_figure *outer, const kt_figure *inner, double tolerance);
double kt_figure_area(const kt_figure *figure);

#endif

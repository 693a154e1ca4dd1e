// The views of a sheet in the part's own coordinates, tidied so that what nearly meets meets exactly.
// The part fills the box from the origin to `size`; the front view looks along +y, with z up.
#ifndef KATACHI_DRAWING_VIEWS_H
#define KATACHI_DRAWING_VIEWS_H

#include "services/drawing/sheet/axes.h"
#include "services/drawing/sheet/layout.h"

// Of the part's extent. Tidied geometry agrees far better than this, and no two levels are nearly so close.
#define KT_EXACT 5e-7
// Of the part's extent: the most that any reading lets a line stray from its edge.
#define KT_FURTHEST_MATCH 5e-3

// Faces that meet at less than this pass for tangent in CAD programs, so their edge may be drawn or not.
#define KT_SLIGHT_CREASE (2 * KT_DEGREE)

// How a sheet is to be read. A careful reading is tried before a lenient one.
typedef struct {
    double scale;    // millimetres to a unit of the sheet
    double snap;     // of the part's extent: coordinates so close are one
    double match;    // of the part's extent: a line so close to an edge shows it
    double crowding; // of the part's extent: a hidden edge so close to a line needs none of its own; or 0
    bool first_angle;
    unsigned sparse_views;  // a bit for each view that may lack some hidden lines, though it has others
    unsigned doubted_views; // a bit for each view that may lack any line; only for a nearest solid
    bool peer;              // as likely as the reading before it, so it is tried even if that one matched
    bool bold;              // the search also takes surfaces for which the evidence is weak
    bool polygons;          // a polyline of many short sides is not taken for a curve
    bool hidden_omitted;    // a view without hidden lines says nothing of hidden edges
} kt_reading;

enum {
    KT_OVAL_POINTS = 4
};

// Part of an ellipse, which is how a circle looks from a slant.
typedef struct {
    kt_vec2 centre, reach;          // of the whole ellipse: half its width and height
    kt_rect bounds;                 // of the part drawn
    kt_vec2 points[KT_OVAL_POINTS]; // spread along that
} kt_oval;

typedef struct {
    int axis;            // 0 to 2, looked along; the view's x and y are the other two, in order
    int eye;             // 1 or -1: the end of the axis that it is seen from
    bool hidden_omitted; // its hidden edges need no lines
    bool sparse;         // although it has some
    bool doubted;        // the search lets any edge go undrawn in it
    bool restyled;       // a hidden line lay on its outline, and was made visible
    kt_lines lines;
    KT_LIST(kt_oval) ovals;
    kt_vec2 factors, origin; // a point lies on the sheet at origin + factors * point
    uint32_t *bucket_starts, *bucket_lines;
} kt_part_view;

typedef KT_LIST(double) kt_levels;

typedef struct {
    kt_part_view views[KT_MOST_VIEWS];
    int count;
    kt_vec3 size;
    double extent;                       // the longest side
    double exact, snap, match, crowding; // millimetres
    kt_levels levels[3]; // along each axis, ascending: where any line ends, turns or has its centre
} kt_views;

// The layout has two views or more. False if memory runs out; free the views either way.
bool kt_views_read(kt_views *views, const kt_layout *layout, const kt_reading *reading);
void kt_views_free(kt_views *views);

// Whether the search may take a gap in the view to mean that there is no edge.
static inline bool kt_view_is_complete(const kt_part_view *view) {
    return !view->hidden_omitted && !view->doubted;
}

// "front", "top", "bottom", "right" or "left".
const char *kt_view_name(const kt_part_view *view);

// The first view along an axis, or NULL.
const kt_part_view *kt_views_along(const kt_views *views, int axis);

// How many levels lie below the value.
uint32_t kt_levels_below(const kt_levels *levels, double value);

// The index of the level within `tolerance` of the value, or -1.
int kt_level_at(const kt_levels *levels, double value, double tolerance);

typedef enum {
    KT_MARK_NONE,
    KT_MARK_HIDDEN,
    KT_MARK_VISIBLE,
} kt_mark;

// Whether a line runs through a point in a unit direction; any direction will do for the zero vector.
// `across` bounds the distance from the line's carrier, and `along` that from the line itself.
bool kt_line_shows(const kt_line *line, kt_vec2 point, kt_vec2 direction, double across, double along);

// The boldest line of the view that does so. `along` is within KT_FURTHEST_MATCH.
kt_mark kt_view_mark(const kt_views *views, const kt_part_view *view, kt_vec2 point, kt_vec2 direction,
                     double across, double along);

// Whether some line is so close to the point that a hidden one there may have been left out.
static inline bool kt_view_is_crowded(const kt_views *views, const kt_part_view *view, kt_vec2 point) {
    return views->crowding > 0 &&
           kt_view_mark(views, view, point, (kt_vec2){0, 0}, views->crowding, views->crowding);
}

#endif

// The steps that tidy a sheet's views, in order. Each is false if memory runs out, unless it says otherwise.
#ifndef KATACHI_DRAWING_TIDY_H
#define KATACHI_DRAWING_TIDY_H

#include "services/drawing/sheet/views.h"

// Rows of chords become arcs where they are arcs, and are marked as sampled where they are other curves.
bool kt_recover_curves(kt_part_view *view, const kt_views *views, bool polygons);

// Joins split and doubled lines, and drops what is hidden under a visible line.
bool kt_merge_lines(kt_lines *lines, double tolerance);

// Nothing can hide an outline, so a hidden line with no line at all to one side becomes visible. True if any
// did.
bool kt_show_outline(kt_lines *lines, double extent, double tolerance);

// Shifts each view to where most of its coordinates agree with those of the views before it.
bool kt_align_views(kt_views *views);

// Makes near coincidences and tangencies exact, across all views, and sets the levels and the size.
bool kt_snap_views(kt_views *views);

// Appends, unsorted, the coordinates along x (0) or y (1) at which lines end, turn or have their centres.
// Chords give none: where a row of them ends is an accident of the export.
bool kt_view_coordinates(kt_levels *coordinates, const kt_part_view *view, int index);

#endif

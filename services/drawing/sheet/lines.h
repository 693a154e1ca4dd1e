// The lines of a drawing, each with what it stands for.
#ifndef KATACHI_DRAWING_LINES_H
#define KATACHI_DRAWING_LINES_H

#include <stdint.h>

#include "common/core/memory.h"
#include "common/geometry/curve2.h"

typedef enum {
    KT_LINE_VISIBLE,
    KT_LINE_HIDDEN,
    KT_LINE_HATCH,
    KT_LINE_ASIDE, // centre lines, dimensions, frames and the like
} kt_line_role;

typedef struct {
    kt_curve2 curve;
    kt_line_role role;
    uint32_t layer;
    bool sampled; // a chord of a curve that is no arc
    double slack; // how far that curve may stray from it
} kt_line;

typedef KT_LIST(kt_line) kt_lines;

static inline bool kt_line_is_edge(const kt_line *line) {
    return line->role == KT_LINE_VISIBLE || line->role == KT_LINE_HIDDEN;
}

// A segment that runs along neither axis.
static inline bool kt_line_is_slanted(const kt_line *line, double tolerance) {
    const kt_vec2 chord = kt_sub2(line->curve.end, line->curve.start);
    return !line->sampled && !kt_curve2_is_arc(&line->curve) && fabs(chord.x) > tolerance &&
           fabs(chord.y) > tolerance;
}

// Between the nearest two of their ends.
static inline double kt_end_gap(const kt_curve2 *a, const kt_curve2 *b) {
    return fmin(fmin(kt_distance2(a->start, b->start), kt_distance2(a->start, b->end)),
                fmin(kt_distance2(a->end, b->start), kt_distance2(a->end, b->end)));
}

// Of the visible and hidden lines.
kt_rect kt_lines_bounds(const kt_lines *lines);

// The curve with x and y multiplied by `factors`, which are equal but for their signs, and then shifted.
kt_curve2 kt_curve2_mapped(const kt_curve2 *curve, kt_vec2 factors, kt_vec2 shift);

typedef struct {
    uint32_t lines[2];
    double places[2];
} kt_contact;

typedef KT_LIST(kt_contact) kt_contacts;

// Where visible and hidden lines meet: within `tolerance`, or `share` of the longer one's length.
// False if memory runs out.
bool kt_lines_contacts(kt_contacts *contacts, const kt_lines *lines, double tolerance, double share);

// Lines on one straight line or circle, as stretches of length along it, in order.
typedef struct {
    double from, to;
    uint32_t line;
} kt_stretch;

typedef struct {
    kt_curve2 carrier;
    KT_LIST(kt_stretch) stretches;
} kt_track;

typedef KT_LIST(kt_track) kt_tracks;

// Of the visible and hidden lines that are not sampled. A stretch begins within a circle's first turn.
// False if memory runs out; free the tracks either way.
bool kt_lines_tracks(kt_tracks *tracks, const kt_lines *lines, double tolerance);
void kt_tracks_free(kt_tracks *tracks);
kt_curve2 kt_track_part(const kt_track *track, double from, double to);

#endif

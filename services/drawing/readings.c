#include "services/drawing/readings.h"

#define COARSEST 0.1     // of the shortest side, for a tolerance
#define ROUGHEST 2e-3    // of the part: the furthest that ends may miss
#define PEN_WIDTH 1.5e-3 // of the part: a quarter of a millimetre, on a view that fills an A4 sheet
#define MANY_ASKEW 0.2   // of the lines
#define LONG_LINE 0.04   // of the part: a shorter line may truly slant so little

enum {
    EVERY_VIEW = (1 << KT_MOST_VIEWS) - 1,
    MOST_FREE_BOXES = 8000, // when any view may lack lines, no boxes are grouped, and the search is slow
    MANY_CANDIDATES = 24,   // the cells grow with about the cube of their number
};

// A CAD export agrees to its six decimals, but for curves that it approximates. People's end points miss by
// a few ten-thousandths of the part, and their views may disagree by a thousandth.
#define EXPORTED .snap = 1e-5, .match = 5e-5
#define ELLIPSES_AS_ARCS .snap = 1e-5, .match = 6e-4
#define CURVES_BY_EYE .snap = 1e-5, .match = 3e-3
#define ENDS_MISS .snap = 3e-4, .match = 3e-3
#define ENDS_MISS_FAR .snap = ROUGHEST, .match = 4e-3

const kt_reading kt_readings[KT_READING_COUNT] = {
    {EXPORTED},
    {ELLIPSES_AS_ARCS},
    {ELLIPSES_AS_ARCS, .bold = true},
    {EXPORTED, .polygons = true},
    // Programs leave out a hidden line that would run into another on paper.
    {ELLIPSES_AS_ARCS, .crowding = PEN_WIDTH},
    {ELLIPSES_AS_ARCS, .hidden_omitted = true},
    {CURVES_BY_EYE},
    {ENDS_MISS},
    // People leave out hidden lines that would tell nothing new. That is tried before lines are moved far.
    {CURVES_BY_EYE, .hidden_omitted = true, .sparse_views = 1},
    {CURVES_BY_EYE, .hidden_omitted = true, .sparse_views = 2, .peer = true},
    {CURVES_BY_EYE, .hidden_omitted = true, .sparse_views = 4, .peer = true},
    {ENDS_MISS_FAR},
    {ENDS_MISS, .bold = true},
    {ENDS_MISS, .hidden_omitted = true},
    {ENDS_MISS_FAR, .hidden_omitted = true},
    {ENDS_MISS, .hidden_omitted = true, .sparse_views = EVERY_VIEW},
};

const kt_reading kt_near_readings[KT_NEAR_READING_COUNT] = {
    {ELLIPSES_AS_ARCS},
    // One missing line can join the part to the space around it, and leave nothing.
    {ELLIPSES_AS_ARCS, .doubted_views = 1},
    {ELLIPSES_AS_ARCS, .doubted_views = 2},
    {ELLIPSES_AS_ARCS, .doubted_views = 4},
    {ENDS_MISS, .hidden_omitted = true},
};

static kt_reading_summary summarise(const kt_candidates *candidates) {
    const kt_views *views = candidates->views;
    kt_reading_summary found = {.candidates = candidates->list.count};
    for (const kt_part_view *view = views->views; view < views->views + views->count; view++) {
        found.omits = found.omits || view->hidden_omitted;
        found.sparse = found.sparse || view->sparse;
        for (size_t k = 0; k < view->lines.count; k++) {
            found.lines += 1 + view->lines.items[k].sampled;
        }
    }
    return found;
}

// False if the reading would only repeat `plain`.
static bool adds_something(const kt_reading *reading, kt_reading_summary own, kt_reading_summary plain) {
    return reading->sparse_views     ? own.sparse
           : reading->hidden_omitted ? own.omits
           : reading->polygons       ? own.lines != plain.lines
                                     : !reading->bold || own.candidates != plain.candidates;
}

static double box_count(const kt_views *views) {
    return (double)views->levels[0].count * (double)views->levels[1].count * (double)views->levels[2].count;
}

bool kt_reading_is_fine_enough(const kt_reading *reading, const kt_views *views) {
    const kt_vec3 size = views->size;
    return reading->match == kt_readings[0].match ||
           fmax(views->match, views->crowding) <= COARSEST * fmin(size.x, fmin(size.y, size.z));
}

// Lines that are all but upright or level are a person's, and each would become a plane of its own.
static bool is_askew(const kt_views *views) {
    size_t askew = 0;
    size_t straight = 0;
    for (const kt_part_view *view = views->views; view < views->views + views->count; view++) {
        for (const kt_line *line = view->lines.items; line < view->lines.items + view->lines.count; line++) {
            straight += !line->sampled;
            askew += kt_line_is_slanted(line, views->exact) &&
                     !kt_line_is_slanted(line, ROUGHEST * views->extent) &&
                     kt_curve2_length(&line->curve) > LONG_LINE * views->extent;
        }
    }
    return (double)askew > MANY_ASKEW * (double)straight;
}

kt_reading_worth kt_reading_judge(const kt_reading *reading, const kt_candidates *candidates,
                                  kt_reading_summary *plain) {
    const kt_views *views = candidates->views;
    const kt_reading_summary own = summarise(candidates);
    if (!reading->bold && !reading->polygons && !reading->hidden_omitted) {
        *plain = own;
    }
    if (!adds_something(reading, own, *plain) || !kt_reading_is_fine_enough(reading, views) ||
        (reading->sparse_views == EVERY_VIEW && box_count(views) > MOST_FREE_BOXES)) {
        return KT_READING_USELESS;
    }
    return own.candidates > plain->candidates + MANY_CANDIDATES ||
                   (reading->snap < ROUGHEST && is_askew(views))
               ? KT_READING_SLOW
               : KT_READING_QUICK;
}

#include "services/drawing/sheet/layout.h"

#include "services/drawing/sheet/marks.h"
#include "services/drawing/sheet/outlines.h"

#define AGREEMENT 0.006     // of a view: how far two views of one part may differ in size or line
#define LEAST_OF_FRAME 0.04 // smaller figures inside a rectangle are holes in a plate, or symbols
#define OUT_OF_LINE 0.7     // what a view is worth if it agrees in size alone

enum {
    MOST_FIGURES = 150, // the largest; a view is never smaller than so many others
    MOST_COPIES = 6,
    MOST_LAYERS = 12,
    RECTANGLE_LINES = 4
};

typedef struct {
    const kt_outline *figures[KT_MOST_VIEWS]; // by place
    int count;
    double worth;
} choice;

static kt_vec2 size_of(const kt_outline *figure) {
    return kt_rect_size(figure->bounds);
}

static bool is_upright(kt_place place) {
    return place == KT_PLACE_ABOVE || place == KT_PLACE_BELOW;
}

static double depth_of(const kt_outline *figure, kt_place place) {
    return kt_part2(size_of(figure), is_upright(place));
}

static double agreement_for(const kt_outline *a, const kt_outline *b) {
    return AGREEMENT * fmax(kt_rect_longer_side(a->bounds), kt_rect_longer_side(b->bounds));
}

// 0 if `figure` cannot be the view at this place from `front`.
static double worth_as_view(const kt_outline *front, const kt_outline *figure, kt_place place, bool in_line) {
    const int along = is_upright(place);
    const bool ascending = place == KT_PLACE_ABOVE || place == KT_PLACE_RIGHT;
    const kt_rect lower = ascending ? front->bounds : figure->bounds;
    const kt_rect upper = ascending ? figure->bounds : front->bounds;
    const double gap = kt_part2(upper.low, along) - kt_part2(lower.high, along);
    const double apart = kt_part2(upper.low, along) - kt_part2(lower.low, along);
    const double astray = fabs(kt_part2(upper.low, !along) - kt_part2(lower.low, !along));
    const double tolerance = agreement_for(front, figure);
    if (gap <= 0 || fabs(kt_part2(size_of(front), !along) - kt_part2(size_of(figure), !along)) > tolerance) {
        return 0;
    }
    // Of equals, the nearest wins.
    const double worth = kt_length2(size_of(figure)) * (1 + AGREEMENT * tolerance / (tolerance + gap));
    if (astray <= tolerance) {
        return worth;
    }
    return in_line || astray > apart ? 0 : worth * OUT_OF_LINE * (1 - AGREEMENT * astray / apart);
}

// Whether the figures are rather the holes of a plate that is drawn in one view.
static bool are_holes(const choice *views, const kt_outline *front, const kt_outlines *outlines) {
    double largest = 0;
    bool alike = true;
    for (int place = 0; place < KT_MOST_VIEWS; place++) {
        const kt_outline *figure = views->figures[place];
        if (figure) {
            largest = fmax(largest, kt_rect_longer_side(figure->bounds));
            alike = alike && figure->line_count == front->line_count &&
                    kt_distance2(size_of(figure), size_of(front)) <= agreement_for(front, figure);
        }
    }
    for (const kt_outline *around = outlines->list.items; around < front; around++) {
        if (kt_rect_holds(around->bounds, front->bounds) &&
            (!around->rectangular || largest < LEAST_OF_FRAME * kt_rect_longer_side(around->bounds) ||
             (alike && around->line_count <= RECTANGLE_LINES && front->line_count <= RECTANGLE_LINES))) {
            return true;
        }
    }
    return false;
}

static bool fits_depth(const choice *views, const kt_outline *figure, kt_place place) {
    for (kt_place other = KT_PLACE_ABOVE; other <= KT_PLACE_LEFT; other++) {
        const kt_outline *known = views->figures[other];
        if (known && (known == figure || fabs(depth_of(known, other) - depth_of(figure, place)) >
                                             agreement_for(known, figure))) {
            return false;
        }
    }
    return true;
}

static bool has_both_directions(const choice *views) {
    return (views->figures[KT_PLACE_ABOVE] || views->figures[KT_PLACE_BELOW]) &&
           (views->figures[KT_PLACE_LEFT] || views->figures[KT_PLACE_RIGHT]);
}

// Fills the places that are still empty with the best figures of the same depth.
static void complete(choice *views, const kt_outline *figures, size_t count, bool in_line) {
    for (kt_place place = KT_PLACE_ABOVE; place <= KT_PLACE_LEFT; place++) {
        const kt_outline *best = NULL;
        double most = 0;
        for (size_t i = 0; i < count && !views->figures[place]; i++) {
            const double worth = worth_as_view(views->figures[KT_PLACE_FRONT], &figures[i], place, in_line);
            if (worth > most && fits_depth(views, &figures[i], place)) {
                best = &figures[i];
                most = worth;
            }
        }
        if (best) {
            views->figures[place] = best;
            views->count++;
            views->worth += most;
        }
    }
}

// Whether each of the outer views frames one of the inner ones, as when each view came on its own sheet.
static bool frames(const choice *outer, const choice *inner) {
    for (int place = 0; place < KT_MOST_VIEWS; place++) {
        bool holds = !outer->figures[place];
        for (int other = 0; other < KT_MOST_VIEWS && !holds; other++) {
            holds = inner->figures[other] && outer->figures[place] != inner->figures[other] &&
                    kt_rect_holds(outer->figures[place]->bounds, inner->figures[other]->bounds);
        }
        if (!holds) {
            return false;
        }
    }
    return true;
}

// A part has six views at most, so a figure that recurs more often is a symbol, a hole or a nested blank.
static bool is_repeated(const kt_outline *figure, const kt_outlines *outlines) {
    int copies = 0;
    for (const kt_outline *other = outlines->list.items; other < outlines->list.items + outlines->list.count;
         other++) {
        copies += other->line_count == figure->line_count &&
                  kt_distance2(size_of(other), size_of(figure)) <= agreement_for(other, figure);
    }
    return copies > MOST_COPIES;
}

static choice choose(const kt_outlines *outlines) {
    const kt_outline *figures = outlines->list.items;
    const size_t count = outlines->list.count < MOST_FIGURES ? outlines->list.count : MOST_FIGURES;
    choice best[2] = {0}; // along one direction, and along both
    for (size_t front = 0; front < count; front++) {
        const size_t partners = is_repeated(&figures[front], outlines) ? 0 : count;
        for (size_t second = 0; second < partners; second++) {
            for (kt_place place = KT_PLACE_ABOVE; place <= KT_PLACE_LEFT; place++) {
                const double worth = worth_as_view(&figures[front], &figures[second], place, false);
                if (worth == 0) {
                    continue;
                }
                choice views = {{&figures[front]}, 2, worth + kt_length2(size_of(&figures[front]))};
                views.figures[place] = &figures[second];
                complete(&views, figures, count, true);
                if (!has_both_directions(&views)) {
                    complete(&views, figures, count, false);
                }
                // Of two views, the front one is the left or, as in third angle, the lower.
                views.worth *= place == KT_PLACE_LEFT || place == KT_PLACE_BELOW ? 1 - AGREEMENT / 100 : 1;
                choice *rival = &best[has_both_directions(&views)];
                if (views.worth > rival->worth && !are_holes(&views, &figures[front], outlines)) {
                    *rival = views;
                }
            }
        }
    }
    if (best[0].worth > best[1].worth && !frames(&best[0], &best[1])) {
        return best[0];
    }
    return best[1].count || !count ? best[1] : (choice){{figures}, 1, 0};
}

static bool take_view(kt_sheet_view *view, const kt_drawing_sheet *sheet, const kt_line_core *cores) {
    const kt_rect room = kt_rect_grow(view->bounds, AGREEMENT * kt_rect_longer_side(view->bounds));
    kt_lines loose = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < sheet->lines.count; i++) {
        kt_line line = sheet->lines.items[i];
        // A line that leaves the view at one end may be an edge drawn too long.
        if (!kt_rect_holds(room, kt_curve2_bounds(&line.curve)) && !cores[i].loose &&
            cores[i].from < cores[i].to) {
            line.curve = kt_curve2_part(&line.curve, cores[i].from, cores[i].to);
        }
        if (kt_rect_holds(room, kt_curve2_bounds(&line.curve))) {
            view->hatched = view->hatched || line.role == KT_LINE_HATCH;
            ok = !kt_line_is_edge(&line) ||
                 KT_PUSH(cores[i].loose && !line.sampled ? &loose : &view->lines, line);
        }
    }
    const size_t attached_count = view->lines.count;
    for (size_t i = 0; ok && i < loose.count; i++) {
        ok = kt_is_centre_mark(&loose.items[i], view->lines.items, attached_count) ||
             KT_PUSH(&view->lines, loose.items[i]);
    }
    KT_LIST_FREE(&loose);
    for (size_t i = 0; i < sheet->hatches.count; i++) {
        view->hatched = view->hatched || kt_rect_meets(view->bounds, sheet->hatches.items[i]);
    }
    return ok && kt_drop_hatching(&view->lines, &view->hatched);
}

static bool find_among(kt_layout *layout, const kt_drawing_sheet *sheet, bool strict, int least) {
    kt_outlines outlines;
    bool ok = kt_outlines_find(&outlines, &sheet->lines, strict);
    const choice views = ok ? choose(&outlines) : (choice){0};
    if (views.count > layout->count && views.count >= least) {
        kt_layout_free(layout);
        for (kt_place place = KT_PLACE_FRONT; ok && place <= KT_PLACE_LEFT; place++) {
            if (views.figures[place]) {
                kt_sheet_view *view = &layout->views[layout->count++];
                *view = (kt_sheet_view){.place = place, .bounds = views.figures[place]->bounds};
                ok = take_view(view, sheet, outlines.cores);
            }
        }
    }
    kt_outlines_free(&outlines);
    return ok;
}

// Construction lines may tie the views into one figure. They are mostly on a layer of their own.
static bool find_without_a_layer(kt_layout *layout, const kt_drawing_sheet *sheet) {
    kt_drawing_sheet thinned = {.hatches = sheet->hatches};
    uint32_t tried[MOST_LAYERS];
    int tried_count = 0;
    bool ok = KT_RESERVE(&thinned.lines, sheet->lines.count);
    for (size_t i = 0; ok && i < sheet->lines.count && tried_count < MOST_LAYERS && layout->count < 3; i++) {
        const kt_line *line = &sheet->lines.items[i];
        bool is_new = line->role == KT_LINE_VISIBLE;
        for (int k = 0; k < tried_count; k++) {
            is_new = is_new && tried[k] != line->layer;
        }
        if (is_new) {
            tried[tried_count++] = line->layer;
            thinned.lines.count = 0;
            for (size_t k = 0; k < sheet->lines.count; k++) {
                thinned.lines.items[thinned.lines.count] = sheet->lines.items[k];
                thinned.lines.count += sheet->lines.items[k].layer != line->layer;
            }
            ok = find_among(layout, &thinned, false, 3);
        }
    }
    KT_LIST_FREE(&thinned.lines);
    return ok;
}

bool kt_layout_find(kt_layout *layout, const kt_drawing_sheet *sheet) {
    *layout = (kt_layout){0};
    const bool ok = find_among(layout, sheet, false, 1) &&
                    (layout->count >= 3 || find_among(layout, sheet, true, 2)) &&
                    find_without_a_layer(layout, sheet);
    layout->hatched = sheet->hatches.count > 0;
    for (int i = 0; i < layout->count; i++) {
        layout->hatched = layout->hatched || layout->views[i].hatched;
    }
    return ok;
}

bool kt_layout_read(kt_layout *layout, kt_drawing_sheet *sheet, const kt_dxf *dxf,
                    const kt_layer_choice *layers, kt_error *error) {
    bool ok = true;
    kt_layer_choice taken = *layers;
    for (int pass = 0; ok && pass < 4 && layout->count < 2; pass++) {
        taken.switched_off = pass >= 2;
        kt_drawing_sheet other;
        kt_layout others = {0};
        ok = kt_sheet_from_dxf(&other, dxf, pass % 2, &taken, error) &&
             (kt_layout_find(&others, &other) || KT_FAIL_MEMORY(error));
        if (ok && (pass == 0 || others.count > layout->count)) {
            kt_sheet_free(sheet);
            kt_layout_free(layout);
            *sheet = other;
            *layout = others;
        } else {
            kt_sheet_free(&other);
            kt_layout_free(&others);
        }
    }
    return ok;
}

void kt_layout_free(kt_layout *layout) {
    for (int i = 0; i < layout->count; i++) {
        KT_LIST_FREE(&layout->views[i].lines);
    }
    *layout = (kt_layout){0};
}

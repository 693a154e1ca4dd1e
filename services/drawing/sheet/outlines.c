#include "services/drawing/sheet/outlines.h"

#include "common/core/disjoint_sets.h"

#define COINCIDENT 2e-5 // of the sheet
#define SLOPPY 0.003    // of a line: how far a person's corner may miss

static bool is_live(const kt_line_core *core) {
    return core->from <= core->to;
}

static bool joins_figures(const kt_contact *contact, const kt_line_core *cores) {
    for (int side = 0; side < 2; side++) {
        const kt_line_core *core = &cores[contact->lines[side]];
        if (contact->places[side] < core->from || contact->places[side] > core->to) {
            return false;
        }
    }
    return true;
}

// Cuts each line back to its outermost contacts. True if any changed.
static bool trim(kt_line_core *cores, kt_line_core *spans, const kt_lines *lines, const kt_contacts *contacts,
                 double tolerance, bool strict) {
    for (size_t i = 0; i < lines->count; i++) {
        spans[i] = (kt_line_core){.from = 1, .to = 0};
    }
    for (size_t i = 0; i < contacts->count; i++) {
        const kt_contact *contact = &contacts->items[i];
        for (int side = 0; side < 2 && joins_figures(contact, cores); side++) {
            kt_line_core *span = &spans[contact->lines[side]];
            span->from = fmin(span->from, contact->places[side]);
            span->to = fmax(span->to, contact->places[side]);
        }
    }
    bool changed = false;
    for (size_t i = 0; i < lines->count; i++) {
        if (!is_live(&cores[i]) || kt_curve2_is_circle(&lines->items[i].curve)) {
            continue;
        }
        const double margin = fmax(4 * SLOPPY, 2 * tolerance / kt_curve2_length(&lines->items[i].curve));
        kt_line_core span = {spans[i].from <= margin ? 0 : spans[i].from,
                             spans[i].to >= 1 - margin ? 1 : spans[i].to, cores[i].loose};
        if (cores[i].from == 0 && cores[i].to == 1) {
            span.loose = span.from > 0 && span.to < 1;
        }
        if (span.to - span.from < fmin(margin, 0.5) || (strict && span.to - span.from < 1)) {
            span.from = 1;
            span.to = 0;
        }
        changed = changed || span.from != cores[i].from || span.to != cores[i].to;
        cores[i] = span;
    }
    return changed;
}

static int largest_first(const void *a, const void *b) {
    const kt_rect first = ((const kt_outline *)a)->bounds;
    const kt_rect second = ((const kt_outline *)b)->bounds;
    const double keys[] = {kt_length2(kt_rect_size(second)) - kt_length2(kt_rect_size(first)),
                           first.low.x - second.low.x, first.low.y - second.low.y};
    const double key = keys[0] != 0 ? keys[0] : keys[1] != 0 ? keys[1] : keys[2];
    return (key > 0) - (key < 0);
}

static double length_along_border(const kt_curve2 *curve, kt_rect bounds) {
    const kt_rect inner = kt_rect_grow(bounds, -SLOPPY * kt_rect_longer_side(bounds));
    return kt_curve2_is_arc(curve) || kt_rect_meets(inner, kt_curve2_bounds(curve)) ? 0
                                                                                    : kt_curve2_length(curve);
}

static bool gather(kt_outlines *outlines, const kt_lines *lines, const kt_contacts *contacts) {
    kt_arena arena = {0};
    uint32_t *sets = KT_TAKE(&arena, uint32_t, lines->count);
    kt_outline *figures = KT_TAKE(&arena, kt_outline, lines->count);
    double *borders = KT_TAKE(&arena, double, lines->count);
    bool ok = !arena.failed;
    kt_sets_reset(sets, ok ? (uint32_t)lines->count : 0);
    for (size_t i = 0; ok && i < contacts->count; i++) {
        if (joins_figures(&contacts->items[i], outlines->cores)) {
            kt_sets_join(sets, contacts->items[i].lines[0], contacts->items[i].lines[1]);
        }
    }
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; ok && i < lines->count; i++) {
            const kt_line_core *core = &outlines->cores[i];
            const uint32_t set = kt_sets_find(sets, i);
            const kt_curve2 part = kt_curve2_part(&lines->items[i].curve, core->from, core->to);
            if (is_live(core) && pass == 0) {
                figures[set].bounds =
                    kt_rect_join(figures[set].line_count++ ? figures[set].bounds : kt_rect_empty(),
                                 kt_curve2_bounds(&part));
            } else if (is_live(core)) {
                borders[set] += length_along_border(&part, figures[set].bounds);
            }
        }
    }
    for (uint32_t i = 0; ok && i < lines->count; i++) {
        const kt_vec2 size = kt_rect_size(figures[i].bounds);
        figures[i].rectangular = borders[i] >= (1 - 4 * SLOPPY) * 2 * (size.x + size.y);
        ok =
            fmin(size.x, size.y) <= COINCIDENT * fmax(size.x, size.y) || KT_PUSH(&outlines->list, figures[i]);
    }
    if (outlines->list.count) {
        qsort(outlines->list.items, outlines->list.count, sizeof(kt_outline), largest_first);
    }
    kt_arena_free(&arena);
    return ok;
}

bool kt_outlines_find(kt_outlines *outlines, const kt_lines *lines, bool strict) {
    *outlines = (kt_outlines){.cores = KT_NEW(kt_line_core, lines->count)};
    kt_line_core *spans = KT_NEW(kt_line_core, lines->count);
    const double tolerance = COINCIDENT * kt_rect_longer_side(kt_lines_bounds(lines));
    kt_contacts contacts = {0};
    bool ok = outlines->cores && spans && kt_lines_contacts(&contacts, lines, tolerance, SLOPPY);
    for (size_t i = 0; ok && i < lines->count; i++) {
        const bool visible = lines->items[i].role == KT_LINE_VISIBLE;
        outlines->cores[i] = (kt_line_core){.from = !visible, .to = visible};
    }
    while (ok && trim(outlines->cores, spans, lines, &contacts, tolerance, strict)) {
    }
    ok = ok && gather(outlines, lines, &contacts);
    KT_LIST_FREE(&contacts);
    free(spans);
    return ok;
}

void kt_outlines_free(kt_outlines *outlines) {
    KT_LIST_FREE(&outlines->list);
    free(outlines->cores);
    outlines->cores = NULL;
}

#include "services/drawing/overlay.h"

#define PICTURE 1000.0 // pixels along the longer side
#define MARGIN 40.0
#define SURROUNDINGS 0.6 // of the views' size: more of the sheet than this would make them too small

enum {
    LEAST_WIDTH = 1080, // for the legend
    LEGEND_HEIGHT = 50
};

// Colours that people with any common colour blindness can tell apart, and unmatched lines are thicker too.
static const char STYLE[] =
    "<style>path,rect{fill:none;stroke-linecap:round}text{font:15px sans-serif;fill:#222}"
    ".aside{stroke:#bbb}.view{stroke:#888;stroke-dasharray:2 4}"
    ".visible{stroke:#0072b2;stroke-width:1.6}.hidden{stroke:#0072b2;stroke-dasharray:5 4}"
    ".omitted{stroke:#e69f00;stroke-dasharray:5 4}"
    ".unexplained{stroke:#d55e00;stroke-width:3.5}"
    ".undrawn{stroke:#cc79a7;stroke-width:3.5;stroke-dasharray:1 6}</style>\n";

static const struct {
    const char *style, *meaning;
} KINDS[] = {[KT_STRETCH_VISIBLE] = {"visible", "matched"},
             [KT_STRETCH_HIDDEN] = {"hidden", "matched, hidden"},
             [KT_STRETCH_OMITTED] = {"omitted", "hidden, left out"},
             [KT_STRETCH_UNEXPLAINED] = {"unexplained", "not on the solid"},
             [KT_STRETCH_UNDRAWN] = {"undrawn", "not on the sheet"},
             {"aside", "set aside"}};

typedef struct {
    FILE *stream;
    kt_rect shown;
    double scale;
} canvas;

// In whole hundredths of a pixel, so that no locale has a say in the decimal mark.
static void write_pixels(const canvas *on, double pixels) {
    fprintf(on->stream, " %lde-2", lround(100 * fmax(-PICTURE * PICTURE, fmin(pixels, PICTURE * PICTURE))));
}

static kt_vec2 in_pixels(const canvas *on, kt_vec2 point) {
    return (kt_vec2){MARGIN + (point.x - on->shown.low.x) * on->scale,
                     MARGIN + (on->shown.high.y - point.y) * on->scale};
}

static void write_point(const canvas *on, kt_vec2 point) {
    write_pixels(on, in_pixels(on, point).x);
    write_pixels(on, in_pixels(on, point).y);
}

static void write_curve(const canvas *on, const kt_curve2 *curve, const char *style) {
    fprintf(on->stream, "<path class=\"%s\" d=\"M", style);
    write_point(on, curve->start);
    for (int half = 1; half <= 2 && kt_curve2_is_arc(curve); half++) {
        fputs(" A", on->stream);
        write_pixels(on, curve->radius * on->scale);
        write_pixels(on, curve->radius * on->scale);
        fputs(" 0 0 0", on->stream);
        write_point(on, kt_curve2_point(curve, half / 2.0));
    }
    fputs(" L", on->stream);
    write_point(on, curve->end);
    fputs("\"/>\n", on->stream);
}

static kt_rect part_to_show(const kt_drawing *drawing) {
    kt_rect shown = kt_rect_empty();
    for (int i = 0; i < drawing->layout.count; i++) {
        shown = kt_rect_join(shown, drawing->layout.views[i].bounds);
    }
    const kt_rect most = kt_rect_grow(shown, SURROUNDINGS * kt_rect_longer_side(shown));
    for (size_t i = 0; i < drawing->sheet.lines.count; i++) {
        const kt_rect bounds = kt_curve2_bounds(&drawing->sheet.lines.items[i].curve);
        shown = kt_rect_holds(most, bounds) ? kt_rect_join(shown, bounds) : shown;
    }
    return shown;
}

static void write_views(const canvas *on, const kt_drawing *drawing) {
    const long gap = 6;
    for (int i = 0; i < drawing->layout.count; i++) {
        const kt_vec2 low = in_pixels(on, drawing->layout.views[i].bounds.low);
        const kt_vec2 high = in_pixels(on, drawing->layout.views[i].bounds.high);
        fprintf(on->stream,
                "<rect class=\"view\" x=\"%ld\" y=\"%ld\" width=\"%ld\" height=\"%ld\"/><text x=\"%ld\" "
                "y=\"%ld\">%s</text>\n",
                lround(low.x) - gap, lround(high.y) - gap, lround(high.x - low.x) + 2 * gap,
                lround(low.y - high.y) + 2 * gap, lround(low.x) - gap, lround(high.y) - 2 * gap,
                kt_drawing_answer(drawing)->view_names[i]);
    }
}

static void write_legend(FILE *stream, const kt_drawing *drawing, long top) {
    fprintf(stream, "<rect y=\"%ld\" width=\"100%%\" height=\"%d\" style=\"fill:#f4f4f4\"/>\n", top,
            LEGEND_HEIGHT);
    fprintf(stream, "<text x=\"12\" y=\"%ld\" style=\"font-weight:bold\">%s, %s angle</text>\n", top + 19,
            kt_drawing_is_ambiguous(drawing)  ? "Verified but ambiguous"
            : kt_drawing_is_verified(drawing) ? "Verified"
                                              : "Not verified",
            kt_drawing_answer(drawing)->first_angle ? "first" : "third");
    for (size_t i = 0; i < KT_COUNT_OF(KINDS); i++) {
        const size_t left = 12 + i * (LEAST_WIDTH / KT_COUNT_OF(KINDS));
        fprintf(stream,
                "<g class=\"legend\"><path class=\"%s\" d=\"M%zu %ldh28\"/><text x=\"%zu\" "
                "y=\"%ld\">%s</text></g>\n",
                KINDS[i].style, left, top + 36, left + 36, top + 41, KINDS[i].meaning);
    }
}

bool kt_overlay_write(const char *path, const kt_drawing *drawing, kt_error *error) {
    kt_output output;
    if (!kt_output_open(&output, path, error)) {
        return false;
    }
    canvas on = {output.stream, part_to_show(drawing), 0};
    on.scale = PICTURE / kt_rect_longer_side(on.shown);
    const long width = lround(fmax(LEAST_WIDTH, kt_rect_size(on.shown).x * on.scale + 2 * MARGIN));
    const long height = lround(kt_rect_size(on.shown).y * on.scale + 2 * MARGIN);
    fprintf(
        on.stream,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%ld\" height=\"%ld\" viewBox=\"0 0 %ld %ld\">\n%s"
        "<rect width=\"100%%\" height=\"100%%\" style=\"fill:#fff\"/>\n",
        width, height + LEGEND_HEIGHT, width, height + LEGEND_HEIGHT, STYLE);
    for (size_t i = 0; i < drawing->sheet.lines.count; i++) {
        write_curve(&on, &drawing->sheet.lines.items[i].curve, "aside");
    }
    const kt_comparison *comparison = &kt_drawing_answer(drawing)->comparison;
    for (kt_stretch_kind kind = KT_STRETCH_VISIBLE; kind <= KT_STRETCH_UNDRAWN; kind++) {
        for (size_t i = 0; i < comparison->stretches.count; i++) {
            if (comparison->stretches.items[i].kind == kind) {
                write_curve(&on, &comparison->stretches.items[i].curve, KINDS[kind].style);
            }
        }
    }
    write_views(&on, drawing);
    write_legend(on.stream, drawing, height);
    fputs("</svg>\n", on.stream);
    return kt_output_commit(&output, error);
}

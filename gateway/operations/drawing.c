#include "common/core/file.h"
#include "gateway/plan/plan.h"
#include "gateway/plan/table.h"
#include "katachi/v1/drawing.pb-c.h"

#define SOLID_FORMATS "step stl ply obj off 3mf scad png"
#define FURTHER(number)                                                                                      \
    { "output_" #number, SOLID_FORMATS, .help = NULL }

enum {
    MOST_SOLIDS = 16, // that --all writes; each has a port below
    MOST_ROWS = 10
};

// --all writes part.step, part-2.step and so on.
static bool add_further_outputs(kt_plan *plan, kt_step *step, kt_error *error) {
    const kt_target *first = kt_step_output(step, "output");
    if (!KT_AS(drawing_parameters, step->parameters)->all || !first || !first->path) {
        return true;
    }
    const char *path = first->path;
    const char *extension = kt_path_extension(path);
    for (int number = 2; number <= MOST_SOLIDS; number++) {
        const char *port = kt_arena_print(&plan->arena, "output_%d", number);
        const char *own =
            kt_arena_print(&plan->arena, "%.*s-%d.%s", (int)(extension - path) - 1, path, number, extension);
        if (!kt_step_output(step, port) && !kt_plan_add_output(plan, step, port, own, error)) {
            return false;
        }
    }
    return true;
}

static const char *angle_text(Katachi__V1__ProjectionAngle angle) {
    return angle == KATACHI__V1__PROJECTION_ANGLE__PROJECTION_ANGLE_FIRST ? "first angle" : "third angle";
}

static const char *method_text(Katachi__V1__DrawingMethod method) {
    return method == KATACHI__V1__DRAWING_METHOD__DRAWING_METHOD_RULES ? "the published rules"
           : method == KATACHI__V1__DRAWING_METHOD__DRAWING_METHOD_SEARCH
               ? "search"
               : "none; this is the box that the views fill";
}

static void add_unmatched(kt_table *table, const Katachi__V1__DrawingResult *result) {
    for (size_t i = 0; i < result->n_unmatched && i < MOST_ROWS; i++) {
        const Katachi__V1__UnmatchedLine *line = result->unmatched[i];
        if (line->n_start == 2 && line->n_end == 2) {
            kt_table_row(table, "%s\t%s view, (%.6g, %.6g) to (%.6g, %.6g)",
                         line->undrawn ? "not drawn" : "unexplained", line->view, line->start[0],
                         line->start[1], line->end[0], line->end[1]);
        }
    }
    if (result->n_unmatched > MOST_ROWS) {
        kt_table_row(table, "\tand %zu shorter; --json lists them", result->n_unmatched - MOST_ROWS);
    }
}

static void print(FILE *stream, const ProtobufCMessage *message) {
    const Katachi__V1__DrawingResult *result = KT_AS(drawing_result, message);
    kt_table table = {0};
    const char *views = "";
    for (size_t i = 0; i < result->n_views; i++) {
        views = kt_arena_print(&table.arena, "%s%s%s", views, i ? ", " : "", result->views[i]->name);
    }
    size_t primitives = 0;
    for (size_t i = 0; i < result->n_tree; i++) {
        primitives += result->tree[i]->n_transform > 0;
    }
    kt_table_row(&table, "views\t%s; %s", views, angle_text(result->angle));
    kt_table_row(&table, "method\t%s", method_text(result->method));
    const Katachi__V1__Box *box = result->bounds;
    if (box && box->n_low == 3 && box->n_high == 3) {
        kt_table_row(&table, "solid\t%.4g x %.4g x %.4g mm, %.*f mm3, %u face%s, %zu primitive%s",
                     box->high[0] - box->low[0], box->high[1] - box->low[1], box->high[2] - box->low[2],
                     kt_decimals_for(result->volume), result->volume, result->face_count,
                     kt_plural(result->face_count), primitives, kt_plural(primitives));
    }
    if (result->verified) {
        kt_table_row(&table, "verified\tits projection matches the sheet within %.2g mm", result->tolerance);
    } else {
        kt_table_row(&table, "NOT verified\tit explains %.1f%% of the lines", 100 * result->matched);
    }
    if (result->ambiguous) {
        kt_table_row(&table, "AMBIGUOUS\t%s",
                     result->n_solutions > 1 ? "another solid matches too; --all writes them"
                                             : "another solid cannot be ruled out");
    }
    for (size_t i = 1; i < result->n_solutions; i++) {
        const Katachi__V1__DrawnSolid *other = result->solutions[i];
        kt_table_row(&table, "solid %zu\t%.*f mm3, %u faces, %s%s%s", i + 1, kt_decimals_for(other->volume),
                     other->volume, other->face_count, angle_text(other->angle), *other->file ? ": " : "",
                     other->file);
    }
    add_unmatched(&table, result);
    for (size_t i = 0; i < result->n_notes; i++) {
        kt_table_row(&table, "note\t%s", result->notes[i]);
    }
    kt_table_print(&table, stream, "");
}

const kt_operation kt_operation_drawing = {
    .name = "drawing",
    .service = "drawing",
    .summary = "Make a solid from the views of a DXF drawing, and verify it against them",
    .example = "katachi drawing sheet.dxf -o part.step --overlay check.svg",
    .parameters = KT_DESCRIPTOR(drawing_parameters),
    .result = KT_DESCRIPTOR(drawing_result),
    .inputs = {{"sheet", "dxf", .help = "a DXF drawing, or one for each view: front, top, right",
                .many = true}},
    .outputs = {{"output", SOLID_FORMATS, .help = "the solid"},
                {"overlay", "svg",
                 .help = "the sheet, with the views found and the lines matched and unmatched"},
                FURTHER(2),
                FURTHER(3),
                FURTHER(4),
                FURTHER(5),
                FURTHER(6),
                FURTHER(7),
                FURTHER(8),
                FURTHER(9),
                FURTHER(10),
                FURTHER(11),
                FURTHER(12),
                FURTHER(13),
                FURTHER(14),
                FURTHER(15),
                FURTHER(16)},
    .options = {{"all", NULL, .help = "write every solid that matches, as OUT.step, OUT-2.step, ..."},
                {"angle", "first|third", .help = "the projection (default: found from the lines)"},
                {"scale", "DRAWN:REAL", .help = "as in the title block, such as 1:2 (default: 1:1)"},
                {"layers", "NAMES", .help = "the only layers that hold the part, with commas between"},
                {"hidden_layers", "NAMES", .help = "layers whose lines are hidden lines"},
                {"ignore_layers", "NAMES", .help = "layers to set aside"},
                {"time_limit", "SECONDS", .help = "for the search (default: 20)"}},
    .units_help = "of the drawing, whatever it states: mm, cm, m, um, in or ft",
    .converts_to = KT_KIND_STEP,
    .memory_factor = 20,
    .recipe = add_further_outputs,
    .print = print,
};

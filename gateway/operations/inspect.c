#include <math.h>

#include "common/messaging/task_inspection.h"
#include "common/viewer/display.h"
#include "gateway/operations/inspection_text.h"
#include "gateway/plan/plan.h"
#include "katachi/v1/convert.pb-c.h"

#define KINDS_SCAN KT_KINDS_MESH " " KT_KIND_POINTS

// A freeform face is measured by its triangles, so these must lie well within the tolerance of it.
static const double CHORD_PER_TOLERANCE = 0.1;
static const double FINEST_CHORD = 0.002;
static const double PLAN_CHORD = 0.005; // a plan may hold one face tighter than the tolerance

extern const kt_operation kt_operation_import, kt_operation_inspect, kt_operation_batch;

// The record has the hash of the user's own file, not of what is made from it.
static bool keep_original(kt_step *step, const char *port, const char *original_port, const char *taken_as_is,
                          kt_error *error) {
    kt_source source = *kt_step_input(step, port);
    source.port = original_port;
    return source.step || source.failure || kt_word_listed(taken_as_is, source.kind) ||
           kt_step_add_input(step, source, error);
}

static bool prepare_one(kt_plan *plan, kt_step *step, kt_error *error) {
    if (!keep_original(step, "scans", "scan_file", KINDS_SCAN, error) ||
        !keep_original(step, "nominal", "nominal_file", KT_KIND_REGIONS, error)) {
        return false;
    }
    kt_source *nominal = kt_step_input(step, "nominal");
    if (nominal->step || nominal->failure || !kt_same(nominal->kind, KT_KIND_STEP)) {
        return true;
    }
    if (!kt_plan_convert(plan, nominal, &kt_operation_import, KT_KIND_REGIONS, error)) {
        return false;
    }
    const double tolerance = KT_AS(inspect_parameters, step->parameters)->tolerance;
    const double for_tolerance =
        tolerance > 0 ? fmax(FINEST_CHORD, CHORD_PER_TOLERANCE * tolerance) : INFINITY;
    const double chord = fmin(for_tolerance, kt_step_input(step, "plan") ? PLAN_CHORD : INFINITY);
    Katachi__V1__ConvertParameters *fineness = KT_AS(convert_parameters, nominal->step->parameters);
    fineness->chord = fineness->chord > 0 ? fmin(fineness->chord, chord) : chord;
    return true;
}

// Returns the step that inspects this scan alone.
static kt_step *add_single(kt_plan *plan, const kt_step *batch, kt_source scan, kt_error *error) {
    kt_step *single = kt_plan_add_step(plan, &kt_operation_inspect, NULL, error);
    scan.in_folder = false;
    bool done = single && kt_step_add_input(single, scan, error);
    for (size_t i = 0; done && i < batch->inputs.count; i++) {
        done = kt_same(batch->inputs.items[i].port, "scans") ||
               kt_step_add_input(single, batch->inputs.items[i], error);
    }
    if (!done) {
        return NULL;
    }
    single->parameters = batch->parameters;
    return single;
}

static bool prepare_batch(kt_plan *plan, kt_step *step, kt_error *error) {
    if (kt_step_output(step, "output") || kt_step_output(step, "result") || kt_step_output(step, "display")) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "a colour map is of one scan; inspect that scan alone, or leave out -o");
    }
    for (size_t i = 0; i < step->inputs.count; i++) {
        const kt_source scan = step->inputs.items[i];
        if (kt_same(scan.port, "scans")) {
            kt_step *single = add_single(plan, step, scan, error);
            if (!single) {
                return false;
            }
            step->inputs.items[i] =
                (kt_source){.port = "scans", .name = scan.name, .step = single, .output = "result"};
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < step->inputs.count; i++) {
        if (kt_same(step->inputs.items[i].port, "scans")) {
            step->inputs.items[kept++] = step->inputs.items[i];
        }
    }
    step->inputs.count = kept;
    step->operation = &kt_operation_batch;
    return true;
}

static bool recipe(kt_plan *plan, kt_step *step, kt_error *error) {
    const double tolerance = KT_AS(inspect_parameters, step->parameters)->tolerance;
    if (!(tolerance > 0) && (tolerance != 0 || !kt_step_input(step, "plan"))) {
        return KT_FAIL(error, KT_ERROR_INPUT, "inspect needs a --tolerance above 0, or a --plan");
    }
    // A folder is a batch however few it holds, so that a script always gets the same kind of result.
    size_t scans = 0;
    bool folder = false;
    for (size_t i = 0; i < step->inputs.count; i++) {
        scans += kt_same(step->inputs.items[i].port, "scans");
        folder |= step->inputs.items[i].in_folder;
    }
    return scans > 1 || folder ? prepare_batch(plan, step, error) : prepare_one(plan, step, error);
}

const kt_operation kt_operation_inspect = {
    .name = "inspect",
    .service = "comparison",
    .summary = "Pass or fail scans against their nominal",
    .example = "katachi inspect scan.stl --nominal part.step --tolerance 0.1 --report report.html",
    .parameters = KT_DESCRIPTOR(inspect_parameters),
    .result = KT_DESCRIPTOR(inspect_result),
    .inputs =
        {
            {"scans", KINDS_SCAN,
             .help = "meshes or point clouds in any pose, or a folder; several make a batch", .many = true,
             .tolerant = true},
            {"nominal", KT_KIND_REGIONS, .help = "the part as designed: STEP, a mesh, a drawing or a model",
             .by_flag = true},
            {"plan", KT_KIND_ANY, .help = "characteristics and limits, from `katachi plan`", .by_flag = true,
             .optional = true},
            {"scan_file", KT_KIND_ANY, .hidden = true},
            {"nominal_file", KT_KIND_ANY, .hidden = true},
        },
    .outputs =
        {
            {"report", "html", .help = "the report, which opens offline"},
            {"csv", "csv", .help = "the characteristics and findings, for a spreadsheet"},
            {"output", "ply png", .help = "the deviation in colour: on the aligned scan, or as a picture"},
            {"result", KT_KIND_INSPECTION, .help = NULL},
            {"display", KT_KIND_DISPLAY, .help = NULL},
        },
    .options =
        {
            {"tolerance", "MM", .help = "how far the surface and each size may be out, either way"},
            {"datums", "A,B,C", .help = "align by these faces, not by best fit"},
            {"edge_band", "MM",
             .help = "how far the scanner rounds a sharp edge; by default two point spacings"},
            {"fixture_height", "MM", .help = "set aside excess that rises above this, as a clamp does"},
            {"min_coverage", "PERCENT",
             .help = "of the surface and the characteristics that a pass must see; by default 25"},
            {"complete", NULL, .help = "pass only if every characteristic is measured"},
        },
    .memory_factor = 5,
    .recipe = recipe,
    .print = kt_print_inspection,
};

const kt_operation kt_operation_batch = {
    .name = "batch",
    .service = "comparison",
    .summary = "Sum up the inspections of several scans",
    .parameters = KT_DESCRIPTOR(inspect_parameters),
    .result = KT_DESCRIPTOR(batch_result),
    .inputs = {{"scans", KT_KIND_INSPECTION, .help = "the results of inspect", .many = true,
                .tolerant = true}},
    .outputs = {{"report", "html", .help = "the report"},
                {"csv", "csv", .help = "every value, for a spreadsheet"}},
    .print = kt_print_batch,
};

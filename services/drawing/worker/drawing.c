#include "common/cad/shape_regions.h"
#include "common/core/folder.h"
#include "common/formats/mesh_read.h"
#include "common/formats/mesh_write.h"
#include "common/render/render.h"
#include "services/drawing/overlay.h"
#include "services/drawing/scad.h"
#include "services/drawing/worker/handlers.h"
#include "services/drawing/worker/result.h"

#define MOST_SECONDS 86400.0

// Whether the solid is wanted by another step alone, as when a drawing is given where a part is expected.
static bool is_converting(const kt_task *task) {
    const kt_task_output *output = kt_task_output_of(task, "output");
    return output && !*output->name;
}

static bool read_options(kt_drawing_options *options, kt_task *task, kt_error *error) {
    const Katachi__V1__DrawingParameters *given = KT_AS(drawing_parameters, task->parameters);
    const char *units = task->inputs[0].units;
    *options = kt_drawing_defaults();
    options->angle = given->angle == KATACHI__V1__PROJECTION_ANGLE__PROJECTION_ANGLE_FIRST ? KT_ANGLE_FIRST
                     : given->angle == KATACHI__V1__PROJECTION_ANGLE__PROJECTION_ANGLE_THIRD
                         ? KT_ANGLE_THIRD
                         : KT_ANGLE_DETECT;
    options->layers = (kt_layer_choice){
        .only = given->layers, .hidden = given->hidden_layers, .ignored = given->ignore_layers};
    options->all = given->all;
    options->progress = task->progress;
    options->unit.overrides = !is_converting(task); // there, --units may be meant for a scan
    if (!(given->time_limit >= 0 && given->time_limit <= MOST_SECONDS)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "--time-limit: %g is out of range; give up to %g seconds",
                       given->time_limit, MOST_SECONDS);
    }
    options->seconds = given->time_limit > 0 ? given->time_limit : options->seconds;
    return kt_scale_parse(&options->scale, given->scale, error) &&
           (!*units || kt_unit_parse(&options->unit.size, units, error));
}

static bool write_solid(kt_task *task, const kt_task_output *output, const kt_answer *answer,
                        kt_error *error) {
    const char *sheet = kt_path_name(task->inputs[0].name);
    const kt_format format = kt_format_of_name(output->path);
    if (format == KT_FORMAT_STEP) {
        return kt_shape_write_step(answer->shape, output->path, sheet, error);
    }
    if (format == KT_FORMAT_SCAD) {
        return kt_scad_write(output->path, &answer->tree,
                             kt_arena_print(&task->arena, "%s, in millimetres, from %s",
                                            kt_answer_matches(answer) ? "Verified" : "NOT verified", sheet),
                             error);
    }
    kt_manifold manifold = {0};
    kt_regions regions = {0};
    const bool ok =
        kt_shape_to_regions(&manifold, &regions, answer->shape, (kt_fineness){0}, error) &&
        (format == KT_FORMAT_PNG ? kt_render_regions_png(output->path, &manifold.mesh, &regions, error)
                                 : kt_mesh_write(output->path, format, &manifold.mesh, NULL, error));
    kt_regions_free(&regions);
    kt_manifold_free(&manifold);
    return ok;
}

static bool write_outputs(kt_task *task, Katachi__V1__DrawingResult *result, const kt_drawing *drawing,
                          kt_error *error) {
    const kt_task_output *overlay = kt_task_output_of(task, "overlay");
    const kt_answer *answers = kt_drawing_answer(drawing);
    task->outputs_optional = true;
    for (size_t i = 0; i == 0 || i < result->n_solutions; i++) {
        const kt_task_output *output =
            kt_task_output_of(task, i ? kt_arena_print(&task->arena, "output_%zu", i + 1) : "output");
        if (output && !write_solid(task, output, &answers[i], error)) {
            return false;
        }
        if (output && result->n_solutions) {
            result->solutions[i]->file = (char *)output->name;
        }
    }
    return !overlay || kt_overlay_write(overlay->path, drawing, error);
}

// A part is never measured against a solid that its drawing does not show.
static bool state_doubts(kt_task *task, const Katachi__V1__DrawingResult *result, const kt_drawing *drawing,
                         kt_error *error) {
    const char *name = task->inputs[0].name;
    if (!result->verified && is_converting(task)) {
        return KT_FAIL(
            error, KT_ERROR_INPUT,
            "%s: no solid matches this drawing; `katachi drawing --overlay` shows the lines at fault", name);
    }
    if (!result->verified) {
        KT_TASK_CAVEAT(task, "%s: not verified: the nearest solid leaves %zu line%s unmatched; %s", name,
                       result->n_unmatched, result->n_unmatched == 1 ? "" : "s",
                       result->timed_out ? "the time ran out, so raise --time-limit"
                                         : "--overlay OUT.svg shows them");
    } else if (drawing->sheet.gap.code) {
        KT_TASK_CAVEAT(task, "%s: %s", name, drawing->sheet.gap.message);
    } else if (result->ambiguous && is_converting(task)) {
        KT_TASK_CAVEAT(task, "%s: %s, and the simplest was used; `katachi drawing --all` %s", name,
                       result->n_solutions > 1 ? "more than one solid matches this drawing"
                                               : "another solid may match this drawing",
                       result->n_solutions > 1 ? "writes them" : "says why");
    } else if (!result->ambiguous && (result->timed_out || drawing->solutions.obstacle.code)) {
        KT_TASK_CAVEAT(task, "%s: the solid matches, but the search for another did not finish; %s", name,
                       result->timed_out ? "raise --time-limit" : drawing->solutions.obstacle.message);
    }
    return true;
}

bool kt_handle_drawing(kt_task *task, kt_error *error) {
    Katachi__V1__DrawingResult *result = KT_AS(drawing_result, task->result);
    const size_t count = task->input_count;
    kt_dxf *files = KT_TASK_TAKE(task, kt_dxf, count);
    const char **names = KT_TASK_TAKE(task, const char *, count);
    kt_drawing_options options;
    kt_drawing drawing = {0};
    bool ok = (count > 0 || KT_FAIL(error, KT_ERROR_INPUT, "no drawing was given; name a DXF file")) &&
              read_options(&options, task, error);
    for (size_t i = 0; ok && i < count; i++) {
        names[i] = task->inputs[i].name;
        ok = kt_dxf_read(&files[i], task->inputs[i].path, names[i], error);
    }
    ok = ok && kt_drawing_solve(&drawing, files, names, count, &options, error);
    if (ok) {
        kt_fill_drawing_result(task, result, &drawing);
        ok = state_doubts(task, result, &drawing, error) && write_outputs(task, result, &drawing, error);
    }
    kt_drawing_free(&drawing);
    for (size_t i = 0; i < count; i++) {
        kt_dxf_free(&files[i]);
    }
    return ok;
}

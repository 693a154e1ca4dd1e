#include "services/field/worker/parts.h"

#include "common/formats/regions_file.h"
#include "common/geometry/measures.h"

// A cusp where two curved faces touch is thinner than any cell, and is reported without failing the command.
#define TOLERABLE_MISSED_SHARE 0.005

static bool read_faceted(kt_faceted *faceted, const kt_task_input *input, kt_error *error) {
    kt_mesh_source source;
    kt_format format = KT_FORMAT_UNKNOWN;
    if (!kt_task_mesh_source(&source, input, error) ||
        !kt_format_of_file(&format, input->path, input->name, error)) {
        return false;
    }
    if (format != KT_FORMAT_REGIONS) {
        return kt_manifold_read(&faceted->manifold, NULL, source, error);
    }
    kt_regions regions = {0};
    bool ok = kt_regions_read(&faceted->manifold, &regions, input->path, input->name, error);
    // The edges of a STEP file may lie off its faces by as much as a scan's vertices do.
    if (ok && (kt_format_of_name(input->name) == KT_FORMAT_STEP || kt_regions_are_computed(&regions))) {
        ok = kt_faceted_compare_with_faces(faceted, &regions) || KT_FAIL_MEMORY(error);
    }
    kt_regions_free(&regions);
    return ok;
}

// Only among the task's files: a model's path is a name here, and is never opened.
static bool read_import(kt_task_part *part, const kt_task *task, const char *port, size_t number,
                        kt_error *error) {
    const kt_model_import *import = &part->model.imports.items[number];
    for (size_t i = 0; i < task->input_count; i++) {
        if (kt_same(task->inputs[i].port, port) && kt_same(task->inputs[i].name, import->path)) {
            return read_faceted(&part->imports[number], &task->inputs[i], error);
        }
    }
    (void)KT_MODEL_FAIL(error, import->place,
                        "the file '%s' was not sent with the model; add it to the input '%s' under that name",
                        import->path, port);
    kt_error_prefix(error, "%s", part->name);
    return false;
}

bool kt_task_part_read(kt_task_part *part, kt_task *task, const char *port, const char *imports_port,
                       kt_error *error) {
    const kt_task_input *input = kt_task_input_of(task, port);
    *part = (kt_task_part){.name = input->name};
    kt_format format = KT_FORMAT_UNKNOWN;
    kt_progress_report(task->progress, "reading", 0);
    if (!kt_format_of_file(&format, input->path, input->name, error)) {
        return false;
    }
    part->is_model = format == KT_FORMAT_SCAD;
    if (part->is_model && !kt_model_read(&part->model, input->path, input->name, error)) {
        return false;
    }
    part->import_count = part->is_model ? part->model.imports.count : 1;
    part->imports = KT_TASK_TAKE(task, kt_faceted, part->import_count);
    if (!part->is_model) {
        part->root = KT_TASK_TAKE(task, kt_model_node, 1);
        part->root->kind = KT_MODEL_IMPORT;
        return read_faceted(part->imports, input, error);
    }
    part->root = part->model.root;
    bool ok = true;
    for (size_t i = 0; ok && i < part->import_count; i++) {
        ok = read_import(part, task, imports_port, i, error);
    }
    return ok;
}

void kt_task_part_free(kt_task_part *part) {
    for (size_t i = 0; i < part->import_count; i++) {
        kt_faceted_free(&part->imports[i]);
    }
    kt_model_free(&part->model);
    *part = (kt_task_part){0};
}

static bool mesh_model(kt_faceted *faceted, kt_task *task, const kt_task_part *part, double cell,
                       kt_error *error) {
    kt_figure figure;
    kt_contour contour;
    if (!kt_figure_build_meshed(&figure, &contour,
                                &(kt_figure_source){part->root, part->imports, cell, true, task->progress},
                                error)) {
        kt_error_prefix(error, "%s", part->name);
        return false;
    }
    const Katachi__V1__MissedFeatures *missed = kt_task_missed(task, part->name, &contour, figure.cell);
    if (missed && !task->caveat) {
        KT_TASK_CAVEAT(
            task, "%s: a wall or gap at (%g, %g, %g) is thinner than the cell of %g mm, and was not measured",
            part->name, missed->point[0], missed->point[1], missed->point[2], figure.cell);
    }
    return kt_figure_to_faceted(faceted, &figure, &contour, error);
}

bool kt_task_faceted(kt_faceted *faceted, kt_task *task, const char *port, const char *imports_port,
                     double cell, kt_error *error) {
    kt_task_part part;
    bool ok = kt_task_part_read(&part, task, port, imports_port, error);
    if (ok && part.is_model) {
        ok = mesh_model(faceted, task, &part, cell, error);
    } else if (ok) {
        *faceted = part.imports[0];
        part.import_count = 0;
    }
    kt_task_part_free(&part);
    return ok;
}

Katachi__V1__MissedFeatures *kt_task_missed(kt_task *task, const char *name, const kt_contour *contour,
                                            double cell) {
    if (!kt_contour_lacks_features(contour)) {
        return NULL;
    }
    Katachi__V1__MissedFeatures *missed = KT_TASK_NEW(task, missed_features);
    const kt_vec3 point = contour->strays.items[0];
    missed->area = (double)contour->strays.count * cell * cell;
    missed->distance = contour->furthest_stray;
    KT_TASK_SET_POINT(task, missed, point, point);
    if (missed->area > TOLERABLE_MISSED_SHARE * kt_mesh_measure(&contour->mesh).area) {
        KT_TASK_CAVEAT(task,
                       "%s: the mesh lacks walls or gaps thinner than the cell of %g mm, as at (%g, %g, %g); "
                       "use a smaller --cell",
                       name, cell, point.x, point.y, point.z);
    }
    return missed;
}

Katachi__V1__ClosedHoles *kt_task_holes(kt_task *task, kt_holes holes) {
    if (holes.count == 0) {
        return NULL;
    }
    Katachi__V1__ClosedHoles *message = KT_TASK_NEW(task, closed_holes);
    message->count = holes.count;
    message->area = holes.area;
    return message;
}

bool kt_check_length(double length, const char *name, bool signed_ok, kt_error *error) {
    return (fabs(length) <= KT_MODEL_LARGEST_NUMBER && (signed_ok || length >= 0)) ||
           KT_FAIL(error, KT_ERROR_INPUT, "the %s is %g; give a length of %s %g mm", name, length,
                   signed_ok ? "up to" : "0 to", KT_MODEL_LARGEST_NUMBER);
}

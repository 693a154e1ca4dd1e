#include "gateway/operations/model_inputs.h"

#include <sys/stat.h>

#include "common/formats/model.h"
#include "common/formats/text.h"
#include "gateway/plan/table.h"
#include "katachi/v1/convert.pb-c.h"

// Degrees a facet. It keeps a bore of radius 10 within 0.002 mm.
#define STEP_FACET_ANGLE 2.0
#define LEAST_SHOWN_UNCERTAINTY 0.00005 // less would print as 0

// As in OpenSCAD, relative to the model's folder. A model saved on Windows may have backslashes.
static const char *resolve(kt_arena *arena, const char *model_path, const char *import) {
    const char *slash = strrchr(model_path, '/');
    const int folder = slash && import[0] != '/' ? (int)(slash + 1 - model_path) : 0;
    char *path = kt_arena_print(arena, "%.*s%s", folder, model_path, import);
    struct stat status;
    if (stat(path, &status) != 0 && !arena->failed) {
        for (char *c = strchr(path + folder, '\\'); c; c = strchr(c, '\\')) {
            *c = '/';
        }
    }
    return path;
}

static bool check_import(const char *path, const char *name, kt_error *error) {
    struct stat status;
    if (stat(path, &status) == 0) {
        return !S_ISDIR(status.st_mode) ||
               KT_FAIL(error, KT_ERROR_INPUT, "%s: is a folder; import one file", name);
    }
    return kt_is_unicode((kt_bytes){name, strlen(name)}) ||
           KT_FAIL(error, KT_ERROR_INPUT,
                   "the imported file's name is in a legacy code page, and is not found; save the model as "
                   "UTF-8");
}

static bool add_imports(kt_plan *plan, kt_step *step, kt_source source, const char *port, kt_error *error) {
    kt_model model;
    if (!kt_model_read(&model, source.path, source.name, error)) {
        return false;
    }
    bool ok = true;
    for (size_t i = 0; ok && i < model.imports.count; i++) {
        const char *name = kt_arena_print(&plan->arena, "%s", model.imports.items[i].path);
        const char *path = resolve(&plan->arena, source.path, name);
        ok = check_import(path, name, error) &&
             kt_plan_add_file(plan, step, port, path, name, source.units, error);
        if (!ok) {
            kt_model_locate(error, model.imports.items[i].place);
            kt_error_prefix(error, "%s", source.name);
        }
    }
    kt_model_free(&model);
    return ok;
}

static bool add_listed_imports(kt_step *step, kt_source model, const char *port, kt_error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < model.import_count; i++) {
        kt_source import = model.imports[i];
        import.port = port;
        ok = kt_step_add_input(step, import, error);
    }
    return ok;
}

// In a step of its own: a shared one would change what other steps of a pipeline get.
static bool import_finely(kt_plan *plan, kt_source *source, kt_error *error) {
    const kt_operation *import = kt_operation_find("import", error);
    kt_step *step = import ? kt_plan_add_step(plan, import, NULL, error) : NULL;
    if (!step) {
        return false;
    }
    KT_AS(convert_parameters, step->parameters)->angle = STEP_FACET_ANGLE;
    kt_source file = *source;
    file.port = import->inputs[0].name;
    *source = (kt_source){.port = source->port, .name = source->name, .step = step};
    return kt_step_add_input(step, file, error);
}

static bool is_file_of_kind(const kt_source *source, const char *kind) {
    return source && !source->step && source->kind && kt_same(source->kind, kind);
}

bool kt_add_model_inputs(kt_plan *plan, kt_step *step, kt_error *error) {
    for (const kt_input_port *port = step->operation->inputs; port->name; port++) {
        const kt_source *source = kt_step_input(step, port->name);
        if (port[1].hidden && is_file_of_kind(source, KT_KIND_MODEL) &&
            !(source->path ? add_imports(plan, step, *source, port[1].name, error)
                           : add_listed_imports(step, *source, port[1].name, error))) {
            return false;
        }
    }
    for (size_t i = 0; i < step->inputs.count; i++) {
        if (is_file_of_kind(&step->inputs.items[i], KT_KIND_STEP) &&
            !import_finely(plan, &step->inputs.items[i], error)) {
            return false;
        }
    }
    return true;
}

void kt_print_holes(FILE *stream, const Katachi__V1__ClosedHoles *holes) {
    if (holes) {
        fprintf(stream, "Closed %u hole%s in the scan with %.4g mm2 of flat patches\n", holes->count,
                kt_plural(holes->count), holes->area);
    }
}

void kt_print_uncertainty(FILE *stream, double uncertainty) {
    if (uncertainty >= LEAST_SHOWN_UNCERTAINTY) {
        fprintf(stream, "Faceting and rounding may have changed that by %.4f mm\n", uncertainty);
    }
}

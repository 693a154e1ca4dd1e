// Stating a plan: steps, inputs and outputs.
#include "gateway/plan/plan.h"

#include <ctype.h>

#include "common/core/file.h"
#include "common/core/folder.h"
#include "common/messaging/json.h"
#include "gateway/plan/kinds.h"

void kt_plan_free(kt_plan *plan) {
    for (size_t i = 0; i < plan->steps.count; i++) {
        KT_LIST_FREE(&plan->steps.items[i]->inputs);
        KT_LIST_FREE(&plan->steps.items[i]->outputs);
    }
    KT_LIST_FREE(&plan->steps);
    json_decref(plan->names);
    json_decref(plan->conversions);
    kt_arena_free(&plan->arena);
    *plan = (kt_plan){0};
}

kt_step *kt_plan_find_step(const kt_plan *plan, const char *name) {
    const json_t *index = json_object_get(plan->names, name);
    return index ? plan->steps.items[json_integer_value(index)] : NULL;
}

kt_step *kt_plan_add_step(kt_plan *plan, const kt_operation *operation, const char *name, kt_error *error) {
    if (name && kt_plan_find_step(plan, name)) {
        kt_error_set(error, KT_ERROR_INPUT, "two steps are named '%s'; rename one", name);
        return NULL;
    }
    if (plan->steps.count >= KT_MOST_STEPS) {
        kt_error_set(error, KT_ERROR_INPUT, "the job has over %d steps; split it", KT_MOST_STEPS);
        return NULL;
    }
    const bool automatic = !name;
    name = name ? name : operation->name;
    for (size_t number = plan->steps.count + 1; kt_plan_find_step(plan, name) && !plan->arena.failed;
         number++) {
        name = kt_arena_print(&plan->arena, "%s-%zu", operation->name, number);
    }
    plan->names = plan->names ? plan->names : json_object();
    kt_step *step = KT_TAKE(&plan->arena, kt_step, 1);
    ProtobufCMessage *parameters = kt_message_new(&plan->arena, operation->parameters);
    if (!step || plan->arena.failed || !KT_PUSH(&plan->steps, step) ||
        json_object_set_new_nocheck(plan->names, name, json_integer((json_int_t)plan->steps.count - 1)) !=
            0) {
        (void)KT_FAIL_MEMORY(error);
        return NULL;
    }
    *step = (kt_step){.name = name, .operation = operation, .parameters = parameters, .automatic = automatic};
    return step;
}

static bool is_given(json_t *parameters, const char *field) {
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(parameters, name, value) {
        if (kt_json_same_name(name, field) && !json_is_null(value)) {
            return true;
        }
    }
    return false;
}

bool kt_plan_set_parameters(kt_plan *plan, kt_step *step, json_t *parameters, kt_error *error) {
    ProtobufCMessage *message =
        kt_message_from_json(&plan->arena, step->operation->parameters, parameters, error);
    if (!message) {
        return false;
    }
    step->parameters = message;
    for (const kt_option *option = step->operation->options; option->field; option++) {
        if (option->required && !is_given(parameters, option->field)) {
            return KT_FAIL(error, KT_ERROR_INPUT, "%s needs '%s': %s", step->operation->name, option->field,
                           option->help);
        }
    }
    return true;
}

bool kt_step_add_input(kt_step *step, kt_source source, kt_error *error) {
    return KT_PUSH(&step->inputs, source) || KT_FAIL_MEMORY(error);
}

kt_source *kt_step_input(const kt_step *step, const char *port) {
    for (size_t i = 0; i < step->inputs.count; i++) {
        if (kt_same(step->inputs.items[i].port, port)) {
            return &step->inputs.items[i];
        }
    }
    return NULL;
}

kt_target *kt_step_output(const kt_step *step, const char *port) {
    for (size_t i = 0; i < step->outputs.count; i++) {
        if (kt_same(step->outputs.items[i].port, port)) {
            return &step->outputs.items[i];
        }
    }
    return NULL;
}

// Extensions that people would take for a promise, though Katachi reads no such file.
static const char OTHER_FORMATS[] =
    "pdf doc docx xls xlsx ods jpg jpeg gif bmp tif tiff svg html zip igs iges";

bool kt_plan_add_output(kt_plan *plan, kt_step *step, const char *port, const char *path, kt_error *error) {
    const kt_output_port *described = kt_operation_output(step->operation, port, error);
    if (!described) {
        return false;
    }
    char *extension = kt_arena_print(&plan->arena, "%s", kt_path_extension(path));
    for (char *c = extension; *c; c++) {
        *c = (char)tolower((unsigned char)*c);
    }
    const char *format = described->formats;
    if (strchr(format, ' ')) {
        format = kt_word_listed(described->formats, extension) ? extension : kt_kind_of_format(extension);
    }
    // A lone format suits any name, but for one that promises a different format.
    const bool misleading = !strchr(described->formats, ' ') &&
                            (kt_kind_is_claimed(extension) || kt_word_listed(OTHER_FORMATS, extension)) &&
                            !kt_same(kt_kind_of_format(extension), kt_kind_of_format(format));
    if (misleading || !kt_word_listed(described->formats, format)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: %s cannot write that format; end the name with %s", path,
                       step->operation->name, kt_kinds_text(&plan->arena, described->formats));
    }
    if (kt_step_output(step, port)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: '%s' is asked for twice; keep one", path, port);
    }
    return KT_PUSH(&step->outputs, (kt_target){described->name, format, path}) || KT_FAIL_MEMORY(error);
}

#include "gateway/cli/output_paths.h"

#include <sys/stat.h>

#include "common/core/file.h"
#include "common/core/folder.h"

static kt_path folder_of(const char *path) {
    kt_path folder;
    snprintf(folder.text, sizeof folder.text, "%.*s.", (int)(kt_path_name(path) - path), path);
    return folder;
}

bool kt_plan_make_output_folders(const kt_plan *plan, kt_error *error) {
    for (size_t i = 0; i < plan->steps.count; i++) {
        const kt_step *step = plan->steps.items[i];
        for (size_t k = 0; k < step->outputs.count; k++) {
            if (step->outputs.items[k].path &&
                !kt_folder_make(folder_of(step->outputs.items[k].path).text, error)) {
                return false;
            }
        }
    }
    return true;
}

// The same for every spelling of one file, whether it exists yet or not.
static kt_path identity_of(const char *path) {
    kt_path resolved;
    if (realpath(path, resolved.text)) {
        return resolved;
    }
    return kt_path_join(realpath(folder_of(path).text, resolved.text) ? resolved.text : "",
                        kt_path_name(path));
}

static bool check_output(json_t *taken, const char *path, kt_error *error) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode)) {
        return true; // opening a pipe would be seen at its other end
    }
    kt_output trial;
    if (!kt_output_open(&trial, path, error)) {
        return false;
    }
    kt_output_discard(&trial);
    const kt_path identity = identity_of(path);
    const char *use = json_string_value(json_object_get(taken, identity.text));
    if (use) {
        return KT_FAIL(error, KT_ERROR_INPUT, "%s: writing it would replace %s; choose another name", path,
                       use);
    }
    return json_object_set_new_nocheck(taken, identity.text, json_string("another output")) == 0 ||
           KT_FAIL_MEMORY(error);
}

bool kt_plan_check_outputs(const kt_plan *plan, kt_error *error) {
    json_t *taken = json_object();
    for (size_t i = 0; i < plan->steps.count; i++) {
        const kt_step *step = plan->steps.items[i];
        for (size_t k = 0; k < step->inputs.count; k++) {
            const kt_source *source = &step->inputs.items[k];
            const kt_input_port *port = kt_operation_input(step->operation, source->port, error);
            if (source->path && port && !port->updated) {
                json_object_set_new_nocheck(taken, identity_of(source->path).text, json_string("an input"));
            }
        }
    }
    bool ok = true;
    for (size_t i = 0; i < plan->steps.count; i++) {
        const kt_step *step = plan->steps.items[i];
        for (size_t k = 0; ok && k < step->outputs.count; k++) {
            ok = !step->outputs.items[k].path || check_output(taken, step->outputs.items[k].path, error);
        }
    }
    json_decref(taken);
    return ok;
}

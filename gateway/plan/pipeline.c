#include "gateway/plan/pipeline.h"

#include <math.h>

#include "common/core/folder.h"
#include "common/formats/mesh_read.h"
#include "common/formats/text.h"

#define STEP_KEYS "name operation inputs parameters outputs comment"
#define JOB_KEYS "version priority label"
#define GIVEN_FILE "{input}"
#define GIVEN_NAME "{name}"

typedef struct {
    kt_plan *plan;
    kt_pipeline_files *files;
    json_t *outputs; // by the name of a file that a step writes: {step, output}
    bool uses_given;
} reader;

static const char *remedy_for(const json_error_t *problem) {
    static const char *const remedies[][2] = {
        {"unable to decode", "save the file as UTF-8"},
        {"invalid escape", "write a backslash twice, or use '/'"},
        {"parsing depth", "the limit is 2,048 levels"},
        {"expected near '}'", "remove the comma before it, or give the missing value"},
        {"token near ']'", "remove the comma before it"},
        {"near '/'", "JSON has no comments, so use the key \"comment\""},
        {"string or '}' expected", "a key needs double quotes, and a decimal a point"},
    };
    for (size_t i = 0; i < KT_COUNT_OF(remedies); i++) {
        if (strstr(problem->text, remedies[i][0])) {
            return remedies[i][1];
        }
    }
    return "correct the JSON there";
}

json_t *kt_pipeline_parse(kt_bytes bytes, kt_error *error) {
    kt_text text;
    if (bytes.size > KT_MOST_PIPELINE_BYTES) {
        kt_error_set(error, KT_ERROR_INPUT, "it is over %d MB, which no pipeline is; is it the right file?",
                     KT_MOST_PIPELINE_BYTES >> 20);
        return NULL;
    }
    if (!kt_text_open(&text, bytes, error)) {
        return NULL;
    }
    json_error_t problem;
    json_t *document = json_loadb(text.start ? text.start : "", (size_t)(text.end - text.start),
                                  JSON_REJECT_DUPLICATES, &problem);
    kt_text_close(&text);
    if (!document) {
        kt_error_set(error, KT_ERROR_INPUT, "line %d, column %d: %s; %s", problem.line, problem.column,
                     problem.text, remedy_for(&problem));
    }
    return document;
}

// A misspelt key is refused, since ignoring it would run something other than what was meant.
static bool check_keys(json_t *object, const char *keys, kt_error *error) {
    if (!json_is_object(object)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "expected an object, in { }");
    }
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(object, key, value) {
        if (!kt_word_listed(keys, key)) {
            kt_hint hint = {.typed = key};
            char known[32];
            for (int length = 0; sscanf(keys, "%31s%n", known, &length) == 1; keys += length) {
                kt_hint_offer(&hint, known);
            }
            return KT_FAIL(error, KT_ERROR_INPUT, "unknown key '%s'; %s", key, kt_hint_text(&hint));
        }
    }
    return true;
}

// Leaves *text alone if the key is absent.
static bool read_text(const char **text, reader *self, json_t *object, const char *key, kt_error *error) {
    const json_t *value = json_object_get(object, key);
    if (value && !json_is_null(value)) {
        if (json_string_length(value) == 0) {
            return KT_FAIL(error, KT_ERROR_INPUT, "'%s' must be some text in quotes", key);
        }
        *text = kt_arena_print(&self->plan->arena, "%s", json_string_value(value));
    }
    return true;
}

// NULL if it has none.
static bool read_object(json_t **member, json_t *object, const char *key, kt_error *error) {
    *member = json_is_null(json_object_get(object, key)) ? NULL : json_object_get(object, key);
    return !*member || json_is_object(*member) ||
           KT_FAIL(error, KT_ERROR_INPUT, "'%s' must be an object, in { }", key);
}

static bool need_given(reader *self, const char *placeholder, kt_error *error) {
    self->uses_given = true;
    return self->files->given ||
           KT_FAIL(error, KT_ERROR_INPUT, "%s stands for a file that follows the pipeline's name; give one",
                   placeholder);
}

static bool expand_name(const char **text, reader *self, kt_error *error) {
    if (strlen(*text) >= PATH_MAX) { // each placeholder copies the whole
        return KT_FAIL(error, KT_ERROR_INPUT, "a file's name is over the limit of %d bytes", PATH_MAX - 1);
    }
    for (size_t done = 0; strstr(*text + done, GIVEN_NAME);) {
        if (!need_given(self, GIVEN_NAME, error)) {
            return false;
        }
        const char *found = strstr(*text + done, GIVEN_NAME);
        const char *name = kt_path_name(self->files->given);
        const size_t stem = strlen(name) - (strchr(name, '.') ? strlen(kt_path_extension(name)) + 1 : 0);
        done = (size_t)(found - *text) + stem;
        *text = kt_arena_print(&self->plan->arena, "%.*s%.*s%s", (int)(found - *text), *text, (int)stem, name,
                               found + strlen(GIVEN_NAME));
        if (self->plan->arena.failed) {
            return KT_FAIL_MEMORY(error);
        }
    }
    return true;
}

static const char *within(kt_plan *plan, const char *folder, const char *path) {
    return !folder || path[0] == '/' ? path : kt_arena_print(&plan->arena, "%s/%s", folder, path);
}

static bool add_local(kt_pipeline_files *self, kt_plan *plan, kt_step *step, const char *file,
                      kt_source source, kt_error *error) {
    const char *path = file == self->given ? file : within(plan, self->input_folder, file);
    const size_t before = step->inputs.count;
    const bool added = kt_plan_add_file(plan, step, source.port, path, source.name ? source.name : path,
                                        source.units, error);
    for (size_t i = before; i < step->inputs.count; i++) {
        step->inputs.items[i].is_scan = source.is_scan;
    }
    return added;
}

static bool add_link(reader *self, kt_step *step, kt_source source, json_t *link, kt_error *error) {
    const char *name = NULL;
    if (!check_keys(link, "step output", error) || !read_text(&name, self, link, "step", error) ||
        !read_text(&source.output, self, link, "output", error)) {
        return false;
    }
    kt_hint hint = {.typed = name ? name : ""};
    source.step = kt_plan_find_step(self->plan, hint.typed);
    for (size_t i = 0; !source.step && i < self->plan->steps.count; i++) {
        kt_hint_offer(&hint, self->plan->steps.items[i]->name);
    }
    return source.step
               ? kt_step_add_input(step, source, error)
               : KT_FAIL(error, KT_ERROR_INPUT, "there is no step '%s'; %s", hint.typed, kt_hint_text(&hint));
}

static bool add_source(reader *self, kt_step *step, const char *port, json_t *json, kt_error *error);

static bool read_imports(reader *self, kt_source *model, const kt_operation *operation, json_t *list,
                         kt_error *error) {
    kt_step holder = {.operation = operation};
    bool ok =
        !list || json_is_array(list) || KT_FAIL(error, KT_ERROR_INPUT, "'imports' must be a list, in [ ]");
    for (size_t i = 0; ok && i < json_array_size(list); i++) {
        ok = (!json_object_get(json_array_get(list, i), "imports") ||
              KT_FAIL(error, KT_ERROR_INPUT, "an imported file has no 'imports' of its own")) &&
             add_source(self, &holder, model->port, json_array_get(list, i), error);
    }
    if (ok && holder.inputs.count > 0) {
        kt_source *imports = KT_TAKE(&self->plan->arena, kt_source, holder.inputs.count);
        ok = imports || KT_FAIL_MEMORY(error);
        model->imports =
            ok ? memcpy(imports, holder.inputs.items, holder.inputs.count * sizeof *imports) : NULL;
        model->import_count = ok ? holder.inputs.count : 0;
    }
    KT_LIST_FREE(&holder.inputs);
    return ok;
}

static bool add_source(reader *self, kt_step *step, const char *port, json_t *json, kt_error *error) {
    kt_source source = {.port = port};
    if (json_object_get(json, "step")) {
        return add_link(self, step, source, json, error);
    }
    const char *file =
        json_is_string(json) ? kt_arena_print(&self->plan->arena, "%s", json_string_value(json)) : "";
    double unit = 0;
    source.units = self->files->units;
    if (json_is_object(json) &&
        (!check_keys(json, "file name units scan imports", error) ||
         !read_text(&file, self, json, "file", error) ||
         !read_text(&source.name, self, json, "name", error) ||
         !read_text(&source.units, self, json, "units", error) ||
         !read_imports(self, &source, step->operation, json_object_get(json, "imports"), error))) {
        return false;
    }
    const json_t *scan = json_object_get(json, "scan");
    if (scan && !json_is_boolean(scan)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "'scan' must be true or false");
    }
    source.is_scan = json_is_true(scan);
    if (!*file) {
        return KT_FAIL(error, KT_ERROR_INPUT, "expected a file's name, {\"file\": ...} or {\"step\": ...}");
    }
    if (!kt_unit_parse(&unit, source.units, error) || !expand_name(&file, self, error)) {
        return false;
    }
    if (kt_same(file, GIVEN_FILE)) {
        return need_given(self, GIVEN_FILE, error) &&
               self->files->add(self->files, self->plan, step, self->files->given, source, error);
    }
    // A file that another step writes means that step's output, never a stale copy from an earlier run.
    json_t *link = json_object_get(self->outputs, file);
    return link ? add_link(self, step, (kt_source){.port = port, .name = file, .is_scan = source.is_scan},
                           link, error)
                : self->files->add(self->files, self->plan, step, file, source, error);
}

static bool read_inputs(reader *self, kt_step *step, json_t *json, kt_error *error) {
    json_t *inputs = NULL;
    const char *name = NULL;
    json_t *value = NULL;
    if (!read_object(&inputs, json, "inputs", error)) {
        return false;
    }
    json_object_foreach(inputs, name, value) {
        const kt_input_port *port = kt_operation_input(step->operation, name, error);
        if (!port) {
            return false;
        }
        for (size_t i = 0; i < (json_is_array(value) ? json_array_size(value) : 1); i++) {
            if (!add_source(self, step, port->name, json_is_array(value) ? json_array_get(value, i) : value,
                            error)) {
                kt_error_prefix(error, "input '%s'", name);
                return false;
            }
        }
    }
    return true;
}

static bool read_outputs(reader *self, kt_step *step, json_t *json, kt_error *error) {
    json_t *outputs = NULL;
    const char *port = NULL;
    json_t *value = NULL;
    if (!read_object(&outputs, json, "outputs", error)) {
        return false;
    }
    json_object_foreach(outputs, port, value) {
        const char *file = NULL;
        if (!read_text(&file, self, outputs, port, error) ||
            (file && (!expand_name(&file, self, error) ||
                      !kt_plan_add_output(self->plan, step, port,
                                          within(self->plan, self->files->output_folder, file), error)))) {
            return false;
        }
        if (file && json_object_set_new_nocheck(
                        self->outputs, file, json_pack("{ssss}", "step", step->name, "output", port)) != 0) {
            return KT_FAIL_MEMORY(error);
        }
    }
    return true;
}

static bool read_step(reader *self, json_t *json, const char *keys, kt_error *error) {
    const char *operation_name = NULL;
    if (!check_keys(json, keys, error) || !read_text(&operation_name, self, json, "operation", error)) {
        return false;
    }
    if (!operation_name) {
        return KT_FAIL(error, KT_ERROR_INPUT, "it has no 'operation'");
    }
    const char *name = operation_name;
    const kt_operation *operation = kt_operation_find(operation_name, error);
    json_t *parameters = NULL;
    if (!operation || !read_text(&name, self, json, "name", error) ||
        !read_object(&parameters, json, "parameters", error)) {
        return false;
    }
    kt_step *step = kt_plan_add_step(self->plan, operation, name, error);
    return step && kt_plan_set_parameters(self->plan, step, parameters, error) &&
           read_outputs(self, step, json, error);
}

static bool blame_step(json_t *steps, size_t index, kt_error *error) {
    const char *name = json_string_value(json_object_get(json_array_get(steps, index), "name"));
    if (name) {
        kt_error_prefix(error, "step '%s'", name);
    } else {
        kt_error_prefix(error, "step %zu", index + 1);
    }
    return false;
}

// All the steps before any input, so that they may come in any order.
static bool read_steps(reader *self, json_t *document, kt_error *error) {
    json_t *steps = json_object_get(document, "steps");
    if (!check_keys(document, JOB_KEYS " steps comment", error)) {
        return false;
    }
    if (json_array_size(steps) == 0) {
        return KT_FAIL(error, KT_ERROR_INPUT, "it needs 'steps', a list in [ ] of at least one");
    }
    for (size_t i = 0; i < json_array_size(steps); i++) {
        if (!read_step(self, json_array_get(steps, i), STEP_KEYS, error)) {
            return blame_step(steps, i, error);
        }
    }
    for (size_t i = 0; i < json_array_size(steps); i++) {
        if (!read_inputs(self, self->plan->steps.items[i], json_array_get(steps, i), error)) {
            return blame_step(steps, i, error);
        }
    }
    return true;
}

static bool read_lone_step(reader *self, json_t *document, kt_error *error) {
    if (!read_step(self, document, JOB_KEYS " " STEP_KEYS, error)) {
        return false;
    }
    self->plan->result = self->plan->steps.items[0];
    self->plan->label = self->plan->label ? self->plan->label : self->plan->result->operation->name;
    return read_inputs(self, self->plan->result, document, error);
}

// Also a number in quotes. Leaves *number alone if the key is absent.
static bool read_whole(int32_t *number, json_t *object, const char *key, kt_error *error) {
    const json_t *value = json_object_get(object, key);
    if (!value || json_is_null(value)) {
        return true;
    }
    char *end = "";
    const double read =
        json_is_string(value) ? strtod(json_string_value(value), &end) : json_number_value(value);
    if (*end || !(json_is_number(value) || json_string_length(value) > 0) || !(fabs(read) < INT32_MAX) ||
        read != floor(read)) {
        return KT_FAIL(error, KT_ERROR_INPUT, "'%s' must be a whole number", key);
    }
    *number = (int32_t)read;
    return true;
}

// With the given file's name, or a list of jobs would not tell which part failed.
static bool read_label(reader *self, json_t *document, kt_error *error) {
    kt_plan *plan = self->plan;
    if (!read_text(&plan->label, self, document, "label", error)) {
        return false;
    }
    if (plan->label && self->files->given) {
        plan->label = kt_arena_print(&plan->arena, "%s: %s", plan->label, kt_path_name(self->files->given));
    }
    return true;
}

static bool read_document(reader *self, json_t *document, kt_error *error) {
    int32_t version = 1; // what a file without one means, in every release
    if (!read_whole(&version, document, "version", error)) {
        return false;
    }
    if (version < 1 || version > KT_PIPELINE_VERSION) {
        return KT_FAIL(error, KT_ERROR_INPUT,
                       "its format is version %d, and this Katachi reads 1 to %d; upgrade it", version,
                       KT_PIPELINE_VERSION);
    }
    return read_whole(&self->plan->priority, document, "priority", error) &&
           read_label(self, document, error) &&
           (json_object_get(document, "operation") ? read_lone_step(self, document, error)
                                                   : read_steps(self, document, error));
}

bool kt_pipeline_plan(kt_plan *plan, json_t *document, kt_pipeline_files *files, kt_error *error) {
    reader self = {plan, files, json_object(), false};
    const bool ok = read_document(&self, document, error) &&
                    (!files->given || self.uses_given ||
                     KT_FAIL(error, KT_ERROR_INPUT, "no step uses %s; write \"" GIVEN_FILE "\" as an input",
                             files->given)) &&
                    kt_plan_complete(plan, error);
    json_decref(self.outputs);
    return ok;
}

json_t *kt_pipeline_read(const char *path, kt_error *error) {
    kt_input input = {0};
    json_t *document = kt_input_open(&input, path, error) ? kt_pipeline_parse(input.bytes, error) : NULL;
    kt_input_close(&input);
    if (!document) {
        kt_error_prefix(error, "%s", path);
    }
    return document;
}

bool kt_pipeline_load(kt_plan *plan, const char *path, kt_pipeline_files files, kt_error *error) {
    json_t *document = kt_pipeline_read(path, error);
    if (!document) {
        return false;
    }
    const char *name = kt_path_name(path);
    files.add = add_local;
    files.input_folder =
        name == path ? NULL : kt_arena_print(&plan->arena, "%.*s", (int)(name - 1 - path), path);
    plan->label = kt_arena_print(&plan->arena, "run %s", name);
    const bool ok = kt_pipeline_plan(plan, document, &files, error);
    json_decref(document);
    if (!ok) {
        kt_error_prefix(error, "%s", path);
    }
    return ok;
}

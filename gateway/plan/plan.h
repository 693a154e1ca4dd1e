// A job before it is submitted: steps, whose inputs are files or other steps' outputs. A command, a
// pipeline or an HTTP request states some; kt_plan_complete runs the recipes, adds the converting steps,
// and refuses what cannot run. All memory is the plan's, and strings given to it must outlive it.
#ifndef KATACHI_PLAN_PLAN_H
#define KATACHI_PLAN_PLAN_H

#include <jansson.h>

#include "common/core/words.h"
#include "gateway/plan/operation.h"

enum {
    KT_MOST_STEPS = 100000
};

// One of `path`, `id`, `step` and `failure` says where it comes from.
typedef struct kt_source {
    const char *port;
    const char *name;  // what the user calls it
    const char *kind;  // of a file; "" if it is not recognised
    const char *units; // NULL or "" for millimetres
    const char *path;  // a file here, which a recipe may read; never set in the HTTP gateway
    const char *id;    // a file in the store
    struct kt_step *step;
    const char *output;  // of `step`; NULL for whichever suits the port
    const char *failure; // on a tolerant port: why the file cannot be used
    uint64_t size;       // of a file
    bool in_folder;      // the user named its folder, not the file
    bool is_scan;        // the user says so, however it looks
    // Of a model in the store: the files that it imports. Those of a model here are found from `path`.
    const struct kt_source *imports;
    size_t import_count;
} kt_source;

typedef struct {
    const char *port, *format;
    const char *path; // where the user wants it; NULL if only other steps do
} kt_target;

typedef struct kt_step {
    const char *name;
    const kt_operation *operation;
    ProtobufCMessage *parameters; // of the operation's type; a recipe that changes one changes the other
    KT_LIST(kt_source) inputs;
    KT_LIST(kt_target) outputs;
    bool automatic; // added by a recipe, or to convert an input
    bool prepared;  // its recipe has run; a recipe may set it on a step that needs none
    int mark;       // for walks of the graph
} kt_step;

// Start from {0}.
typedef struct kt_plan {
    kt_arena arena;
    KT_LIST(kt_step *) steps;
    kt_step *result; // whose result is the job's; NULL for a pipeline
    int32_t priority;
    const char *label;
    json_t *names, *conversions; // indexes into `steps`
} kt_plan;

void kt_plan_free(kt_plan *plan);

// With default parameters. With `name` NULL the step is automatic, and named after its operation.
// NULL on failure.
kt_step *kt_plan_add_step(kt_plan *plan, const kt_operation *operation, const char *name, kt_error *error);

// From a JSON object, or NULL for none. Refuses it if a required option is missing.
bool kt_plan_set_parameters(kt_plan *plan, kt_step *step, json_t *parameters, kt_error *error);

kt_step *kt_plan_find_step(const kt_plan *plan, const char *name);

// Gives a step an input, such as a copy of another step's with a new port.
bool kt_step_add_input(kt_step *step, kt_source source, kt_error *error);

// Gives a step a file on this machine, or on a port for many, a folder's files in order of their names.
// `name` is what messages call it.
bool kt_plan_add_file(kt_plan *plan, kt_step *step, const char *port, const char *path, const char *name,
                      const char *units, kt_error *error);

// Asks for an output, in the format that the extension of `path` names.
bool kt_plan_add_output(kt_plan *plan, kt_step *step, const char *port, const char *path, kt_error *error);

// The first on that port, or NULL.
kt_source *kt_step_input(const kt_step *step, const char *port);
kt_target *kt_step_output(const kt_step *step, const char *port);

// For a recipe that wants a route of its own: replaces `source` by the output, in `format`, of a step of
// `operation` on it. Equal conversions of one file share a step.
bool kt_plan_convert(kt_plan *plan, kt_source *source, const kt_operation *operation, const char *format,
                     kt_error *error);

// Afterwards each step comes after those that it depends on. In a pipeline, messages begin with the step.
bool kt_plan_complete(kt_plan *plan, kt_error *error);

// The completed plan as the broker takes it, in the plan's arena. Every file must have its `id` by now.
Katachi__V1__Graph *kt_plan_graph(kt_plan *plan, kt_error *error);

#endif

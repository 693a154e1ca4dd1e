// A user's graph of steps in JSON, from a pipeline file or an HTTP request. docs/pipelines.md has the format.
#ifndef KATACHI_PLAN_PIPELINE_H
#define KATACHI_PLAN_PIPELINE_H

#include "common/core/file.h"
#include "gateway/plan/plan.h"

enum {
    KT_PIPELINE_VERSION = 1,
    KT_MOST_PIPELINE_BYTES = 16 << 20
};

// What the names of files mean. A reader of another sort embeds this as its first member.
typedef struct kt_pipeline_files {
    // Gives the step that file. `source` has its port, name and units.
    bool (*add)(struct kt_pipeline_files *self, kt_plan *plan, kt_step *step, const char *file,
                kt_source source, kt_error *error);
    const char *input_folder, *output_folder; // of relative paths, for files on this machine; may be NULL
    const char *given;                        // the file that "{input}" stands for, or NULL
    const char *units;                        // of files for which the pipeline names none, or NULL
} kt_pipeline_files;

// JSON in any Unicode encoding, with or without a byte-order mark. NULL on failure, with line and column.
json_t *kt_pipeline_parse(kt_bytes bytes, kt_error *error);

// Adds the steps and completes the plan. The document may also be one step alone, whose result is then
// the job's. Nothing of `document` is kept.
bool kt_pipeline_plan(kt_plan *plan, json_t *document, kt_pipeline_files *files, kt_error *error);

// The same for a graph in protobuf, which must outlive the plan.
bool kt_pipeline_plan_graph(kt_plan *plan, const Katachi__V1__Graph *graph, kt_pipeline_files *files,
                            kt_error *error);

// kt_pipeline_parse, for a file; and that with kt_pipeline_plan. Messages begin with its path.
json_t *kt_pipeline_read(const char *path, kt_error *error);
bool kt_pipeline_load(kt_plan *plan, const char *path, kt_pipeline_files files, kt_error *error);

#endif

// Carrying out a plan: send its files, submit it, wait, save its outputs and print the result.
#ifndef KATACHI_CLI_RUN_PLAN_H
#define KATACHI_CLI_RUN_PLAN_H

#include "common/core/flags.h"
#include "gateway/cli/present.h"
#include "gateway/cli/remote.h"

// What every command that runs a job takes.
typedef struct {
    bool json, detach;
    const char *units;
    kt_server server;
    double priority; // NaN unless it is given
} kt_run_options;

enum {
    KT_RUN_FLAG_UNITS = 0, // its place among them
    KT_RUN_FLAG_COUNT = 8
};

// Sets the defaults, and describes the flags.
void kt_run_flags(kt_flag flags[KT_RUN_FLAG_COUNT], kt_run_options *options, bool may_detach);

// The server's, or else a local one. NULL on failure.
kt_backend *kt_backend_open(kt_plan *plan, const kt_run_options *options, kt_error *error);

// Sends the files too. The same graph from the same `sender` is the same job. NULL on failure.
Katachi__V1__Job *kt_plan_submit(kt_plan *plan, kt_backend *backend, const char *sender, kt_error *error);

// Until the job ends, with a progress bar. Empties `arena` as it goes. NULL on failure, or on a signal.
Katachi__V1__Job *kt_job_await(kt_arena *arena, kt_backend *backend, const char *id, kt_error *error);

// Those of the steps that succeeded: all of them, or none.
bool kt_plan_save_outputs(const kt_plan *plan, kt_backend *backend, const Katachi__V1__Job *job,
                          kt_error *error);

// All of the above, for a completed plan.
kt_exit kt_run_plan(kt_plan *plan, const kt_run_options *options, kt_error *error);

#endif

#include "gateway/cli/run_plan.h"

#include "common/core/signals.h"
#include "gateway/cli/output_paths.h"
#include "gateway/cli/progress_bar.h"

enum {
    REDRAW_MS = 100,
    UNWATCHED_MS = 10000
};

void kt_run_flags(kt_flag flags[KT_RUN_FLAG_COUNT], kt_run_options *options) {
    *options = (kt_run_options){0};
    const kt_flag table[KT_RUN_FLAG_COUNT] = {
        {"--units", "UNIT", "of files that state none: mm (the default), cm, m, um, in or ft",
         .text = &options->units},
        {"--json", NULL, "print the result as JSON", .on = &options->json},
    };
    memcpy(flags, table, sizeof table);
}

static bool offer_file(kt_plan *plan, kt_backend *backend, json_t *offered, kt_source *source,
                       kt_error *error) {
    const char *known = json_string_value(json_object_get(offered, source->path));
    source->id = known ? kt_arena_print(&plan->arena, "%s", known)
                       : backend->offer(backend, &plan->arena, source->path, error);
    if (source->id && !known) {
        json_object_set_new_nocheck(offered, source->path, json_string(source->id));
    }
    return source->id != NULL;
}

Katachi__V1__Job *kt_plan_submit(kt_plan *plan, kt_backend *backend, const char *key, kt_error *error) {
    json_t *offered = json_object();
    bool ok = true;
    for (size_t i = 0; i < plan->steps.count; i++) {
        const kt_step *step = plan->steps.items[i];
        for (size_t k = 0; ok && k < step->inputs.count; k++) {
            ok = !step->inputs.items[k].path ||
                 offer_file(plan, backend, offered, &step->inputs.items[k], error);
        }
    }
    json_decref(offered);
    Katachi__V1__Graph *graph = ok ? kt_plan_graph(plan, error) : NULL;
    return graph ? backend->submit(backend, &plan->arena, graph, key, error) : NULL;
}

Katachi__V1__Job *kt_job_await(kt_arena *arena, kt_backend *backend, const char *id, kt_error *error) {
    kt_progress_bar bar = kt_progress_bar_start();
    Katachi__V1__Job *job = NULL;
    do {
        kt_arena_free(arena);
        job = backend->await(backend, arena, id, bar.wanted ? REDRAW_MS : UNWATCHED_MS, error);
        if (kt_signals_stop() != KT_STOP_NONE) {
            job = NULL;
            kt_error_set(error, KT_ERROR_CANCELLED, "interrupted");
        } else if (job && !kt_state_ended(job->state)) {
            kt_progress_bar_show(&bar, job->state == KT_STATE(RUNNING) ? job->stage : "waiting for a worker",
                                 job->fraction);
        }
    } while (job && !kt_state_ended(job->state));
    kt_progress_bar_clear(&bar);
    return job;
}

bool kt_plan_save_outputs(const kt_plan *plan, kt_backend *backend, const Katachi__V1__Job *job,
                          kt_error *error) {
    for (size_t i = 0; i < job->n_steps && (!plan->result || job->state == KT_STATE(SUCCEEDED)); i++) {
        const kt_step *step = kt_plan_find_step(plan, job->steps[i]->name);
        const Katachi__V1__Outcome *outcome = job->steps[i]->outcome;
        for (size_t k = 0; step && outcome && k < outcome->n_outputs; k++) {
            const kt_target *target = kt_step_output(step, outcome->outputs[k]->port);
            if (target && target->path && outcome->outputs[k]->file &&
                !backend->fetch(backend, outcome->outputs[k]->file, target->path, error)) {
                return false;
            }
        }
    }
    return true;
}

kt_exit kt_run_plan(kt_plan *plan, const kt_run_options *options, kt_error *error) {
    if (!kt_plan_check_outputs(plan, error)) {
        return KT_EXIT_ERROR;
    }
    kt_signals_catch();
    kt_backend *backend = kt_local_open(plan, error);
    if (!backend) {
        return KT_EXIT_ERROR;
    }
    kt_arena arena = {0};
    const Katachi__V1__Job *submitted = kt_plan_submit(plan, backend, NULL, error);
    const Katachi__V1__Job *job = submitted ? kt_job_await(&arena, backend, submitted->id, error) : NULL;
    const bool saved = job && kt_plan_save_outputs(plan, backend, job, error);
    backend->close(backend, submitted && kt_signals_last() ? submitted->id : NULL);
    const kt_exit status = saved ? kt_present_outcome(job, options->json, error) : KT_EXIT_ERROR;
    kt_arena_free(&arena);
    return status;
}

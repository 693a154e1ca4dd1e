#include "gateway/cli/run_plan.h"

#include <errno.h>
#include <math.h>
#include <sys/stat.h>

#include "common/core/signals.h"
#include "gateway/cli/delivery.h"
#include "gateway/cli/output_paths.h"
#include "gateway/cli/progress_bar.h"
#include "gateway/plan/job_view.h"

enum {
    REDRAW_MS = 100,
    UNWATCHED_MS = 10000
};

void kt_run_flags(kt_flag flags[KT_RUN_FLAG_COUNT], kt_run_options *options, bool may_detach) {
    *options = (kt_run_options){.server = kt_server_default(), .priority = NAN};
    const kt_flag table[KT_RUN_FLAG_COUNT] = {
        {"--units", "UNIT", "of files that state none: mm (the default), cm, m, um, in or ft",
         .text = &options->units},
        {"--json", NULL, "print the result as JSON", .on = &options->json},
        KT_SERVER_FLAGS(&options->server),
        {"--priority", "N", "on the server, from -10 to 10 (0)", .number = &options->priority, .least = -10,
         .most = 10},
        {may_detach ? "--detach" : NULL, NULL, "print the job's id, and do not wait for it",
         .on = &options->detach},
    };
    memcpy(flags, table, sizeof table);
}

kt_backend *kt_backend_open(kt_plan *plan, const kt_run_options *options, kt_error *error) {
    if (!isnan(options->priority)) {
        plan->priority = (int32_t)options->priority;
    }
    if (!options->server.url && !options->detach) {
        return kt_local_open(plan, error);
    }
    kt_remote *remote = kt_remote_open(&options->server, error);
    return remote ? &remote->backend : NULL;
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

Katachi__V1__Job *kt_plan_submit(kt_plan *plan, kt_backend *backend, const char *sender, kt_error *error) {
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
    if (!graph) {
        return NULL;
    }
    const ProtobufCBinaryData packed = kt_message_pack(&plan->arena, &graph->base);
    const char *key =
        kt_arena_print(&plan->arena, "%s-%s", sender, kt_hash_bytes(packed.data, packed.len).text);
    return backend->submit(backend, &plan->arena, graph, key, error);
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
            kt_progress_bar_show(
                &bar, job->state == KT_STATE(RUNNING) || *job->stage ? job->stage : "waiting for a worker",
                job->fraction);
        }
    } while (job && !kt_state_ended(job->state));
    kt_progress_bar_clear(&bar);
    return job;
}

static const Katachi__V1__File *file_made(const Katachi__V1__StepStatus *step, const char *port) {
    for (size_t i = 0; step->outcome && i < step->outcome->n_outputs; i++) {
        if (kt_same(step->outcome->outputs[i]->port, port)) {
            return step->outcome->outputs[i]->file;
        }
    }
    return NULL;
}

// A step may succeed without an output, as for a drawing that no solid matches.
static void warn_if_older_file_stays(const char *path) {
    struct stat status;
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode)) {
        kt_error line;
        kt_error_set(&line, KT_ERROR_NONE, "%s: this run made no such file, so an older one is still there",
                     path);
        kt_present_line(&line);
    }
}

bool kt_plan_save_outputs(const kt_plan *plan, kt_backend *backend, const Katachi__V1__Job *job,
                          kt_error *error) {
    kt_delivery delivery = {0};
    bool ok = true;
    for (size_t i = 0; i < job->n_steps && (!plan->result || job->state == KT_STATE(SUCCEEDED)); i++) {
        const kt_step *step = kt_plan_find_step(plan, job->steps[i]->name);
        for (size_t k = 0;
             ok && step && job->steps[i]->state == KT_STATE(SUCCEEDED) && k < step->outputs.count; k++) {
            const kt_target *target = &step->outputs.items[k];
            const Katachi__V1__File *file = file_made(job->steps[i], target->port);
            if (target->path && file) {
                ok = kt_delivery_add(&delivery, backend, file, target->path, error);
            } else if (target->path) {
                warn_if_older_file_stays(target->path);
            }
        }
    }
    return kt_delivery_end(&delivery, ok, error);
}

static kt_exit announce(const Katachi__V1__Job *job, bool as_json, kt_error *error) {
    if (as_json) {
        Katachi__V1__Job brief = *job;
        brief.n_steps = 0;
        return kt_present_json(kt_job_to_json(&brief), error);
    }
    puts(job->id);
    return KT_EXIT_DONE;
}

kt_exit kt_run_plan(kt_plan *plan, const kt_run_options *options, kt_error *error) {
    if (!options->detach && !kt_plan_check_outputs(plan, error)) {
        return KT_EXIT_ERROR;
    }
    kt_signals_catch();
    kt_backend *backend = kt_backend_open(plan, options, error);
    if (!backend) {
        return KT_EXIT_ERROR;
    }
    const Katachi__V1__Job *submitted = kt_plan_submit(plan, backend, kt_id_random().text, error);
    if (!submitted || options->detach) {
        backend->close(backend, NULL);
        return submitted ? announce(submitted, options->json, error) : KT_EXIT_ERROR;
    }
    kt_arena arena = {0};
    const Katachi__V1__Job *job = kt_job_await(&arena, backend, submitted->id, error);
    const bool saved = job && kt_plan_save_outputs(plan, backend, job, error);
    if (!saved && options->server.url) {
        kt_error_set(error, error->code, "%s (the job is %s)", error->message, submitted->id);
    }
    backend->close(backend, !job && kt_signals_last() ? submitted->id : NULL);
    const kt_exit status = saved ? kt_present_outcome(job, options->json, error) : KT_EXIT_ERROR;
    // A step's message names the user's output, but what a local step fills is the temporary folder.
    if (saved && status == KT_EXIT_ERROR && !options->server.url &&
        strstr(error->message, strerror(ENOSPC))) {
        kt_error_set(error, KT_ERROR_RESOURCE, "%s; the temporary folder is full, and TMPDIR names another",
                     error->message);
    }
    kt_arena_free(&arena);
    return status;
}

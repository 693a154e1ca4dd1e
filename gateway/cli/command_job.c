#include <strings.h>

#include "common/core/signals.h"
#include "common/messaging/json.h"
#include "gateway/cli/commands.h"
#include "gateway/cli/delivery.h"
#include "gateway/cli/run_plan.h"
#include "gateway/plan/job_view.h"
#include "gateway/plan/table.h"

#define USAGE "katachi job list | workers | show ID | wait ID | cancel ID | retry ID"

typedef struct {
    kt_remote *remote;
    kt_arena arena;
    const char *id, *output, *into, *state, *page;
    double limit;
    bool json;
} request;

static const char *state_word(kt_arena *arena, const Katachi__V1__Job *job) {
    const kt_enum_word word = kt_enum_word_of(KT_DESCRIPTOR(state), (int)job->state);
    return kt_arena_print(arena, job->state == KT_STATE(RUNNING) ? "%s %.0f%%" : "%s", word.text,
                          100 * job->fraction);
}

static kt_exit list(request *self, kt_error *error) {
    if (!kt_word_plain(self->state, KT_ID_LENGTH) && *self->state) {
        kt_error_set(error, KT_ERROR_INPUT, "--state: give queued, succeeded, failed or cancelled");
        return KT_EXIT_ERROR;
    }
    if (!kt_word_plain(self->page, KT_ID_LENGTH) && *self->page) {
        kt_error_set(error, KT_ERROR_INPUT, "--page: give the one that an earlier list named");
        return KT_EXIT_ERROR;
    }
    kt_http_request query = {"GET",
                             .path = kt_arena_print(&self->arena, "/v1/jobs?state=%s&limit=%.0f&page=%s",
                                                    self->state, self->limit, self->page)};
    const Katachi__V1__JobList *jobs = KT_AS(
        job_list, kt_http_ask(self->remote->http, &self->arena, &query, KT_DESCRIPTOR(job_list), error));
    if (!jobs || self->json) {
        return jobs ? kt_present_json(kt_message_to_json(&jobs->base), error) : KT_EXIT_ERROR;
    }
    kt_table table = {0};
    kt_table_row(&table, "id\tstate\tcreated (UTC)\t");
    for (size_t i = 0; i < jobs->n_jobs; i++) {
        const Katachi__V1__Job *job = jobs->jobs[i];
        kt_table_row(&table, "%s\t%s\t%.19s\t%s", job->id, state_word(&self->arena, job), job->created,
                     job->label);
    }
    if (*jobs->next_page) {
        kt_table_row(&table, "more with --page %s", jobs->next_page);
    }
    kt_table_print(&table, stdout, "");
    return KT_EXIT_DONE;
}

static kt_exit workers(request *self, kt_error *error) {
    kt_http_request query = {"GET", .path = "/v1/workers"};
    const Katachi__V1__Overview *overview = KT_AS(
        overview, kt_http_ask(self->remote->http, &self->arena, &query, KT_DESCRIPTOR(overview), error));
    if (!overview || self->json) {
        return overview ? kt_present_json(kt_message_to_json(&overview->base), error) : KT_EXIT_ERROR;
    }
    kt_table table = {0};
    kt_table_row(&table, "service\tworkers\trunning\tqueued");
    for (size_t i = 0; i < overview->n_queues; i++) {
        const Katachi__V1__Queue *queue = overview->queues[i];
        kt_table_row(&table, "%s\t%u\t%u\t%u", queue->service, queue->workers, queue->running, queue->queued);
    }
    kt_table_print(&table, stdout, "lrrr");
    return KT_EXIT_DONE;
}

static kt_exit ask_and_show(request *self, const char *method, const char *rest, kt_error *error) {
    const Katachi__V1__Job *job = kt_remote_job(self->remote, &self->arena, method, self->id, rest, error);
    if (!job || self->json) {
        return job ? kt_present_json(kt_job_to_json(job), error) : KT_EXIT_ERROR;
    }
    kt_table table = {0};
    kt_table_row(&table, "job\t%s", job->id);
    kt_table_row(&table, "label\t%s", job->label);
    kt_table_row(&table, "state\t%s %s", state_word(&self->arena, job), job->stage);
    kt_table_row(&table, "created\t%s", job->created);
    if (*job->finished) {
        kt_table_row(&table, "finished\t%s", job->finished);
    }
    kt_table_print(&table, stdout, "");
    putchar('\n');
    kt_present_steps(job);
    return KT_EXIT_DONE;
}

static kt_exit show(request *self, kt_error *error) {
    return ask_and_show(self, "GET", "", error);
}

static kt_exit cancel(request *self, kt_error *error) {
    return ask_and_show(self, "POST", "/cancel", error);
}

static kt_exit retry(request *self, kt_error *error) {
    return ask_and_show(self, "POST", "/retry", error);
}

// Where to save it, or NULL. The name comes from the server, so it is never allowed to lead elsewhere.
static const char *place_for(request *self, const Katachi__V1__Output *output, bool of_result,
                             json_t *taken) {
    const char *name = kt_path_name(output->name);
    if (self->output && of_result && kt_same(output->port, "output")) {
        return self->output;
    }
    if (!self->into || !*name) {
        return NULL;
    }
    for (size_t number = 2; json_object_get(taken, name) && !self->arena.failed; number++) {
        name = kt_arena_print(&self->arena, "%zu-%s", number, kt_path_name(output->name));
    }
    json_object_set_new_nocheck(taken, name, json_true());
    return kt_arena_print(&self->arena, "%s/%s", self->into, name);
}

// An output is made once, in the format that was submitted.
static bool suits(const char *path, const Katachi__V1__Output *output, kt_error *error) {
    const char *wanted = kt_path_extension(path);
    return !*wanted || strcasecmp(wanted, output->format) == 0 ||
           strcasecmp(wanted, kt_path_extension(output->name)) == 0 ||
           KT_FAIL(error, KT_ERROR_INPUT, "%s: the job made a .%s file; end the name with that", path,
                   output->format);
}

static bool save_outputs(request *self, const Katachi__V1__Job *job, kt_error *error) {
    json_t *taken = json_object();
    kt_delivery delivery = {0};
    bool ok = !self->into || kt_folder_make(self->into, error);
    bool output_saved = !self->output || job->state != KT_STATE(SUCCEEDED);
    for (size_t i = 0; i < job->n_steps; i++) {
        const Katachi__V1__Outcome *outcome = job->steps[i]->outcome;
        for (size_t k = 0; ok && outcome && k < outcome->n_outputs; k++) {
            const Katachi__V1__Output *output = outcome->outputs[k];
            const char *path = place_for(self, output, job->steps[i] == kt_job_result_step(job), taken);
            output_saved = output_saved || path == self->output;
            ok = !path || !output->file ||
                 ((path != self->output || suits(path, output, error)) &&
                  kt_delivery_add(&delivery, &self->remote->backend, output->file, path, error));
        }
    }
    json_decref(taken);
    ok = ok &&
         (output_saved || KT_FAIL(error, KT_ERROR_INPUT,
                                  "%s: the job has no file for -o; --into saves what it made", self->output));
    return kt_delivery_end(&delivery, ok, error);
}

static kt_exit wait_for(request *self, kt_error *error) {
    const Katachi__V1__Job *job = kt_job_await(&self->arena, &self->remote->backend, self->id, error);
    return job && save_outputs(self, job, error) ? kt_present_outcome(job, self->json, error) : KT_EXIT_ERROR;
}

static const struct {
    const char *name;
    kt_argument description;
    kt_exit (*run)(request *self, kt_error *error);
} ACTIONS[] = {
    {"list", {"list", "the jobs, newest first"}, list},
    {"workers", {"workers", "each service's workers and queue"}, workers},
    {"show", {"show ID", "the state of a job and of its steps"}, show},
    {"wait", {"wait ID", "what the command would have printed, and its exit status"}, wait_for},
    {"cancel", {"cancel ID", "stop a job"}, cancel},
    {"retry", {"retry ID", "run a failed or cancelled job again"}, retry},
};

static kt_exit act(request *self, const kt_server *server, const kt_word_list *words, kt_error *error) {
    if (words->count == 0) {
        kt_error_set(error, KT_ERROR_INPUT, "the usage is: " USAGE);
        return KT_EXIT_ERROR;
    }
    kt_hint hint = {.typed = words->items[0]};
    for (size_t i = 0; i < KT_COUNT_OF(ACTIONS); i++) {
        if (kt_same(hint.typed, ACTIONS[i].name)) {
            const char *usage = ACTIONS[i].description.name;
            if (words->count != (strstr(usage, " ID") ? 2 : 1)) {
                kt_error_set(error, KT_ERROR_INPUT, "the usage is: katachi job %s", usage);
                return KT_EXIT_ERROR;
            }
            self->id = words->items[words->count - 1];
            self->remote = kt_remote_open(server, error);
            return self->remote ? ACTIONS[i].run(self, error) : KT_EXIT_ERROR;
        }
        kt_hint_offer(&hint, ACTIONS[i].name);
    }
    kt_error_set(error, KT_ERROR_INPUT, "unknown action 'job %s'; %s", hint.typed, kt_hint_text(&hint));
    return KT_EXIT_ERROR;
}

kt_exit kt_command_job(kt_call call, kt_error *error) {
    request self = {.state = "", .page = ""};
    kt_server server = kt_server_default();
    const kt_flag flags[] = {
        KT_SERVER_FLAGS(&server),
        {"--json", NULL, "print JSON", .on = &self.json},
        {"--output", "FILE", "wait: save there what the command's -o named", .text = &self.output,
         .alias = "-o"},
        {"--into", "FOLDER", "wait: save all the job's outputs there", .text = &self.into},
        {"--state", "STATE", "list: queued (or running), succeeded, failed or cancelled",
         .text = &self.state},
        {"--limit", "N", "list: how many (50)", .number = &self.limit, .most = 1000},
        {"--page", "PAGE", "list: go on from an earlier list", .text = &self.page},
        {0},
    };
    const kt_flag *const tables[] = {flags, NULL};
    if (call.describe) {
        kt_argument arguments[KT_COUNT_OF(ACTIONS) + 1] = {0};
        for (size_t i = 0; i < KT_COUNT_OF(ACTIONS); i++) {
            arguments[i] = ACTIONS[i].description;
        }
        call.describe(&(kt_help){"Follow the jobs on a server", USAGE, arguments, tables,
                                 "katachi job list --state failed --server http://localhost:8470"});
        return KT_EXIT_DONE;
    }
    kt_word_list rest = {0};
    kt_signals_catch();
    const kt_exit status =
        kt_flags_parse(&rest, tables, call.words, error) ? act(&self, &server, &rest, error) : KT_EXIT_ERROR;
    if (self.remote) {
        self.remote->backend.close(&self.remote->backend, NULL);
    }
    kt_arena_free(&self.arena);
    KT_LIST_FREE(&rest);
    return status;
}

// Pipelines that the server keeps by name, with the files that they use.
#include "common/messaging/json.h"
#include "gateway/http/routes.h"
#include "gateway/http/submit.h"

enum {
    LONGEST_NAME = 200
};

static const Katachi__V1__PipelineList *list_pipelines(kt_exchange *self) {
    const kt_envelope *answer = kt_exchange_call(
        self, &self->arena, KT_BARE_ENVELOPE(LIST_PIPELINES, list_pipelines), KT_BODY(PIPELINE_LIST));
    return answer ? answer->pipeline_list : NULL;
}

void kt_route_list_pipelines(kt_exchange *self) {
    const Katachi__V1__PipelineList *list = list_pipelines(self);
    if (list) {
        kt_respond_message(self, MHD_HTTP_OK, &list->base);
    }
}

// If the result is NULL, it has responded.
static Katachi__V1__SavedPipeline *find_pipeline(kt_exchange *self) {
    const Katachi__V1__PipelineList *list = list_pipelines(self);
    kt_hint hint = {.typed = self->arguments[0]};
    for (size_t i = 0; list && i < list->n_pipelines; i++) {
        if (kt_same(list->pipelines[i]->name, hint.typed)) {
            return list->pipelines[i];
        }
        kt_hint_offer(&hint, list->pipelines[i]->name);
    }
    if (list) {
        (void)KT_PROBLEM(self, MHD_HTTP_NOT_FOUND, "there is no pipeline '%s'; %s", hint.typed,
                         kt_hint_text(&hint));
    }
    return NULL;
}

// Plans it once, which finds its faults and its files now. The text that is kept states its version.
static bool check_pipeline(kt_exchange *self, Katachi__V1__SavedPipeline *pipeline) {
    kt_stored_files stored = kt_stored_files_of(self);
    stored.files.given = "scan";
    stored.noted = pipeline;
    kt_plan plan = {0};
    json_t *document = kt_exchange_json(self);
    bool ok = document && kt_pipeline_plan(&plan, document, &stored.files, &self->error);
    if (ok) {
        json_object_update_missing_new(document, json_pack("{si}", "version", 1));
        char *text = json_dumps(document, KT_JSON_STYLE);
        pipeline->text = kt_arena_print(&self->arena, "%s", text ? text : "");
        ok = (text && !self->arena.failed) || KT_FAIL_MEMORY(&self->error);
        free(text);
    }
    json_decref(document);
    kt_plan_free(&plan);
    return ok;
}

void kt_route_save_pipeline(kt_exchange *self) {
    Katachi__V1__SavedPipeline pipeline = KATACHI__V1__SAVED_PIPELINE__INIT;
    pipeline.name = self->arguments[0];
    json_t *valid_text = json_string(pipeline.name);
    const bool is_named = valid_text && strlen(pipeline.name) <= LONGEST_NAME;
    json_decref(valid_text);
    if (!is_named) {
        (void)KT_PROBLEM(self, MHD_HTTP_BAD_REQUEST, "a pipeline's name is UTF-8 text of up to %d bytes",
                         LONGEST_NAME);
    } else if (!kt_exchange_connect(self)) {
        return;
    } else if (!check_pipeline(self, &pipeline)) {
        kt_respond_problem(self, 0);
    } else if (kt_exchange_call(self, &self->arena, KT_ENVELOPE(SAVE_PIPELINE, save_pipeline, &pipeline),
                                KT_BODY(DONE))) {
        kt_respond_message(self, MHD_HTTP_OK, &pipeline.base);
    }
}

void kt_route_delete_pipeline(kt_exchange *self) {
    Katachi__V1__SavedPipeline *pipeline = find_pipeline(self);
    if (pipeline &&
        kt_exchange_call(self, &self->arena, KT_ENVELOPE(REMOVE_PIPELINE, remove_pipeline, pipeline),
                         KT_BODY(DONE))) {
        kt_respond_message(self, MHD_HTTP_OK, &pipeline->base);
    }
}

static const Katachi__V1__PipelineInput *read_input(kt_exchange *self) {
    json_t *body = kt_exchange_json(self);
    const Katachi__V1__PipelineInput *input = KT_AS(
        pipeline_input,
        body ? kt_message_from_json(&self->arena, KT_DESCRIPTOR(pipeline_input), body, &self->error) : NULL);
    json_decref(body);
    if (input && !(*input->file && *input->name)) {
        kt_error_set(&self->error, KT_ERROR_INPUT, "give the 'file' that {input} stands for, and its 'name'");
        return NULL;
    }
    return input;
}

void kt_route_run_pipeline(kt_exchange *self) {
    const Katachi__V1__SavedPipeline *pipeline = find_pipeline(self);
    if (!pipeline) {
        return;
    }
    const Katachi__V1__PipelineInput *input = read_input(self);
    json_t *document =
        input ? kt_pipeline_parse((kt_bytes){pipeline->text, strlen(pipeline->text)}, &self->error) : NULL;
    kt_stored_files stored = kt_stored_files_of(self);
    kt_plan plan = {0};
    if (document) {
        stored.files.given = input->name;
        stored.given = input;
        plan.label = pipeline->name;
    }
    const bool planned = document && kt_pipeline_plan(&plan, document, &stored.files, &self->error);
    json_decref(document);
    kt_submit_plan(self, &plan, planned);
}

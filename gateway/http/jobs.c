// Asking after jobs.
#include "common/core/clock.h"
#include "common/core/signals.h"
#include "common/core/words.h"
#include "common/messaging/json.h"
#include "gateway/http/routes.h"
#include "gateway/plan/job_view.h"

enum {
    LONGEST_WAIT_SECONDS = 3600,
    WAIT_SLICE_MS = 1000, // between looks at whether the gateway is stopping, or the client has left
};

void kt_route_list_jobs(kt_exchange *self) {
    double limit = 0;
    const char *state = kt_exchange_query(self, "state");
    if (!kt_exchange_number(&limit, self, "limit", KT_LONGEST_PAGE)) {
        return;
    }
    json_t *fields = json_pack("{so so*}", "page", kt_json_text(kt_exchange_query(self, "page")), "state",
                               *state ? kt_json_text(state) : NULL);
    Katachi__V1__ListQuery *query = KT_AS(
        list_query, kt_message_from_json(&self->arena, KT_DESCRIPTOR(list_query), fields, &self->error));
    json_decref(fields);
    if (!query) {
        kt_respond_problem(self, 0);
        return;
    }
    query->limit = (uint32_t)limit;
    const kt_envelope *answer =
        kt_exchange_call(self, &self->arena, KT_ENVELOPE(LIST_JOBS, list_jobs, query), KT_BODY(JOB_LIST));
    if (answer) {
        kt_respond_message(self, MHD_HTTP_OK, &answer->job_list->base);
    }
}

// As soon as it has ended, or after ?wait= seconds. If the result is NULL, it has responded.
static const Katachi__V1__Job *await_job(kt_exchange *self, bool with_steps) {
    double seconds = 0;
    if (!kt_exchange_number(&seconds, self, "wait", LONGEST_WAIT_SECONDS)) {
        return NULL;
    }
    const int64_t deadline = kt_steady_ms() + (int64_t)(1000 * seconds);
    Katachi__V1__JobQuery query = kt_exchange_job_query(self);
    for (;;) {
        const bool awaited = kt_signals_stop() == KT_STOP_NONE && !kt_exchange_is_abandoned(self);
        const int64_t left = awaited ? deadline - kt_steady_ms() : 0;
        const bool last = left <= WAIT_SLICE_MS;
        query.wait_ms = (uint32_t)(left < 0 ? 0 : last ? left : WAIT_SLICE_MS);
        query.with_steps = with_steps && last;
        const kt_envelope *answer =
            kt_exchange_call(self, &self->arena, KT_ENVELOPE(GET_JOB, get_job, &query), KT_BODY(JOB));
        if (!answer || last || kt_state_ended(answer->job->state)) {
            return answer ? answer->job : NULL;
        }
    }
}

void kt_route_job(kt_exchange *self) {
    const Katachi__V1__Job *job = await_job(self, !kt_same(kt_exchange_query(self, "steps"), "false"));
    if (job) {
        kt_respond_message(self, MHD_HTTP_OK, &job->base);
    }
}

// The one that ?step= names, or else the job's result step. If the result is NULL, it has responded.
static const Katachi__V1__StepStatus *succeeded_step(kt_exchange *self) {
    const Katachi__V1__Job *job = await_job(self, true);
    if (!job) {
        return NULL;
    }
    kt_hint hint = {.typed = *kt_exchange_query(self, "step") ? kt_exchange_query(self, "step")
                                                              : job->result_step};
    for (size_t i = 0; i < job->n_steps; i++) {
        const Katachi__V1__StepStatus *step = job->steps[i];
        if (step->automatic && !kt_same(step->name, job->result_step)) {
            continue;
        }
        if (!kt_same(step->name, hint.typed)) {
            kt_hint_offer(&hint, step->name);
        } else if (step->state == KT_STATE(SUCCEEDED) && step->outcome) {
            return step;
        } else {
            const bool failed = kt_state_ended(step->state) && step->outcome && step->outcome->failure;
            (void)KT_PROBLEM(self, MHD_HTTP_CONFLICT, "step '%s' has no result (%s)%s%s", step->name,
                             kt_enum_word_of(KT_DESCRIPTOR(state), (int)step->state).text, failed ? ": " : "",
                             failed ? step->outcome->failure->message : "");
            return NULL;
        }
    }
    (void)KT_PROBLEM(self, MHD_HTTP_NOT_FOUND, "name a step of this job with ?step=; %s",
                     kt_hint_text(&hint));
    return NULL;
}

void kt_route_result(kt_exchange *self) {
    const Katachi__V1__StepStatus *step = succeeded_step(self);
    const ProtobufCMessage *result = step ? kt_step_result(&self->arena, step, &self->error) : NULL;
    if (result) {
        kt_respond_message(self, MHD_HTTP_OK, result);
    } else if (step) {
        kt_respond_problem(self, MHD_HTTP_INTERNAL_SERVER_ERROR);
    }
}

void kt_route_output(kt_exchange *self) {
    const Katachi__V1__StepStatus *step = succeeded_step(self);
    if (!step) {
        return;
    }
    kt_hint hint = {.typed = self->arguments[1]};
    for (size_t i = 0; i < step->outcome->n_outputs; i++) {
        const Katachi__V1__Output *output = step->outcome->outputs[i];
        if (output->file && kt_same(output->port, hint.typed)) {
            kt_respond_file(self, output->file->id, output->name);
            return;
        }
        kt_hint_offer(&hint, output->port);
    }
    (void)KT_PROBLEM(self, MHD_HTTP_NOT_FOUND, "the job made no output '%s'; %s", hint.typed,
                     kt_hint_text(&hint));
}

static void change_job(kt_exchange *self, bool cancel) {
    Katachi__V1__JobQuery query = kt_exchange_job_query(self);
    query.with_steps = true;
    const kt_envelope request =
        cancel ? KT_ENVELOPE(CANCEL_JOB, cancel_job, &query) : KT_ENVELOPE(RETRY_JOB, retry_job, &query);
    const kt_envelope *answer = kt_exchange_call(self, &self->arena, request, KT_BODY(JOB));
    if (answer) {
        kt_respond_message(self, MHD_HTTP_OK, &answer->job->base);
    }
}

void kt_route_cancel(kt_exchange *self) {
    change_job(self, true);
}

void kt_route_retry(kt_exchange *self) {
    change_job(self, false);
}

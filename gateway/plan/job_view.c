#include "gateway/plan/job_view.h"

#include "common/core/words.h"
#include "common/messaging/json.h"

const Katachi__V1__StepStatus *kt_job_result_step(const Katachi__V1__Job *job) {
    for (size_t i = 0; i < job->n_steps; i++) {
        if (kt_same(job->steps[i]->name, job->result_step)) {
            return job->steps[i];
        }
    }
    return NULL;
}

ProtobufCMessage *kt_step_result(kt_arena *arena, const Katachi__V1__StepStatus *step, kt_error *error) {
    if (step->outcome && step->outcome->failure) {
        kt_fail_with(error, step->outcome->failure);
        return NULL;
    }
    if (!step->outcome || step->state == KT_STATE(UNNEEDED)) {
        kt_error_set(error, KT_ERROR_INPUT, "step '%s' is %s", step->name,
                     kt_enum_word_of(KT_DESCRIPTOR(state), (int)step->state).text);
        return NULL;
    }
    const kt_operation *operation = kt_operation_find(step->operation, error);
    ProtobufCMessage *result =
        operation ? kt_message_unpack(arena, operation->result, step->outcome->result) : NULL;
    if (!result) {
        kt_error_set(error, KT_ERROR_INTERNAL, "this version cannot read the result of %s; upgrade it",
                     step->operation);
    }
    return result;
}

static bool open_outcome(json_t *json, const Katachi__V1__StepStatus *step, bool has_result) {
    Katachi__V1__Outcome outcome =
        step->outcome ? *step->outcome : (Katachi__V1__Outcome)KATACHI__V1__OUTCOME__INIT;
    outcome.result.len = 0;
    json_t *fields = kt_message_to_json(&outcome.base);
    json_object_del(fields, "result");
    json_object_del(fields, "failure");
    json_object_del(fields, "ends_route");
    bool ok = json_object_update_new(json, fields) == 0 &&
              json_object_set_new(json, "error",
                                  kt_json_text(outcome.failure ? outcome.failure->message : "")) == 0;
    kt_arena arena = {0};
    kt_error error;
    const ProtobufCMessage *result = has_result ? kt_step_result(&arena, step, &error) : NULL;
    ok = ok && !arena.failed &&
         (!result || json_object_set_new(json, "result", kt_message_to_json(result)) == 0);
    kt_arena_free(&arena);
    return ok;
}

json_t *kt_job_to_json(const Katachi__V1__Job *job) {
    Katachi__V1__Job bare = *job;
    bare.n_steps = 0;
    json_t *json = kt_message_to_json(&bare.base);
    for (size_t i = 0; json && i < job->n_steps; i++) {
        Katachi__V1__StepStatus step = *job->steps[i];
        step.outcome = NULL;
        json_t *entry = kt_message_to_json(&step.base);
        if (json_array_append_new(json_object_get(json, "steps"), entry) != 0 ||
            !open_outcome(entry, job->steps[i], !step.automatic || kt_same(step.name, job->result_step))) {
            json_decref(json);
            json = NULL;
        }
    }
    return json;
}

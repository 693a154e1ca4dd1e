// A job's graph: what each step was given, and one step over again for an output that was not asked for.
#include "gateway/http/routes.h"
#include "gateway/http/submit.h"

// If the result is NULL, it has responded.
static Katachi__V1__Graph *fetch_graph(kt_exchange *self) {
    Katachi__V1__JobQuery query = kt_exchange_job_query(self);
    const kt_envelope *answer =
        kt_exchange_call(self, &self->arena, KT_ENVELOPE(GET_GRAPH, get_graph, &query), KT_BODY(GRAPH));
    return answer ? answer->graph : NULL;
}

void kt_route_graph(kt_exchange *self) {
    const Katachi__V1__Graph *graph = fetch_graph(self);
    if (graph) {
        kt_respond_message(self, MHD_HTTP_OK, &graph->base);
    }
}

// Leaves the named step, last, and those that it depends on.
static bool cut_to_step(Katachi__V1__Graph *graph, const char *name, kt_error *error) {
    json_t *needed = json_object();
    kt_hint hint = {.typed = name};
    size_t first = graph->n_steps;
    bool ok = json_object_set_new_nocheck(needed, name, json_true()) == 0;
    for (size_t i = graph->n_steps; ok && i-- > 0;) {
        Katachi__V1__Step *step = graph->steps[i];
        if (!json_object_get(needed, step->name)) {
            kt_hint_offer(&hint, step->name);
            continue;
        }
        graph->steps[--first] = step;
        for (size_t k = 0; ok && k < step->n_inputs; k++) {
            ok = json_object_set_new_nocheck(needed, step->inputs[k]->step, json_true()) == 0;
        }
    }
    json_decref(needed);
    graph->steps += first;
    graph->n_steps -= first;
    return (ok || KT_FAIL_MEMORY(error)) &&
           (graph->n_steps > 0 ||
            KT_FAIL(error, KT_ERROR_INPUT, "name a step of this job with ?step=; %s", kt_hint_text(&hint)));
}

// Beside the step's other outputs, on which its result may depend.
static bool ask_for_output(kt_exchange *self, Katachi__V1__Step *step, const char *name) {
    kt_plan plan = {0};
    const kt_operation *operation = kt_operation_find(step->operation, &self->error);
    kt_step *trial = operation ? kt_plan_add_step(&plan, operation, NULL, &self->error) : NULL;
    bool ok = trial && kt_plan_add_output(&plan, trial, self->arguments[1], name, &self->error);
    const Katachi__V1__Step before = *step;
    step->outputs = KT_TAKE(&self->arena, Katachi__V1__Output *, before.n_outputs + 1);
    step->n_outputs = 0;
    Katachi__V1__Output *output = ok && step->outputs ? KT_MESSAGE(&self->arena, output) : NULL;
    for (size_t i = 0; output && i < before.n_outputs; i++) {
        if (!kt_same(before.outputs[i]->port, self->arguments[1])) {
            step->outputs[step->n_outputs++] = before.outputs[i];
        }
    }
    if (output) {
        step->outputs[step->n_outputs++] = output;
        output->port = self->arguments[1];
        output->format = kt_arena_print(&self->arena, "%s", trial->outputs.items[0].format);
        output->name = (char *)kt_path_name(name);
    }
    ok = ok && (!self->arena.failed || KT_FAIL_MEMORY(&self->error));
    kt_plan_free(&plan);
    return ok;
}

// The earlier steps are as they were, so the broker reuses their outcomes, doubts included.
void kt_route_make_output(kt_exchange *self) {
    Katachi__V1__Graph *graph = fetch_graph(self);
    if (!graph) {
        return;
    }
    const char *name =
        *kt_exchange_query(self, "name") ? kt_exchange_query(self, "name") : self->arguments[1];
    const char *step =
        *kt_exchange_query(self, "step") ? kt_exchange_query(self, "step") : graph->result_step;
    if (!cut_to_step(graph, step, &self->error) ||
        !ask_for_output(self, graph->steps[graph->n_steps - 1], name)) {
        kt_respond_problem(self, 0);
        return;
    }
    const Katachi__V1__Step *last = graph->steps[graph->n_steps - 1];
    graph->result_step = (char *)step;
    graph->label = kt_arena_print(&self->arena, "[output] %s %s", last->operation,
                                  last->n_inputs > 0 ? last->inputs[0]->name : "");
    kt_submit_graph(self, graph);
}

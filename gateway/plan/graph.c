// A completed plan as the message that the broker takes.
#include "gateway/plan/plan.h"

#include "common/core/folder.h"

enum {
    USUAL_MEMORY_FACTOR = 4
};

static bool add_input(kt_arena *arena, Katachi__V1__Step *message, const kt_source *source, bool tolerant) {
    Katachi__V1__Input *input = KT_APPEND(arena, message, inputs, input);
    if (!input || (source->id && !(input->file = KT_MESSAGE(arena, file)))) {
        return false;
    }
    if (source->id) {
        input->file->id = (char *)source->id;
    }
    input->port = (char *)source->port;
    input->name = kt_text_or_empty(source->name);
    input->units = kt_text_or_empty(source->units);
    input->step = kt_text_or_empty(source->step ? source->step->name : NULL);
    input->output = kt_text_or_empty(source->output);
    input->failure = kt_text_or_empty(source->failure);
    input->tolerant = tolerant;
    return true;
}

static bool add_step(kt_arena *arena, Katachi__V1__Graph *graph, const kt_step *step, kt_error *error) {
    Katachi__V1__Step *message = KT_APPEND(arena, graph, steps, step);
    if (!message) {
        return false;
    }
    message->name = (char *)step->name;
    message->operation = (char *)step->operation->name;
    message->service = (char *)step->operation->service;
    message->parameters = kt_message_pack(arena, step->parameters);
    message->memory_factor =
        step->operation->memory_factor ? step->operation->memory_factor : USUAL_MEMORY_FACTOR;
    message->automatic = step->automatic;
    for (size_t i = 0; i < step->inputs.count; i++) {
        const kt_input_port *port = kt_operation_input(step->operation, step->inputs.items[i].port, error);
        if (!add_input(arena, message, &step->inputs.items[i], port && port->tolerant)) {
            return false;
        }
    }
    for (size_t i = 0; i < step->outputs.count; i++) {
        const kt_target *target = &step->outputs.items[i];
        Katachi__V1__Output *output = KT_APPEND(arena, message, outputs, output);
        if (!output) {
            return false;
        }
        output->port = (char *)target->port;
        output->format = (char *)target->format;
        output->name = (char *)kt_path_name(kt_text_or_empty(target->path));
    }
    return true;
}

Katachi__V1__Graph *kt_plan_graph(kt_plan *plan, kt_error *error) {
    Katachi__V1__Graph *graph = KT_MESSAGE(&plan->arena, graph);
    for (size_t i = 0;
         graph && i < plan->steps.count && add_step(&plan->arena, graph, plan->steps.items[i], error); i++) {
    }
    if (!graph || plan->arena.failed) {
        (void)KT_FAIL_MEMORY(error);
        return NULL;
    }
    graph->result_step = kt_text_or_empty(plan->result ? plan->result->name : NULL);
    graph->prepared = true;
    graph->priority = plan->priority;
    graph->label = kt_text_or_empty(plan->label);
    return graph;
}

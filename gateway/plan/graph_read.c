// A Graph message from a client, as a plan: whatever it claims is checked against the operation table.
#include "gateway/plan/pipeline.h"

#include "common/formats/mesh_read.h"

static const char *text_or_null(const char *text) {
    return *text ? text : NULL;
}

static bool read_input(kt_plan *plan, kt_step *step, const Katachi__V1__Input *input,
                       kt_pipeline_files *files, kt_error *error) {
    kt_source source = {
        .port = input->port, .name = text_or_null(input->name), .units = text_or_null(input->units)};
    double unit = 0;
    if (input->file) {
        return kt_unit_parse(&unit, source.units, error) &&
               files->add(files, plan, step, input->file->id, source, error);
    }
    source.step = kt_plan_find_step(plan, input->step);
    source.output = text_or_null(input->output);
    source.failure = source.step ? NULL : text_or_null(input->failure);
    return source.step || source.failure
               ? kt_step_add_input(step, source, error)
               : KT_FAIL(error, KT_ERROR_INPUT, "input '%s' names neither a file nor an earlier step",
                         input->port);
}

static bool read_output(kt_step *step, const Katachi__V1__Output *output, kt_error *error) {
    const kt_output_port *port = kt_operation_output(step->operation, output->port, error);
    if (port && (!kt_word_listed(port->formats, output->format) || kt_step_output(step, port->name))) {
        return KT_FAIL(error, KT_ERROR_INPUT, "output '%s' must be given once, in one of the formats: %s",
                       port->name, port->formats);
    }
    return port &&
           (KT_PUSH(&step->outputs, (kt_target){port->name, output->format, text_or_null(output->name)}) ||
            KT_FAIL_MEMORY(error));
}

static bool read_step(kt_plan *plan, const Katachi__V1__Step *message, bool prepared,
                      kt_pipeline_files *files, kt_error *error) {
    const kt_operation *operation = kt_operation_find(message->operation, error);
    kt_step *step =
        operation ? kt_plan_add_step(plan, operation, *message->name ? message->name : operation->name, error)
                  : NULL;
    if (!step) {
        return false;
    }
    step->automatic = message->automatic;
    step->prepared = prepared;
    step->parameters = kt_message_unpack(&plan->arena, operation->parameters, message->parameters);
    bool ok = step->parameters ||
              KT_FAIL(error, KT_ERROR_INPUT, "the parameters are not a %s", operation->parameters->name);
    for (size_t i = 0; ok && i < message->n_inputs; i++) {
        ok = read_input(plan, step, message->inputs[i], files, error);
    }
    for (size_t i = 0; ok && i < message->n_outputs; i++) {
        ok = read_output(step, message->outputs[i], error);
    }
    return ok;
}

bool kt_pipeline_plan_graph(kt_plan *plan, const Katachi__V1__Graph *graph, kt_pipeline_files *files,
                            kt_error *error) {
    for (size_t i = 0; i < graph->n_steps; i++) {
        if (!read_step(plan, graph->steps[i], graph->prepared, files, error)) {
            kt_error_prefix(error, "step '%s'", graph->steps[i]->name);
            return false;
        }
    }
    plan->priority = graph->priority;
    plan->label = graph->label;
    plan->result = kt_plan_find_step(plan, graph->result_step);
    return (plan->result || !*graph->result_step ||
            KT_FAIL(error, KT_ERROR_INPUT, "the result step '%s' is not in the graph", graph->result_step)) &&
           kt_plan_complete(plan, error);
}

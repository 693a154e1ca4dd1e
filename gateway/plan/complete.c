// Completing a plan: recipes, checks, converting steps, and the order of the steps.
#include "gateway/plan/plan.h"

#include "common/formats/dxf.h"
#include "common/formats/format.h"
#include "gateway/plan/kinds.h"

enum {
    UNSEEN,
    OPEN,
    DONE,
    LONGEST_CHAIN = 1000 // of steps, each on the one before; the walk is recursive
};

typedef struct {
    kt_plan *plan;
    KT_LIST(kt_step *) order;
    bool blamed; // the error already names its step
} walk;

static const kt_output_port *port_for_format(const kt_operation *operation, const char *format) {
    for (const kt_output_port *port = operation->outputs; port->name; port++) {
        if (kt_word_listed(port->formats, format)) {
            return port;
        }
    }
    return NULL;
}

static bool link_to(kt_source *source, kt_step *producer, const char *port, const char *format,
                    kt_error *error) {
    *source = (kt_source){.port = source->port,
                          .name = source->name,
                          .kind = kt_kind_of_format(format),
                          .units = source->units,
                          .is_scan = source->is_scan,
                          .step = producer,
                          .output = port};
    return kt_step_output(producer, port) || KT_PUSH(&producer->outputs, (kt_target){port, format, NULL}) ||
           KT_FAIL_MEMORY(error);
}

bool kt_plan_convert(kt_plan *plan, kt_source *source, const kt_operation *operation, const char *format,
                     kt_error *error) {
    const kt_output_port *port = port_for_format(operation, format);
    if (!port) {
        return KT_FAIL(error, KT_ERROR_INTERNAL, "%s has no output in the format %s", operation->name,
                       format);
    }
    if (source->failure) {
        return true;
    }
    const char *origin = source->path ? source->path : source->step ? source->step->name : source->id;
    const char *key = kt_arena_print(&plan->arena, "%s\n%s\n%s\n%s\n%s\n%s\n%d", operation->name, format,
                                     origin, kt_text_or_empty(source->name), kt_text_or_empty(source->output),
                                     kt_text_or_empty(source->units), source->is_scan);
    plan->conversions = plan->conversions ? plan->conversions : json_object();
    const json_t *index = json_object_get(plan->conversions, key);
    kt_step *step =
        index ? plan->steps.items[json_integer_value(index)] : kt_plan_add_step(plan, operation, NULL, error);
    if (!step) {
        return false;
    }
    if (!index) {
        kt_source input = *source;
        input.port = operation->inputs[0].name;
        if (!kt_step_add_input(step, input, error) ||
            json_object_set_new_nocheck(plan->conversions, key,
                                        json_integer((json_int_t)plan->steps.count - 1)) != 0) {
            return KT_FAIL_MEMORY(error);
        }
    }
    source->units = NULL; // both were said of the file, and not of what is made from it
    source->is_scan = false;
    return link_to(source, step, port->name, format, error);
}

static int route_length(const char *format, const kt_input_port *port) {
    const kt_operation *first = NULL;
    return kt_kind_route(&first, kt_kind_of_format(format), port->accepts);
}

// Of the producer's outputs and their formats, takes what reaches the port in the fewest steps; among
// equals, the format that the producer converts to, which loses nothing.
static bool choose_output(kt_plan *plan, kt_source *source, const kt_input_port *wanted, kt_error *error) {
    kt_step *producer = source->step;
    const kt_operation *operation = producer->operation;
    if (source->output && !kt_operation_output(operation, source->output, error)) {
        return false;
    }
    kt_target best = {0};
    int best_cost = 2 * KT_NO_ROUTE;
    for (const kt_output_port *port = operation->outputs; port->name; port++) {
        const kt_target *fixed = kt_step_output(producer, port->name);
        const char *formats = fixed ? fixed->format : port->formats;
        while (*formats && (!source->output || kt_same(source->output, port->name))) {
            const size_t length = strcspn(formats, " ");
            const char *format = kt_arena_print(&plan->arena, "%.*s", (int)length, formats);
            const int cost = 2 * route_length(format, wanted) +
                             !(operation->converts_to && kt_same(format, operation->converts_to));
            if (cost < best_cost) {
                best_cost = cost;
                best = (kt_target){port->name, format, NULL};
            }
            formats += length + (formats[length] == ' ');
        }
    }
    if (!best.port) {
        return KT_FAIL(error, KT_ERROR_INPUT, "input '%s' takes %s, which step '%s' does not give%s%s",
                       wanted->name, kt_kinds_text(&plan->arena, wanted->accepts), producer->name,
                       source->output ? " as its " : "", kt_text_or_empty(source->output));
    }
    if (!source->name) { // what is made from a file goes by that file's name
        source->name = producer->inputs.count > 0 ? producer->inputs.items[0].name : producer->name;
    }
    return link_to(source, producer, best.port, best.format, error);
}

static bool refuse_kind(kt_plan *plan, const kt_step *step, kt_source *source, const kt_input_port *port,
                        kt_error *error) {
    const kt_format format = kt_format_of_name(kt_arena_print(&plan->arena, ".%s", source->kind));
    const bool dwg = format == KT_FORMAT_DWG;
    // A user seldom has regions, but has the meshes from which they are made.
    const char *kinds =
        kt_same(port->accepts, KT_KIND_REGIONS) ? KT_KINDS_MESH " " KT_KIND_STEP : port->accepts;
    kt_error_set(error, KT_ERROR_INPUT, "%s: its format is %s, which %s cannot use as its %s; %s%s",
                 source->name, format == KT_FORMAT_UNKNOWN ? source->kind : kt_format_name(format),
                 step->operation->name, port->name, dwg ? KT_DXF_EXPORT_ADVICE : "give ",
                 dwg ? "" : kt_kinds_text(&plan->arena, kinds));
    *source = (kt_source){.port = source->port,
                          .name = source->name,
                          .failure = kt_arena_print(&plan->arena, "%s", error->message)};
    return port->tolerant;
}

static bool visit(walk *self, kt_step *step, int depth, kt_error *error);

static bool fit_input(walk *self, const kt_step *step, kt_source *source, int depth, kt_error *error) {
    const kt_input_port *port = kt_operation_input(step->operation, source->port, error);
    if (!port) {
        return false;
    }
    if (source->failure) {
        return port->tolerant || KT_FAIL(error, KT_ERROR_INPUT, "%s", source->failure);
    }
    for (;;) {
        if (source->step && (!visit(self, source->step, depth + 1, error) ||
                             !choose_output(self->plan, source, port, error))) {
            return false;
        }
        // What is not recognised goes the way of a mesh, or straight in; its reader knows best what is wrong.
        const kt_operation *first = NULL;
        const int length = kt_kind_route(&first, *source->kind ? source->kind : "stl", port->accepts);
        if (length == 0 || (length == KT_NO_ROUTE && !*source->kind)) {
            return true;
        }
        if (length == KT_NO_ROUTE) {
            return refuse_kind(self->plan, step, source, port, error);
        }
        if (!kt_plan_convert(self->plan, source, first, first->converts_to, error)) {
            return false;
        }
    }
}

static bool check_counts(const kt_step *step, kt_error *error) {
    for (const kt_input_port *port = step->operation->inputs; port->name; port++) {
        size_t count = 0;
        for (size_t i = 0; i < step->inputs.count; i++) {
            count += kt_same(step->inputs.items[i].port, port->name);
        }
        // A recipe may have found all of a port's files in an index.
        if (count == 0 && !port->optional && !port->hidden && !(port->many && step->prepared)) {
            return KT_FAIL(error, KT_ERROR_INPUT, "%s needs its input '%s'", step->operation->name,
                           port->name);
        }
        if (count > 1 && !port->many) {
            return KT_FAIL(error, KT_ERROR_INPUT, "input '%s' takes one file, not %zu", port->name, count);
        }
    }
    return true;
}

static bool prepare(walk *self, kt_step *step, int depth, kt_error *error) {
    for (size_t i = 0; i < step->inputs.count; i++) {
        if (!kt_operation_input(step->operation, step->inputs.items[i].port, error)) {
            return false;
        }
    }
    if (!check_counts(step, error)) {
        return false;
    }
    if (!step->prepared && step->operation->recipe) {
        step->prepared = true;
        if (!step->operation->recipe(self->plan, step, error) || !check_counts(step, error)) {
            return false;
        }
    }
    for (size_t i = 0; i < step->inputs.count; i++) {
        if (!fit_input(self, step, &step->inputs.items[i], depth, error)) {
            return false;
        }
    }
    return true;
}

static bool visit(walk *self, kt_step *step, int depth, kt_error *error) {
    if (step->mark == OPEN) {
        return KT_FAIL(error, KT_ERROR_INPUT, "it needs step '%s', which in turn needs it; break the cycle",
                       step->name);
    }
    if (step->mark == DONE) {
        return true;
    }
    if (depth > LONGEST_CHAIN) {
        return KT_FAIL(error, KT_ERROR_INPUT, "over %d steps follow one another; split the pipeline",
                       LONGEST_CHAIN);
    }
    step->mark = OPEN;
    if (!prepare(self, step, depth, error)) {
        if (!self->plan->result && !step->automatic && !self->blamed) {
            kt_error_prefix(error, "step '%s'", step->name);
            self->blamed = true;
        }
        return false;
    }
    step->mark = DONE;
    return KT_PUSH(&self->order, step) || KT_FAIL_MEMORY(error);
}

bool kt_plan_complete(kt_plan *plan, kt_error *error) {
    walk self = {.plan = plan};
    bool ok = true;
    for (size_t i = 0; ok && i < plan->steps.count; i++) {
        ok = visit(&self, plan->steps.items[i], 0, error);
    }
    for (size_t i = 0; ok && i < self.order.count; i++) {
        plan->steps.items[i] = self.order.items[i];
        json_integer_set(json_object_get(plan->names, self.order.items[i]->name), (json_int_t)i);
    }
    json_object_clear(plan->conversions);
    KT_LIST_FREE(&self.order);
    return ok && (!plan->arena.failed || KT_FAIL_MEMORY(error));
}

#include "common/messaging/attempt.h"

#include <sys/resource.h>
#include <unistd.h>

#include "common/core/clock.h"
#include "common/core/file.h"
#include "common/messaging/transfer.h"

enum {
    LONGEST_EXTENSION = 16,
    LONGEST_PORT = 64
};

typedef struct {
    const kt_workplace *place;
    const Katachi__V1__Step *step;
    kt_client client; // opened on first need
    kt_task task;
} attempt;

static bool connect_once(attempt *self, kt_error *error) {
    self->client.fault = KT_FAULT(UNSPECIFIED);
    return self->client.context || kt_client_open(&self->client, &self->place->address, error);
}

// The worker ends this process when its lease is gone, so waiting for the broker needs no limit.
static bool broker_was_away(const attempt *self) {
    return self->client.fault == KT_FAULT(UNAVAILABLE) && sleep(1) == 0;
}

static bool fetch(attempt *self, const char *id, const char *path, kt_error *error) {
    const kt_store *store = &self->place->store;
    const kt_path stored = kt_store_path(store, id);
    kt_store_touch(store, id, NULL);
    if (!kt_store_verify(store, id, error)) {
        if (!self->place->remote) {
            return false;
        }
        kt_progress_report(self->task.progress, "fetching", 0);
        while (!connect_once(self, error) || !kt_download_file(&self->client, id, stored.text, error)) {
            if (!broker_was_away(self)) {
                return false;
            }
        }
    }
    // A hard link keeps the file even if another worker trims the cache.
    return link(stored.text, path) == 0 || symlink(stored.text, path) == 0 ||
           KT_FAIL_SYSTEM(error, path, "link it");
}

static bool stage_inputs(attempt *self, kt_error *error) {
    kt_task *task = &self->task;
    kt_task_input *inputs = KT_TASK_TAKE(task, kt_task_input, self->step->n_inputs);
    task->inputs = inputs;
    for (size_t i = 0; i < self->step->n_inputs; i++) {
        const Katachi__V1__Input *input = self->step->inputs[i];
        inputs[task->input_count++] = (kt_task_input){
            .port = input->port, .name = input->name, .doubt = input->doubt, .units = input->units};
        if (!input->file) {
            inputs[i].failure = input->failure;
            continue;
        }
        const char *extension = kt_path_extension(input->name);
        inputs[i].path = kt_arena_print(&task->arena, "%s/input-%zu-.%s", self->place->folder.text, i,
                                        kt_word_plain(extension, LONGEST_EXTENSION) ? extension : "bin");
        if (!fetch(self, input->file->id, inputs[i].path, error)) {
            kt_error_prefix(error, "%s", input->name);
            return false;
        }
    }
    return true;
}

static bool stage_outputs(attempt *self, kt_error *error) {
    kt_task *task = &self->task;
    kt_task_output *outputs = KT_TASK_TAKE(task, kt_task_output, self->step->n_outputs);
    task->outputs = outputs;
    for (size_t i = 0; i < self->step->n_outputs; i++) {
        const Katachi__V1__Output *output = self->step->outputs[i];
        if (!kt_word_plain(output->port, LONGEST_PORT) || !kt_word_plain(output->format, LONGEST_EXTENSION)) {
            return KT_FAIL(error, KT_ERROR_INPUT, "output '%s' has no valid format", output->port);
        }
        outputs[task->output_count++] =
            (kt_task_output){output->port, output->format, output->name,
                             kt_arena_print(&task->arena, "%s/output-%s.%s", self->place->folder.text,
                                            output->port, output->format)};
    }
    return true;
}

static bool deliver(attempt *self, kt_stored *stored, const char *path, kt_error *error) {
    while (self->place->remote &&
           (!connect_once(self, error) || !kt_upload_output(stored, &self->client, path, error))) {
        if (!broker_was_away(self)) {
            return false;
        }
    }
    if (self->place->remote) { // the next step may well run here
        rename(path, kt_store_path(&self->place->store, stored->id.text).text);
        return true;
    }
    return kt_store_adopt(stored, &self->place->store, path, error);
}

static bool store_outputs(attempt *self, Katachi__V1__Outcome *outcome, kt_error *error) {
    kt_task *task = &self->task;
    outcome->ends_route = task->route == KT_ROUTE_ENDS;
    for (size_t i = 0; i < task->output_count && !outcome->ends_route; i++) {
        const kt_task_output *output = &task->outputs[i];
        Katachi__V1__File *file = NULL;
        if (task->route == KT_ROUTE_PASSES) {
            file = self->step->inputs[0]->file;
        } else if (access(output->path, F_OK) == 0) {
            kt_stored stored;
            if (!deliver(self, &stored, output->path, error)) {
                return false;
            }
            file = KT_TASK_NEW(task, file);
            file->id = kt_arena_print(&task->arena, "%s", stored.id.text);
            file->size = stored.size;
        } else if (task->caveat || task->outputs_optional) {
            continue;
        } else {
            return KT_FAIL(error, KT_ERROR_INTERNAL, "%s did not write its %s", task->operation,
                           output->port);
        }
        Katachi__V1__Output *made = KT_TASK_APPEND(task, outcome, outputs, output);
        *made = *self->step->outputs[i];
        made->file = file;
    }
    return true;
}

static bool call_handler(attempt *self, Katachi__V1__Outcome *outcome, kt_error *error) {
    kt_task *task = &self->task;
    const kt_handler *handler = self->place->handlers;
    while (handler->operation && !kt_same(handler->operation, self->step->operation)) {
        handler++;
    }
    if (!handler->operation) {
        return KT_FAIL(error, KT_ERROR_INTERNAL, "this worker has no operation '%s'; upgrade it",
                       self->step->operation);
    }
    task->operation = handler->operation;
    task->parameters = kt_message_unpack(&task->arena, handler->parameters, self->step->parameters);
    if (!task->parameters) {
        return KT_FAIL(error, KT_ERROR_INPUT, "the parameters are not a %s", handler->parameters->name);
    }
    task->result = kt_task_checked(task, kt_message_new(&task->arena, handler->result));
    if (!stage_inputs(self, error) || !stage_outputs(self, error)) {
        return false;
    }
    if (self->place->memory_limit) {
        setrlimit(RLIMIT_DATA, &(struct rlimit){self->place->memory_limit, self->place->memory_limit});
    }
    if (!handler->run(task, error)) {
        return false;
    }
    if (protobuf_c_message_get_packed_size(task->result) > KT_MOST_RESULT_BYTES) {
        return KT_FAIL(error, KT_ERROR_INPUT, "the result of %s is over %d MB; split the input",
                       task->operation, KT_MOST_RESULT_BYTES >> 20);
    }
    outcome->result = kt_message_pack(&task->arena, task->result);
    return store_outputs(self, outcome, error) && (!task->arena.failed || KT_FAIL_MEMORY(error));
}

static bool call_guarded(attempt *self, Katachi__V1__Outcome *outcome, kt_error *error) {
    if (setjmp(self->task.out_of_memory)) {
        return KT_FAIL_MEMORY(error);
    }
    return call_handler(self, outcome, error);
}

static void rename_in(kt_error *error, const char *path, const char *name) {
    for (const char *found; path && !strstr(name, path) && (found = strstr(error->message, path));) {
        kt_error_set(error, error->code, "%.*s%s%s", (int)(found - error->message), error->message, name,
                     found + strlen(path));
    }
}

// Users know their files by their own names, and every error names one.
static void use_own_names(kt_error *error, const kt_task *task, bool failed) {
    bool named = false;
    for (size_t i = 0; i < task->input_count; i++) {
        rename_in(error, task->inputs[i].path, task->inputs[i].name);
        named = named || strstr(error->message, task->inputs[i].name);
    }
    for (size_t i = 0; i < task->output_count; i++) {
        const char *name = *task->outputs[i].name ? task->outputs[i].name : task->outputs[i].port;
        rename_in(error, task->outputs[i].path, name);
        named = named || kt_starts_with(error->message, name);
    }
    if (failed && !named && task->input_count == 1) {
        kt_error_prefix(error, "%s", task->inputs[0].name);
    }
}

bool kt_attempt_run(const kt_workplace *place, kt_progress *progress) {
    const int64_t started = kt_steady_ms();
    attempt self = {.place = place, .task.progress = progress};
    Katachi__V1__Outcome outcome = KATACHI__V1__OUTCOME__INIT;
    Katachi__V1__Failure failure;
    kt_error error = {KT_ERROR_INTERNAL, "failed without a reason"};
    self.step = KT_AS(step, kt_message_read(&self.task.arena, KT_DESCRIPTOR(step),
                                            kt_path_join(place->folder.text, KT_STEP_FILE).text, KT_STEP_FILE,
                                            &error));
    if (!self.step || !call_guarded(&self, &outcome, &error)) {
        use_own_names(&error, &self.task, true);
        failure = kt_failure_of(kt_fault_of(error.code), error.message);
        outcome = kt_outcome_of_failure(&failure);
        kt_folder_empty(place->folder.text); // makes room for the outcome on a full disk
    } else if (self.task.caveat) {
        kt_error_set(&error, KT_ERROR_NONE, "%s", self.task.caveat);
        use_own_names(&error, &self.task, false);
        outcome.caveat = error.message;
    }
    for (size_t i = 0; self.step && i < self.step->n_inputs && !*outcome.input_doubt; i++) {
        outcome.input_doubt = self.step->inputs[i]->doubt;
    }
    outcome.seconds = (double)(kt_steady_ms() - started) / 1000;
    kt_error unwritten;
    const bool written = kt_message_write(kt_path_join(place->folder.text, KT_OUTCOME_FILE).text,
                                          KT_OUTCOME_FILE, &outcome.base, &unwritten);
    if (place->remote) {
        kt_store_trim(&place->store, place->cache_bytes);
    }
    kt_client_close(&self.client);
    kt_arena_free(&self.task.arena);
    return written;
}

// Local mode. The store is a private temporary folder, in which inputs are links to the user's files.
#include "gateway/cli/backend.h"

#include <sched.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/messaging/client.h"
#include "common/messaging/store.h"
#include "gateway/cli/children.h"

enum {
    CALL_MS = 1000 // between looks at the children
};

typedef struct {
    pid_t process;
    const char *name;
} child;

typedef struct {
    kt_backend backend;
    kt_path folder, endpoint;
    kt_store store;
    kt_client client;
    KT_LIST(child) children;
    size_t file_count;
} local;

static bool children_live(local *self, kt_error *error) {
    for (size_t i = 0; i < self->children.count; i++) {
        child *member = &self->children.items[i];
        int status = 0;
        if (member->process && waitpid(member->process, &status, WNOHANG) > 0) {
            member->process = 0;
            return KT_FAIL(error, KT_ERROR_RESOURCE,
                           "katachi-%s %s; check free memory, and run the command again", member->name,
                           kt_child_end_of(status).text);
        }
    }
    return true;
}

// A busy machine may be slow to answer, but only a dead child is a reason to give up.
static Katachi__V1__Job *call(local *self, kt_arena *arena, kt_envelope request, kt_error *error) {
    for (int64_t patience_ms = CALL_MS; children_live(self, error); patience_ms += CALL_MS) {
        const kt_envelope *answer =
            kt_client_call(&self->client, arena, request, KT_BODY(JOB), patience_ms, error);
        if (answer) {
            return answer->job;
        }
        if (self->client.fault != KT_FAULT(UNAVAILABLE) || error->code == KT_ERROR_CANCELLED) {
            break;
        }
    }
    return NULL;
}

static const char *offer(kt_backend *backend, kt_arena *arena, const char *path, kt_error *error) {
    local *self = (local *)backend;
    const char *id = kt_arena_print(arena, "input-%zu", ++self->file_count);
    kt_path absolute;
    if (!realpath(path, absolute.text) || symlink(absolute.text, kt_store_path(&self->store, id).text) != 0) {
        kt_error_system(error, path, "link it into the temporary folder");
        return NULL;
    }
    return id;
}

static Katachi__V1__Job *submit(kt_backend *backend, kt_arena *arena, Katachi__V1__Graph *graph,
                                const char *key, kt_error *error) {
    Katachi__V1__Submit request = KATACHI__V1__SUBMIT__INIT;
    request.graph = graph;
    request.idempotency_key = (char *)key;
    return call((local *)backend, arena, KT_ENVELOPE(SUBMIT, submit, &request), error);
}

static Katachi__V1__Job *await(kt_backend *backend, kt_arena *arena, const char *id, uint32_t most_ms,
                               kt_error *error) {
    Katachi__V1__JobQuery query = KATACHI__V1__JOB_QUERY__INIT;
    query.id = (char *)id;
    query.wait_ms = most_ms < CALL_MS / 4 ? most_ms : CALL_MS / 4;
    return call((local *)backend, arena, KT_ENVELOPE(GET_JOB, get_job, &query), error);
}

static bool fetch(kt_backend *backend, const Katachi__V1__File *file, kt_output *output, kt_error *error) {
    return kt_file_send(output->stream, kt_store_path(&((local *)backend)->store, file->id).text, error);
}

static void close_local(kt_backend *backend, const char *abandoned) {
    (void)abandoned;
    local *self = (local *)backend;
    for (size_t i = 0; i < self->children.count; i++) {
        if (self->children.items[i].process) {
            // The broker has nothing to keep, but a worker must end its own children.
            kill(self->children.items[i].process,
                 kt_same(self->children.items[i].name, "broker") ? SIGKILL : SIGINT);
        }
    }
    kt_client_close(&self->client);
    for (size_t i = 0; i < self->children.count; i++) {
        if (self->children.items[i].process) {
            waitpid(self->children.items[i].process, NULL, 0);
        }
    }
    kt_folder_empty(self->folder.text);
    rmdir(self->folder.text);
    KT_LIST_FREE(&self->children);
    free(self);
}

static bool start(local *self, const char *name, const char *const *arguments, kt_error *error) {
    if (!KT_RESERVE(&self->children, self->children.count + 1)) {
        return KT_FAIL_MEMORY(error);
    }
    const child started = {kt_child_start(name, arguments, error), name};
    return started.process && KT_PUSH(&self->children, started);
}

// A worker for each step, up to as many of a service as there are cores. The step that gives the result
// comes after all the others, so it can have one of theirs.
static bool start_workers(local *self, const kt_plan *plan, kt_error *error) {
    cpu_set_t cores;
    const int most = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    const char *const arguments[] = {"--private", "--store",           self->folder.text,
                                     "--broker",  self->endpoint.text, NULL};
    for (size_t i = 0; i < plan->steps.count; i++) {
        const kt_step *step = plan->steps.items[i];
        const char *service = step->operation->service;
        int running = 0;
        for (size_t k = 0; k < self->children.count; k++) {
            running += kt_same(self->children.items[k].name, service);
        }
        if (running < (step == plan->result ? 1 : most) && !start(self, service, arguments, error)) {
            return false;
        }
    }
    return true;
}

static bool make_folder(local *self, kt_error *error) {
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    kt_path made = kt_path_join(parent, "katachi-XXXXXX");
    if (!mkdtemp(made.text) || !realpath(made.text, self->folder.text)) {
        self->folder = (kt_path){""};
        return KT_FAIL_SYSTEM(error, parent, "make a temporary folder there (TMPDIR names another place)");
    }
    self->endpoint = kt_socket_endpoint(self->folder.text);
    return kt_store_open(&self->store, self->folder.text, true, error);
}

kt_backend *kt_local_open(const kt_plan *plan, kt_error *error) {
    local *self = KT_NEW(local, 1);
    if (!self) {
        (void)KT_FAIL_MEMORY(error);
        return NULL;
    }
    self->backend = (kt_backend){offer, submit, await, fetch, close_local};
    if (plan->steps.count > 2 ||
        !plan->result) { // steps may share the cores, and a spinning thread wastes one
        setenv("OMP_WAIT_POLICY", "passive", false);
    }
    const char *const arguments[] = {"--private",         "--data", self->folder.text, "--listen",
                                     self->endpoint.text, NULL};
    if (!make_folder(self, error) || !start(self, "broker", arguments, error) ||
        !start_workers(self, plan, error) ||
        !kt_client_open(&self->client, &(kt_address){.endpoint = self->endpoint.text}, error)) {
        close_local(&self->backend, NULL);
        return NULL;
    }
    return &self->backend;
}

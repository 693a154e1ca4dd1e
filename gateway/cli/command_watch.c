// A scan counts as done only once its results are on disk and the ledger says so. After a crash in between
// it is submitted again under the same key, so a server still runs it once.
#include <fcntl.h>
#include <unistd.h>

#include "common/core/clock.h"
#include "common/core/signals.h"
#include "common/messaging/json.h"
#include "gateway/cli/arrivals.h"
#include "gateway/cli/commands.h"
#include "gateway/cli/ledger.h"
#include "gateway/cli/output_paths.h"
#include "gateway/cli/run_plan.h"
#include "gateway/plan/job_view.h"
#include "gateway/plan/pipeline.h"

#define USAGE "katachi watch FOLDER --pipeline PIPELINE.json"

enum {
    LOOK_MS = 250,
    TROUBLE_PAUSE_MS = 30000, // before a scan that could not be run is tried again
    MOST_IN_HAND = 32         // on a server; here, one at a time
};

typedef struct {
    kt_plan plan;
    kt_backend *backend;
    kt_ledger_entry entry;
    const char *job, *folder;
} scan_run;

typedef struct {
    const char *pipeline, *into;
    kt_run_options options;
    bool once;
    kt_arrivals arrivals;
    kt_ledger ledger;
    scan_run runs[MOST_IN_HAND];
    size_t run_count;
    json_t *put_off; // by name and stamp: until when
    json_t *causes;  // and why, so that a scanner's own notes do not fill the log
    kt_exit worst;
} watcher;

static void drop_run(watcher *self, size_t index) {
    scan_run *run = &self->runs[index];
    if (run->backend) {
        run->backend->close(run->backend, NULL);
    }
    kt_plan_free(&run->plan);
    *run = self->runs[--self->run_count];
}

static void put_off(watcher *self, size_t index, kt_error *error) {
    const kt_ledger_entry *entry = &self->runs[index].entry;
    const kt_path key = kt_path_join(entry->name, entry->stamp);
    const char *said = json_string_value(json_object_get(self->causes, key.text));
    if (error->code != KT_ERROR_CANCELLED && !(said && kt_same(said, error->message))) {
        json_object_set_new_nocheck(self->causes, key.text, json_string_nocheck(error->message));
        kt_error_prefix(error, "%s is put off", entry->name);
        kt_present_line(error);
        self->worst = KT_EXIT_ERROR;
    }
    json_object_set_new_nocheck(self->put_off, key.text,
                                json_integer(self->once ? INT64_MAX : kt_steady_ms() + TROUBLE_PAUSE_MS));
    drop_run(self, index);
}

// A scan that is written again, or shares its stem with another, gets a folder of its own.
static const char *free_folder(const watcher *self, kt_arena *arena, const char *name) {
    const int stem = (int)(strlen(name) - strlen(kt_path_extension(name)) - 1);
    for (int number = 1;; number++) {
        const char *folder = kt_arena_print(arena, number == 1 ? "%.*s" : "%.*s-%d", stem, name, number);
        bool taken = kt_ledger_has_folder(&self->ledger, folder);
        for (size_t i = 0; i < self->run_count; i++) {
            taken = taken || (self->runs[i].entry.folder && kt_same(self->runs[i].entry.folder, folder));
        }
        if (!taken || arena->failed) {
            return folder;
        }
    }
}

static bool submit(watcher *self, scan_run *run, const char *path, kt_error *error) {
    kt_plan *plan = &run->plan;
    run->entry.folder = free_folder(self, &plan->arena, run->entry.name);
    run->folder = kt_arena_print(&plan->arena, "%s/%s", self->into, run->entry.folder);
    const kt_pipeline_files files = {
        .output_folder = run->folder, .given = path, .units = self->options.units};
    if (!kt_pipeline_load(plan, self->pipeline, files, error) || !kt_folder_make(run->folder, error) ||
        !kt_plan_make_output_folders(plan, error) || !kt_plan_check_outputs(plan, error) ||
        !(run->backend = kt_backend_open(plan, &self->options, error))) {
        return false;
    }
    const Katachi__V1__Job *job = kt_plan_submit(plan, run->backend, self->ledger.id.text, error);
    run->job = job ? job->id : NULL;
    return job != NULL;
}

static void start(watcher *self, const kt_arrival *file) {
    scan_run *run = &self->runs[self->run_count++];
    *run = (scan_run){0};
    kt_arena *arena = &run->plan.arena;
    const char *path = kt_arena_print(arena, "%s/%s", self->arrivals.folder, file->name);
    run->entry = (kt_ledger_entry){kt_arena_print(arena, "%s", file->name),
                                   .stamp = kt_arena_print(arena, "%s", file->stamp)};
    kt_stored content;
    kt_error error;
    bool ok = kt_hash_file(&content, path, &error);
    if (ok) {
        run->entry.hash = kt_arena_print(arena, "%s", content.id.text);
    }
    if (ok && kt_ledger_has(&self->ledger, file->name, run->entry.hash)) { // touched or copied, but the same
        run->entry.folder = "";
        ok = kt_ledger_add(&self->ledger, run->entry, &error);
        if (ok) {
            drop_run(self, self->run_count - 1);
        }
    } else if (ok) {
        ok = submit(self, run, path, &error);
    }
    if (!ok) {
        put_off(self, self->run_count - 1, &error);
    }
}

static bool write_summary(const char *folder, const Katachi__V1__Job *job, kt_error *error) {
    json_t *json = kt_job_to_json(job);
    char *text = json_dumps(json, KT_JSON_STYLE);
    const bool ok = (text || KT_FAIL_MEMORY(error)) && kt_file_write(kt_path_join(folder, "job.json").text,
                                                                     (kt_bytes){text, strlen(text)}, error);
    free(text);
    json_decref(json);
    return ok;
}

// One sync for all the outputs, before the ledger promises them.
static bool sync_results(const char *folder, kt_error *error) {
    const int descriptor = open(folder, O_RDONLY | O_CLOEXEC);
    const bool synced =
        (descriptor >= 0 && syncfs(descriptor) == 0) || KT_FAIL_SYSTEM(error, folder, "sync it");
    if (descriptor >= 0) {
        close(descriptor);
    }
    return synced;
}

static void announce(watcher *self, const scan_run *run, const Katachi__V1__Job *job) {
    static const char *const WORDS[] = {[KT_EXIT_DONE] = "done",
                                        [KT_EXIT_CAVEAT] = "out of tolerance or unverified",
                                        [KT_EXIT_ERROR] = "failed"};
    const kt_exit status = job->state != KT_STATE(SUCCEEDED) ? KT_EXIT_ERROR
                           : *job->caveat                    ? KT_EXIT_CAVEAT
                                                             : KT_EXIT_DONE;
    const char *remark = status == KT_EXIT_ERROR ? job->error : job->caveat;
    kt_error line;
    self->worst = status > self->worst ? status : self->worst;
    if (self->options.json) {
        kt_present_json(json_pack("{so so ss si so}", "file", kt_json_text(run->entry.name), "results",
                                  kt_json_text(run->folder), "job", job->id, "status", (int)status, "remark",
                                  kt_json_text(remark)),
                        &line);
    } else {
        kt_error_set(&line, KT_ERROR_NONE, "%s: %s, in %s%s%s", run->entry.name, WORDS[status], run->folder,
                     *remark ? ": " : "", remark);
        puts(line.message);
    }
    fflush(stdout);
}

static void collect(watcher *self, size_t index, uint32_t most_ms) {
    scan_run *run = &self->runs[index];
    kt_arena arena = {0};
    kt_error error;
    const Katachi__V1__Job *job = run->backend->await(run->backend, &arena, run->job, most_ms, &error);
    const bool ended = job && kt_state_ended(job->state);
    if (ended && kt_plan_save_outputs(&run->plan, run->backend, job, &error) &&
        write_summary(run->folder, job, &error) && sync_results(run->folder, &error) &&
        kt_ledger_add(&self->ledger, run->entry, &error)) {
        announce(self, run, job);
        drop_run(self, index);
    } else if (ended || !job) {
        put_off(self, index, &error);
    }
    kt_arena_free(&arena);
}

static bool is_wanted(const watcher *self, const kt_arrival *file) {
    for (size_t i = 0; i < self->run_count; i++) {
        if (kt_same(self->runs[i].entry.name, file->name)) {
            return false;
        }
    }
    return !kt_ledger_has(&self->ledger, file->name, file->stamp) &&
           json_integer_value(json_object_get(self->put_off, kt_path_join(file->name, file->stamp).text)) <=
               kt_steady_ms();
}

// False if nothing is left to do.
static bool take_turn(watcher *self) {
    bool waiting = false;
    for (size_t i = 0; i < self->arrivals.files.count && kt_signals_stop() == KT_STOP_NONE; i++) {
        const kt_arrival *file = &self->arrivals.files.items[i];
        if (is_wanted(self, file)) {
            waiting = true;
            if (self->run_count < (self->options.server.url ? MOST_IN_HAND : 1) && file->finished &&
                kt_arrival_is_quiet(&self->arrivals, file)) {
                start(self, file);
            }
        }
    }
    const bool running = self->run_count > 0;
    for (size_t i = self->run_count; i-- > 0;) {
        collect(self, i, i == 0 ? LOOK_MS : 0);
    }
    if (!running) {
        kt_signals_pause(waiting || !self->once ? LOOK_MS : 0);
    }
    return waiting || running;
}

static bool check_pipeline(const char *path, kt_error *error) {
    json_t *document = kt_pipeline_read(path, error);
    json_decref(document);
    return document != NULL;
}

static bool watch(watcher *self, kt_error *error) {
    if (!check_pipeline(self->pipeline, error) || !kt_arrivals_look(&self->arrivals, error) ||
        !kt_folder_make(self->into, error) || !kt_ledger_open(&self->ledger, self->into, error)) {
        return false;
    }
    kt_signals_catch();
    for (bool readable = true; kt_signals_stop() == KT_STOP_NONE && (take_turn(self) || !self->once);) {
        const bool was_readable = readable;
        readable = kt_arrivals_look(&self->arrivals, error);
        if (was_readable && !readable) { // a network share may come back
            kt_present_line(error);
        }
    }
    if (self->once && kt_signals_stop() != KT_STOP_NONE) { // status 0 would pass the scans that are left
        return KT_FAIL(error, KT_ERROR_CANCELLED, "interrupted");
    }
    return !self->once || self->worst != KT_EXIT_ERROR ||
           KT_FAIL(error, KT_ERROR_INPUT, "%s: some scans failed, as listed above", self->arrivals.folder);
}

kt_exit kt_command_watch(kt_call call, kt_error *error) {
    watcher self = {0};
    double settle = 5;
    kt_flag run_flags[KT_RUN_FLAG_COUNT];
    kt_run_flags(run_flags, &self.options, false);
    const kt_flag flags[] = {
        {"--pipeline", "FILE", "what to run; \"{input}\" in it stands for the scan", .text = &self.pipeline},
        {"--into", "FOLDER", "gets a folder for each scan, and the ledger (FOLDER/results)",
         .text = &self.into},
        {"--settle", "SECONDS", "for how long a file must not change (5)", .number = &settle, .most = 1e6},
        {"--once", NULL, "do what is there, and exit", .on = &self.once},
        {0},
    };
    const kt_flag *const tables[] = {flags, run_flags, NULL};
    if (call.describe) {
        const kt_argument arguments[] = {{"FOLDER", "where the scanner writes"}, {0}};
        call.describe(&(kt_help){"Run a pipeline once on each scan that is written to a folder", USAGE,
                                 arguments, tables,
                                 "katachi watch /mnt/scanner --pipeline examples/scan-to-solid.json"});
        return KT_EXIT_DONE;
    }
    kt_word_list rest = {0};
    bool ok = kt_flags_parse(&rest, tables, call.words, error) &&
              ((rest.count == 1 && self.pipeline) || KT_FAIL(error, KT_ERROR_INPUT, "the usage is: " USAGE));
    const kt_path results = kt_path_join(ok ? rest.items[0] : "", "results");
    if (ok) {
        self.arrivals = (kt_arrivals){rest.items[0], .settle_ms = (int64_t)(1000 * settle)};
        self.into = self.into ? self.into : results.text;
        self.put_off = json_object();
        self.causes = json_object();
        ok = watch(&self, error);
    }
    while (self.run_count > 0) {
        drop_run(&self, 0);
    }
    json_decref(self.put_off);
    json_decref(self.causes);
    kt_ledger_close(&self.ledger);
    kt_arrivals_free(&self.arrivals);
    KT_LIST_FREE(&rest);
    return !ok ? KT_EXIT_ERROR : self.once ? self.worst : KT_EXIT_DONE;
}

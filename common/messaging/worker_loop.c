#include "common/messaging/worker_loop.h"

#include <signal.h>
#include <unistd.h>

#include "common/core/clock.h"
#include "common/core/signals.h"
#include "common/messaging/log.h"
#include "common/messaging/transfer.h"

enum {
    PROGRESS_MS = 100,
    SILENCE_MS = 10000, // without a word from the broker, before connecting anew
    FAREWELL_MS = 500,
    LONG_RESULT_BYTES = 64 << 10 // a longer one could keep a slow link busy past a heartbeat
};

typedef struct {
    kt_client *client;
    kt_launcher *launcher;
    const kt_workplace *place;
    const kt_worker_limits *limits;
    Katachi__V1__WorkerStatus status;
    char id[128], stage[sizeof((kt_shared_progress *)0)->stage];
    int64_t sent_at, heard_at, drain_deadline;
} worker;

typedef enum {
    ATTEMPT_ENDED,
    ATTEMPT_TIMED_OUT,
    ATTEMPT_REVOKED,
    ATTEMPT_ABANDONED,
} attempt_end;

static bool must_leave(worker *self) {
    const kt_stop stop = kt_signals_stop();
    if (stop == KT_STOP_DRAIN && !self->drain_deadline) {
        self->drain_deadline = kt_steady_ms() + (int64_t)(1000 * self->limits->drain_limit);
    }
    return stop == KT_STOP_NOW ||
           (stop == KT_STOP_DRAIN && (!self->status.lease || kt_steady_ms() >= self->drain_deadline));
}

// Sends the status if it has changed or is due. False if it is still due.
static bool beat(worker *self, bool changed) {
    const int64_t now = kt_steady_ms();
    if (now - self->heard_at > SILENCE_MS) {
        kt_log("broker_silent", NULL, "no answer from %s; is it running, and does it allow this key?",
               self->client->endpoint);
        kt_client_reconnect(self->client);
        self->heard_at = now;
    }
    if (changed || now - self->sent_at >= KT_HEARTBEAT_MS) {
        const bool sent = kt_client_send(self->client, &KT_ENVELOPE(STATUS, status, &self->status));
        self->sent_at = sent ? now : now - KT_HEARTBEAT_MS;
        return sent;
    }
    return true;
}

static bool take_progress(worker *self) {
    const kt_shared_progress seen = *self->launcher->progress;
    const bool changed = seen.fraction != self->status.fraction || !kt_same(seen.stage, self->stage);
    memcpy(self->stage, seen.stage, sizeof self->stage - 1);
    self->status.fraction = seen.fraction;
    return changed;
}

static bool is_revoked(worker *self) {
    kt_arena arena = {0};
    const Katachi__V1__Lease *held = self->status.lease;
    bool revoked = false;
    for (const kt_envelope *message; (message = kt_client_receive(self->client, &arena));) {
        self->heard_at = kt_steady_ms();
        revoked =
            revoked || (message->body_case == KT_BODY(REVOKE) && kt_same(message->revoke->job, held->job) &&
                        message->revoke->step == held->step && message->revoke->epoch == held->epoch);
    }
    kt_arena_free(&arena);
    return revoked;
}

static attempt_end supervise(worker *self) {
    const int64_t deadline = kt_steady_ms() + (int64_t)(1000 * self->limits->time_limit);
    while (!kt_client_wait(self->client, self->launcher->channel, false, PROGRESS_MS)) {
        if (is_revoked(self)) {
            return ATTEMPT_REVOKED;
        }
        if (must_leave(self)) {
            return ATTEMPT_ABANDONED;
        }
        if (self->limits->time_limit > 0 && kt_steady_ms() > deadline) {
            return ATTEMPT_TIMED_OUT;
        }
        beat(self, kt_steady_ms() - self->sent_at >= PROGRESS_MS && take_progress(self));
    }
    return ATTEMPT_ENDED;
}

// With a heartbeat between its chunks, so that the lease outlasts it.
static bool send_ahead(worker *self, kt_stored *stored, ProtobufCBinaryData result, kt_error *error) {
    kt_upload upload;
    bool ok = kt_upload_start(&upload, self->client, error);
    upload.of_step = true;
    for (size_t offset = 0; ok && offset < result.len; offset += KT_CHUNK_BYTES) {
        const size_t left = result.len - offset;
        ok = kt_upload_add(&upload, result.data + offset, left < KT_CHUNK_BYTES ? left : KT_CHUNK_BYTES,
                           error);
        self->heard_at = kt_steady_ms();
        beat(self, true);
    }
    ok = ok && kt_upload_finish(stored, &upload, error);
    kt_upload_close(&upload);
    return ok;
}

static bool send_outcome(worker *self, Katachi__V1__Outcome outcome, kt_error *error) {
    Katachi__V1__Finish finish = KATACHI__V1__FINISH__INIT;
    Katachi__V1__File file = KATACHI__V1__FILE__INIT;
    kt_stored stored;
    finish.worker = self->id;
    finish.lease = self->status.lease;
    finish.outcome = &outcome;
    if (self->place->remote && outcome.result.len > LONG_RESULT_BYTES) {
        if (!send_ahead(self, &stored, outcome.result, error)) {
            return false;
        }
        file.id = stored.id.text;
        finish.result_file = &file;
        outcome.result.len = 0;
    }
    kt_arena arena = {0};
    const bool accepted = kt_client_call(self->client, &arena, KT_ENVELOPE(FINISH, finish, &finish),
                                         KT_BODY(DONE), 2 * KT_HEARTBEAT_MS, error);
    kt_arena_free(&arena);
    return accepted;
}

// Until the broker has it on disk, or refuses it.
static void report(worker *self, const Katachi__V1__Outcome *outcome) {
    for (;;) {
        kt_error error;
        self->client->fault = KT_FAULT(UNSPECIFIED);
        if (send_outcome(self, *outcome, &error)) {
            self->heard_at = kt_steady_ms();
            return;
        }
        kt_log("result_not_recorded", self->status.lease->job, "%s", error.message);
        if (self->client->fault == KT_FAULT(CONFLICT) || self->client->fault == KT_FAULT(INPUT) ||
            must_leave(self)) {
            return;
        }
        kt_client_wait(self->client, -1, true, KT_HEARTBEAT_MS);
        beat(self, true);
        usleep(1000 * PROGRESS_MS);
    }
}

static void report_failure(worker *self, const Katachi__V1__Step *step, kt_error *error) {
    if (step->n_inputs > 0) {
        kt_error_prefix(error, "%s", step->inputs[0]->name);
    }
    Katachi__V1__Failure failure = kt_failure_of(kt_fault_of(error->code), error->message);
    const Katachi__V1__Outcome outcome = kt_outcome_of_failure(&failure);
    report(self, &outcome);
}

static void explain_end(kt_error *error, const worker *self, const char *operation, attempt_end end,
                        int signal) {
    if (end == ATTEMPT_TIMED_OUT) {
        kt_error_set(error, KT_ERROR_RESOURCE, "%s took over %g s; raise the worker's --time-limit",
                     operation, self->limits->time_limit);
    } else if (signal == SIGKILL) {
        kt_error_set(error, KT_ERROR_RESOURCE, "%s was killed, most likely for lack of memory", operation);
    } else if (signal > 0) {
        kt_error_set(error, KT_ERROR_INTERNAL, "%s crashed (%s); please report this, with the file",
                     operation, strsignal(signal));
    } else {
        kt_error_set(error, KT_ERROR_RESOURCE, "%s ended without a result; check free disk and memory",
                     operation);
    }
}

static void run_step(worker *self, kt_arena *arena, const Katachi__V1__Step *step) {
    const char *folder = self->place->folder.text;
    kt_error error = {KT_ERROR_RESOURCE, "cannot start a process; check this machine's limits"};
    if (!kt_message_write(kt_path_join(folder, KT_STEP_FILE).text, KT_STEP_FILE, &step->base, &error) ||
        !kt_launcher_launch(self->launcher)) {
        report_failure(self, step, &error);
        return;
    }
    const attempt_end end = supervise(self);
    if (end != ATTEMPT_ENDED) {
        kt_launcher_kill(self->launcher);
    }
    const int signal = kt_launcher_collect(self->launcher);
    if (end == ATTEMPT_REVOKED || end == ATTEMPT_ABANDONED) {
        kt_log("step_stopped", self->status.lease->job, "%s: %s", step->name,
               end == ATTEMPT_REVOKED ? "the lease was revoked" : "this worker is stopping");
        return;
    }
    ProtobufCMessage *outcome = NULL;
    if (signal == 0) {
        outcome = kt_message_read(arena, KT_DESCRIPTOR(outcome), kt_path_join(folder, KT_OUTCOME_FILE).text,
                                  KT_OUTCOME_FILE, &error);
    }
    if (outcome) {
        report(self, KT_AS(outcome, outcome));
    } else {
        explain_end(&error, self, step->operation, end, signal);
        report_failure(self, step, &error);
    }
}

// True if it ran one.
static bool take_assignment(worker *self) {
    kt_arena arena = {0};
    const Katachi__V1__Assignment *assignment = NULL;
    for (const kt_envelope *message; !assignment && (message = kt_client_receive(self->client, &arena));) {
        self->heard_at = kt_steady_ms();
        if (message->body_case == KT_BODY(ASSIGNMENT) &&
            message->assignment->sequence == self->status.sequence && message->assignment->lease &&
            message->assignment->step) {
            assignment = message->assignment;
        }
    }
    if (assignment) {
        self->status.lease = assignment->lease;
        kt_log("step_started", assignment->lease->job, "%s", assignment->step->name);
        run_step(self, &arena, assignment->step);
        kt_folder_empty(self->place->folder.text);
        self->status.lease = NULL;
        self->status.sequence++;
        self->status.fraction = 0;
        self->stage[0] = '\0';
    }
    kt_arena_free(&arena);
    return assignment != NULL;
}

bool kt_worker_loop(kt_client *client, kt_launcher *launcher, const kt_workplace *place,
                    const kt_worker_limits *limits, kt_error *error) {
    worker self = {
        client, launcher, place, limits, KATACHI__V1__WORKER_STATUS__INIT, .heard_at = kt_steady_ms()};
    snprintf(self.id, sizeof self.id, "%s%d-%.6s", limits->id_start, getpid(), kt_id_random().text);
    self.status.id = self.id;
    self.status.service = (char *)limits->service;
    self.status.memory = limits->memory;
    self.status.stage = self.stage;

    bool alive = true;
    for (bool changed = true; alive && !must_leave(&self); changed = alive && take_assignment(&self)) {
        const bool sent = beat(&self, changed);
        alive = !kt_client_wait(client, launcher->channel, !sent, KT_HEARTBEAT_MS / 2);
    }
    self.status.leaving = true;
    if (!place->store.private && beat(&self, true)) {
        kt_client_wait(client, -1, false, FAREWELL_MS); // for the answer, or closing would drop the message
    }
    return alive || KT_FAIL(error, KT_ERROR_INTERNAL, "the launcher process died");
}

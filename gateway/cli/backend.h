// Where a command's job runs: on a private broker with its own workers, or on a server.
#ifndef KATACHI_CLI_BACKEND_H
#define KATACHI_CLI_BACKEND_H

#include "common/core/file.h"
#include "gateway/plan/plan.h"

// An implementation embeds this as its first member. Results are NULL on failure.
typedef struct kt_backend {
    // Makes a file of this machine known to the broker, and gives its id.
    const char *(*offer)(struct kt_backend *self, kt_arena *arena, const char *path, kt_error *error);
    // The same `key` gives the same job.
    Katachi__V1__Job *(*submit)(struct kt_backend *self, kt_arena *arena, Katachi__V1__Graph *graph,
                                const char *key, kt_error *error);
    // The job once it has ended, or after that long.
    Katachi__V1__Job *(*await)(struct kt_backend *self, kt_arena *arena, const char *id, uint32_t most_ms,
                               kt_error *error);
    // Writes the file to an open output, which the caller commits.
    bool (*fetch)(struct kt_backend *self, const Katachi__V1__File *file, kt_output *output, kt_error *error);
    // Cancels the job `abandoned`, unless that is NULL, and frees the backend.
    void (*close)(struct kt_backend *self, const char *abandoned);
} kt_backend;

// Starts a broker and the workers that the plan needs. Closing it ends them and leaves nothing behind.
kt_backend *kt_local_open(const kt_plan *plan, kt_error *error);

#endif

#include "gateway/cli/commands.h"

static const kt_command OWN_COMMANDS[] = {
    {"run", "Run a pipeline of steps", .run = kt_command_run},
    {"watch", "Run a pipeline on each scan that arrives in a folder", .run = kt_command_watch},
    {"serve", "Run a server: a durable queue, workers, HTTP and a web console", .run = kt_command_serve},
    {"job", "List, await, cancel or retry a server's jobs", .run = kt_command_job},
    {"keygen", "Make a key for a worker on another machine", .run = kt_command_keygen},
    {"backup", "Copy a server's jobs and files", .run = kt_command_backup},
};

kt_command kt_command_at(size_t index) {
    for (const kt_operation *const *operation = kt_operations; *operation; operation++) {
        if ((*operation)->example && index-- == 0) {
            return (kt_command){(*operation)->name, (*operation)->summary, kt_command_operation, *operation};
        }
    }
    return index < KT_COUNT_OF(OWN_COMMANDS) ? OWN_COMMANDS[index] : (kt_command){0};
}

// The log of a long-running process: one JSON object a line, on standard error.
#ifndef KATACHI_MESSAGING_LOG_H
#define KATACHI_MESSAGING_LOG_H

// Nothing is logged until this is called. `process` must stay valid.
void kt_log_start(const char *process);

// `job` may be NULL. Safe from any thread.
void kt_log(const char *event, const char *job, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif

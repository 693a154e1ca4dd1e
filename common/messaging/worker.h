// The whole of a service's process: it asks the broker for steps, one at a time, and runs each in a child.
#ifndef KATACHI_MESSAGING_WORKER_H
#define KATACHI_MESSAGING_WORKER_H

#include "common/messaging/task.h"

// Call it from main, before any thread exists, and return what it returns.
int kt_worker_main(const char *service, const kt_handler *handlers, char *const *argv);

#endif

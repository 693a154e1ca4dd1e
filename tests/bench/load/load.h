// Drives a queue with jobs that do nothing, from many connections at once.
#ifndef KATACHI_TESTS_BENCH_LOAD_H
#define KATACHI_TESTS_BENCH_LOAD_H

#include <stdbool.h>

// One connection's calls. Each returns once the server has acknowledged it.
typedef struct connection {
    void (*submit)(struct connection *self, long number);
    // Takes a job and finishes it: the seconds that the taking needed, or -1 if none came for a while.
    double (*work)(struct connection *self);
    void (*close)(struct connection *self);
} connection;

connection *connect_to_broker(const char *endpoint);
connection *connect_to_beanstalkd(const char *socket_path);

double seconds_now(void);

#endif

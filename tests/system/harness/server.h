// A server for one test: `katachi serve` on a free port of the loopback interface, with its data in "data".
#ifndef KATACHI_TESTS_SYSTEM_SERVER_H
#define KATACHI_TESTS_SYSTEM_SERVER_H

#include "tests/system/harness/shell.h"

// Quick to try again, but so slow to give up on a worker that load costs no attempt. It has one worker.
// Later flags override these.
#define SERVE                                                                                                \
    "katachi serve --data data --listen \"$ADDRESS\" --lease 120 --retry-delay 0.02 --workers 0 --workers "  \
    "segmentation=1"

// For a test that waits for a lease to run out.
#define SHORT_LEASE "--lease 3"

// A loopback address and port that no other test has, as "127.x.y.z:PORT".
const char *free_address(void);

// Sets ADDRESS and KATACHI_SERVER, which stay the same through a test.
void choose_address(void);

// Returns once it answers.
pid_t start_server(const char *flags);
void await_server(pid_t server);

// Whether the broker has an upload in hand.
bool is_receiving(pid_t broker);

// The id of an `info` job on that script.
const char *submit(const char *name);

// As JSON.
const char *show(const char *job);

// Asserts that the job ends with that script's result.
void assert_succeeds(const char *job, const char *name);

// The response's body, and its status as the outcome's. `options` are curl's.
outcome http(const char *options, const char *path);

// One of the last response's headers, or "".
const char *header(const char *name);

#endif

// Runs the real programs as a user would: by shell, in a folder of the test's own, with them on the PATH.
// $SOURCE is the checkout. Every result lasts until the test ends, and so does every process.
#ifndef KATACHI_TESTS_SYSTEM_SHELL_H
#define KATACHI_TESTS_SYSTEM_SHELL_H

#include <criterion/criterion.h>
#include <sys/types.h>
#include <unistd.h>

#include "common/core/clock.h"
#include "common/core/words.h"

// For a suite's .init and .fini. With the probe, that takes the segmentation worker's place, and
// `script` makes its inputs. The end fails the test if a sanitizer has reported anything.
void use_real_workers(void);
void use_probe(void);
void end_processes(void);

// Writes the file NAME.job.
void script(const char *action, const char *name);

const char *text(const char *format, ...) __attribute__((format(printf, 1, 2)));

typedef struct {
    int status; // 128 and the signal, if one ended it
    const char *out, *err;
} outcome;

// One program, in a session of its own; the result is the id of both. `run` takes any line of shell.
pid_t start(const char *format, ...) __attribute__((format(printf, 1, 2)));
outcome finish(pid_t process);
outcome run(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Its output less the last newline, once it has succeeded.
const char *must(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Exit status 2, no output, and one line that has these words.
void assert_refused(outcome result, const char *words);

// What the process has written to standard error so far.
const char *log_of(pid_t process);

// The value at a path such as "steps/0/state", as text; "#" counts a list. "" if there is none.
const char *at(const char *json, const char *path);

// Fails the test if there is no such value, rather than give 0.
double number_at(const char *json, const char *path);

// "" if there is no such file.
const char *content_of(const char *path);
int line_count(const char *path);

// The living processes of a session, and the leader's child that runs that program, once one does.
int session_size(pid_t session);
pid_t session_member(pid_t session, const char *program);
void kill_session(pid_t session);

bool is_alive(pid_t process);
pid_t parent_of(pid_t process);

// The process of the latest attempt at that script, once there have been so many.
pid_t await_attempt(const char *name, int count);

#define EVENTUALLY(condition)                                                                                \
    for (const int64_t deadline = kt_steady_ms() + 40000; !(condition); usleep(30000))                       \
    cr_assert(kt_steady_ms() < deadline, "never true: %s", #condition)

#define ASSERT_HAS(whole, part) cr_assert(strstr((whole), (part)), "'%s' is not in: %s", (part), (whole))

#endif

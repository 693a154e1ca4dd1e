// One attempt at one step, as a service's handler sees it. The handler runs in a process of its own, reads
// files, calls its algorithm, writes files and fills in a result. docs/architecture.md shows one.
#ifndef KATACHI_MESSAGING_TASK_H
#define KATACHI_MESSAGING_TASK_H

#include <setjmp.h>

#include "common/core/progress.h"
#include "common/core/words.h"
#include "common/messaging/message.h"

typedef struct {
    const char *port;
    const char *name;    // what the user calls it. In an error's message, `path` is replaced by this.
    const char *path;    // NULL if a tolerant port's file could not be made
    const char *failure; // then, why not
    const char *doubt;   // the caveat of a step that the file came through, or ""
    const char *units;   // as --units gave them, or ""
} kt_task_input;

typedef struct {
    const char *port;
    const char *format; // the extension in lower case, without the dot
    const char *name;   // what the user calls it; "" if only other steps use it
    const char *path;   // write it here; it ends with the extension
} kt_task_output;

// A step may choose whether the steps after it run, and then writes no file.
typedef enum {
    KT_ROUTE_USUAL,
    KT_ROUTE_PASSES, // each output is its first input, unchanged
    KT_ROUTE_ENDS,   // see Outcome.ends_route
} kt_route_choice;

typedef struct {
    const char *operation;
    const ProtobufCMessage *parameters; // KT_AS gives the type
    ProtobufCMessage *result;           // starts at its defaults
    const kt_task_input *inputs;        // within a port, in the user's order
    const kt_task_output *outputs;      // those that are wanted
    size_t input_count, output_count;
    kt_progress *progress;
    kt_arena arena; // lives until the result is sent
    const char *caveat;
    bool outputs_optional; // set by a handler whose result decides how many outputs there are
    kt_route_choice route;
    jmp_buf out_of_memory;
} kt_task;

typedef struct {
    const char *operation; // NULL ends a list
    const ProtobufCMessageDescriptor *parameters, *result;
    bool (*run)(kt_task *task, kt_error *error);
} kt_handler;

// The port's first file. NULL only if the port is optional and none was given.
const kt_task_input *kt_task_input_of(const kt_task *task, const char *port);

// NULL if it is not wanted. A wanted output must be written, unless there is a caveat.
const kt_task_output *kt_task_output_of(const kt_task *task, const char *port);

// Says why the result is out of tolerance or unverified. The command prints it, and exits with 1.
#define KT_TASK_CAVEAT(task, ...) ((task)->caveat = kt_arena_print(&(task)->arena, __VA_ARGS__))

// Building the result. None of these gives NULL: when memory runs out they leave the handler, whose
// process then ends. Call them from the handler's own thread.
void *kt_task_checked(kt_task *task, void *memory) __attribute__((returns_nonnull));
#define KT_TASK_TAKE(task, type, count)                                                                      \
    ((type *)kt_task_checked((task), KT_TAKE(&(task)->arena, type, count)))
#define KT_TASK_NEW(task, type) KT_AS(type, kt_task_checked((task), KT_MESSAGE(&(task)->arena, type)))
#define KT_TASK_APPEND(task, owner, field, type)                                                             \
    KT_AS(type, kt_task_checked((task), KT_APPEND(&(task)->arena, owner, field, type)))

// Sets a repeated field of numbers to a copy of `count` items of its own type.
void *kt_task_copy(kt_task *task, const void *items, size_t count, size_t size);
#define KT_TASK_SET_LIST(task, owner, field, items, count)                                                   \
    ((owner)->n_##field = (count), (owner)->field = kt_task_copy((task), true ? (items) : (owner)->field,    \
                                                                 (count), sizeof *(owner)->field))

#endif

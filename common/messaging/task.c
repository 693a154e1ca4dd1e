#include "common/messaging/task.h"

const kt_task_input *kt_task_input_of(const kt_task *task, const char *port) {
    for (size_t i = 0; i < task->input_count; i++) {
        if (kt_same(task->inputs[i].port, port)) {
            return &task->inputs[i];
        }
    }
    return NULL;
}

const kt_task_output *kt_task_output_of(const kt_task *task, const char *port) {
    for (size_t i = 0; i < task->output_count; i++) {
        if (kt_same(task->outputs[i].port, port)) {
            return &task->outputs[i];
        }
    }
    return NULL;
}

void *kt_task_checked(kt_task *task, void *memory) {
    if (!memory) {
        longjmp(task->out_of_memory, 1);
    }
    return memory;
}

void *kt_task_copy(kt_task *task, const void *items, size_t count, size_t size) {
    void *copy = kt_task_checked(task, kt_arena_allocate(&task->arena, count, size));
    return count ? memcpy(copy, items, count * size) : copy;
}

// Stands in for the segmentation worker, and does what its input file says, so that a test decides when a
// step runs, hangs or dies. The file holds "ACTION NAME". Each attempt adds its process id to NAME.runs.
//     pass     succeeds            doubt    succeeds with a caveat
//     refuse   finds bad input     crash    dies, unless the file NAME.open exists
//     gate     waits until the file NAME.open exists
//     long     succeeds with a result of three megabytes
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "common/core/folder.h"
#include "common/messaging/worker.h"
#include "katachi/v1/segmentation.pb-c.h"

static bool obey(kt_task *task, kt_error *error) {
    char action[16] = "";
    char name[64] = "";
    FILE *script = fopen(task->inputs[0].path, "r");
    const bool understood = script && fscanf(script, "%15s %63s", action, name) == 2;
    if (script) {
        fclose(script);
    }
    FILE *runs = understood ? fopen(kt_arena_print(&task->arena, "%s.runs", name), "a") : NULL;
    if (!runs) {
        return KT_FAIL(error, KT_ERROR_INTERNAL, "%s: not a script", task->inputs[0].path);
    }
    fprintf(runs, "%d\n", getpid());
    fclose(runs);
    const char *opening = kt_arena_print(&task->arena, "%s.open", name);
    kt_progress_report(task->progress, "at the gate", 0.5);
    while (kt_same(action, "gate") && access(opening, F_OK) != 0) {
        usleep(20000);
    }
    if (kt_same(action, "crash") && access(opening, F_OK) != 0) {
        raise(SIGUSR1); // as fatal as a fault, with no core file and no sanitizer's report
    }
    if (kt_same(action, "doubt")) {
        KT_TASK_CAVEAT(task, "%s: out of tolerance", task->inputs[0].path);
    }
    for (size_t i = 0; i < task->output_count; i++) {
        if (!kt_file_copy(task->inputs[0].path, task->outputs[i].path, false, error)) {
            return false;
        }
    }
    if (kt_same(task->operation, "info")) {
        const int length = kt_same(action, "long") ? 3000000 : 0;
        KT_AS(info_result, task->result)->format = kt_arena_print(&task->arena, "%*s", length, name);
    }
    return !kt_same(action, "refuse") ||
           KT_FAIL(error, KT_ERROR_INPUT, "%s: line 1: refused", task->inputs[0].path);
}

int main(int argc, char **argv) {
    (void)argc;
    static const kt_handler handlers[] = {
        {"info", KT_DESCRIPTOR(info_parameters), KT_DESCRIPTOR(info_result), obey},
        {"segment", KT_DESCRIPTOR(segment_parameters), KT_DESCRIPTOR(segment_result), obey},
        {0},
    };
    return kt_worker_main("segmentation", handlers, argv);
}

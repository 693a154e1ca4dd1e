// One line on standard error, if that is a terminal and the job is not over at once.
#ifndef KATACHI_CLI_PROGRESS_BAR_H
#define KATACHI_CLI_PROGRESS_BAR_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool wanted, drawn;
    int64_t started_at;
    double fraction; // never goes back
} kt_progress_bar;

kt_progress_bar kt_progress_bar_start(void);
void kt_progress_bar_show(kt_progress_bar *bar, const char *stage, double fraction);
void kt_progress_bar_clear(kt_progress_bar *bar);

#endif

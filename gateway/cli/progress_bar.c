#include "gateway/cli/progress_bar.h"

#include <ctype.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/core/clock.h"
#include "common/core/words.h"

enum {
    QUIET_MS = 250,
    BAR_WIDTH = 30,
    USUAL_COLUMNS = 80
};

kt_progress_bar kt_progress_bar_start(void) {
    const char *terminal = getenv("TERM");
    return (kt_progress_bar){.wanted = isatty(STDERR_FILENO) && !(terminal && kt_same(terminal, "dumb")),
                             .started_at = kt_steady_ms()};
}

void kt_progress_bar_show(kt_progress_bar *bar, const char *stage, double fraction) {
    const int64_t elapsed = kt_steady_ms() - bar->started_at;
    bar->fraction = fraction > bar->fraction && fraction <= 1 ? fraction : bar->fraction;
    if (!bar->wanted || elapsed < QUIET_MS) {
        return;
    }
    char cells[BAR_WIDTH + 1] = "";
    memset(cells, '.', BAR_WIDTH);
    memset(cells, '#', (size_t)(bar->fraction * BAR_WIDTH));
    char line[160];
    snprintf(line, sizeof line, "[%s] %3.0f%% %4lld s  %s", cells, 100 * bar->fraction,
             (long long)elapsed / 1000, stage);
    for (char *c = line; *c; c++) {
        if (!isprint((unsigned char)*c)) {
            *c = '?';
        }
    }
    struct winsize size = {0};
    const int columns =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : USUAL_COLUMNS;
    fprintf(stderr, "\r%.*s\033[K", columns - 1, line);
    bar->drawn = true;
}

void kt_progress_bar_clear(kt_progress_bar *bar) {
    if (bar->drawn) {
        fputs("\r\033[K", stderr);
    }
    bar->drawn = false;
}

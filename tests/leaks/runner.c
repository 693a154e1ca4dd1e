// Criterion's runner loses a few bytes when it runs tests in parallel. A suppression of its library would
// match every test's stack too, so the check is turned off in the runner alone: only it calls the hooks.
#include <criterion/criterion.h>
#include <criterion/hooks.h>
#include <sanitizer/lsan_interface.h>

static bool is_runner;

ReportHook(POST_ALL)(struct criterion_global_stats *statistics) {
    (void)statistics;
    is_runner = true;
}

int __lsan_is_turned_off(void) { // NOLINT(bugprone-reserved-identifier): the sanitizer's name
    return is_runner;
}

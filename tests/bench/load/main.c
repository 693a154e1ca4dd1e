// Usage: queue-load broker|beanstalkd ADDRESS SUBMITTERS JOBS-TO-SUBMIT WORKERS JOBS-TO-FINISH
// Prints the seconds that it took, and the median seconds from a worker's asking to its having a job.
#include <pthread.h>
#include <stdatomic.h>
#include <time.h>

#include "common/core/words.h"
#include "tests/bench/load/load.h"
#include "tests/support/require.h"

static long to_submit, to_finish;
static atomic_long submitted, finished;
static double *waits, last_finish;

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void *keep_submitting(void *context) {
    connection *link = context;
    for (long number; (number = submitted++) < to_submit;) {
        link->submit(link, number);
    }
    return NULL;
}

static void *keep_working(void *context) {
    connection *link = context;
    while (finished < to_finish) {
        const double wait = link->work(link);
        const long number = wait < 0 ? to_finish : finished++;
        if (number < to_finish) {
            waits[number] = wait;
        }
        if (number == to_finish - 1) {
            last_finish = seconds_now();
        }
    }
    return NULL;
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

int main(int argc, char **argv) {
    KT_REQUIRE(argc == 7);
    const size_t submitters = strtoul(argv[3], NULL, 10);
    const size_t count = submitters + strtoul(argv[5], NULL, 10);
    to_submit = strtol(argv[4], NULL, 10);
    to_finish = strtol(argv[6], NULL, 10);
    kt_arena arena = {0};
    waits = KT_TAKE(&arena, double, (size_t)to_finish + 1);
    pthread_t *threads = KT_TAKE(&arena, pthread_t, count);
    connection **links = KT_TAKE(&arena, connection *, count);
    KT_REQUIRE(waits && threads && links);
    for (size_t i = 0; i < count; i++) {
        links[i] = (kt_same(argv[1], "broker") ? connect_to_broker : connect_to_beanstalkd)(argv[2]);
    }
    const double start = seconds_now();
    for (size_t i = 0; i < count; i++) {
        KT_REQUIRE(pthread_create(&threads[i], NULL, i < submitters ? keep_submitting : keep_working,
                                  links[i]) == 0);
    }
    for (size_t i = 0; i < count; i++) {
        pthread_join(threads[i], NULL);
    }
    const double end = to_finish > 0 ? last_finish : seconds_now();
    for (size_t i = 0; i < count; i++) {
        links[i]->close(links[i]);
    }
    qsort(waits, (size_t)to_finish, sizeof *waits, ascending);
    printf("%g %g\n", end - start, waits[to_finish / 2]);
    kt_arena_free(&arena);
    return 0;
}

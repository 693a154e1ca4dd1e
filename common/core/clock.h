// Time, in milliseconds.
#ifndef KATACHI_CORE_CLOCK_H
#define KATACHI_CORE_CLOCK_H

#include <stdint.h>
#include <stdio.h>
#include <time.h>

static inline int64_t kt_milliseconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

// For intervals: it never jumps.
static inline int64_t kt_steady_ms(void) {
    return kt_milliseconds(CLOCK_MONOTONIC);
}

// Since 1970: for what is stored.
static inline int64_t kt_calendar_ms(void) {
    return kt_milliseconds(CLOCK_REALTIME);
}

typedef struct {
    char text[40];
} kt_timestamp;

// RFC 3339, in UTC.
static inline kt_timestamp kt_timestamp_of(int64_t calendar_ms) {
    const time_t seconds = calendar_ms / 1000;
    struct tm parts;
    kt_timestamp stamp;
    const size_t length = strftime(stamp.text, sizeof stamp.text, "%FT%T", gmtime_r(&seconds, &parts));
    snprintf(stamp.text + length, sizeof stamp.text - length, ".%03dZ", (int)(calendar_ms % 1000));
    return stamp;
}

#endif

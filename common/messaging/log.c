#include "common/messaging/log.h"

#include <stdarg.h>

#include "common/core/clock.h"
#include "common/messaging/json.h"

static const char *process_name;

void kt_log_start(const char *process) {
    process_name = process;
}

void kt_log(const char *event, const char *job, const char *format, ...) {
    if (!process_name) {
        return;
    }
    char message[2 * KT_ERROR_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    json_t *entry = json_pack("{ss ss ss so* so}", "time", kt_timestamp_of(kt_calendar_ms()).text, "process",
                              process_name, "event", event, "job", job ? kt_json_text(job) : NULL, "message",
                              kt_json_text(message));
    char *line = json_dumps(entry, JSON_COMPACT);
    if (line) {
        fprintf(stderr, "%s\n", line);
    }
    free(line);
    json_decref(entry);
}

// Health, readiness, workers and metrics.
#include <inttypes.h>

#include "gateway/http/routes.h"

#define PLAIN "text/plain; charset=utf-8"

// If the result is NULL, it has responded.
static const Katachi__V1__Overview *fetch_overview(kt_exchange *self) {
    const kt_envelope *answer =
        kt_exchange_call(self, &self->arena, KT_BARE_ENVELOPE(GET_OVERVIEW, get_overview), KT_BODY(OVERVIEW));
    return answer ? answer->overview : NULL;
}

void kt_route_health(kt_exchange *self) {
    kt_respond_text(self, MHD_HTTP_OK, PLAIN, "ok\n");
}

void kt_route_ready(kt_exchange *self) {
    const Katachi__V1__Overview *overview = fetch_overview(self);
    if (overview && overview->accepting) {
        kt_respond_text(self, MHD_HTTP_OK, PLAIN, "ready\n");
    } else if (overview) {
        (void)KT_PROBLEM(self, MHD_HTTP_SERVICE_UNAVAILABLE,
                         "the queue or the disk is full, or the broker is stopping");
    }
}

void kt_route_overview(kt_exchange *self) {
    const Katachi__V1__Overview *overview = fetch_overview(self);
    if (overview) {
        kt_respond_message(self, MHD_HTTP_OK, &overview->base);
    }
}

static void describe(FILE *out, const char *name, const char *type, const char *help) {
    fprintf(out, "# HELP katachi_%s %s\n# TYPE katachi_%s %s\n", name, help, name, type);
}

static void print_metric(FILE *out, const char *name, const char *type, const char *help, uint64_t value) {
    describe(out, name, type, help);
    fprintf(out, "katachi_%s %" PRIu64 "\n", name, value);
}

// The broker admits only plain words as the names of services, so they need no escaping.
static void print_queues(FILE *out, const Katachi__V1__Overview *overview) {
    describe(out, "steps", "gauge", "Steps whose inputs are ready.");
    for (size_t i = 0; i < overview->n_queues; i++) {
        const Katachi__V1__Queue *queue = overview->queues[i];
        fprintf(out, "katachi_steps{service=\"%s\",state=\"queued\"} %u\n", queue->service, queue->queued);
        fprintf(out, "katachi_steps{service=\"%s\",state=\"running\"} %u\n", queue->service, queue->running);
    }
    describe(out, "workers", "gauge", "Connected workers.");
    for (size_t i = 0; i < overview->n_queues; i++) {
        fprintf(out, "katachi_workers{service=\"%s\"} %u\n", overview->queues[i]->service,
                overview->queues[i]->workers);
    }
}

void kt_route_metrics(kt_exchange *self) {
    const Katachi__V1__Overview *overview = fetch_overview(self);
    if (!overview) {
        return;
    }
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out) {
        print_queues(out, overview);
        print_metric(out, "open_jobs", "gauge", "Jobs that have not ended.", overview->open_jobs);
        print_metric(out, "accepting", "gauge", "1 if a new job would be accepted.",
                     overview->accepting != 0);
        print_metric(out, "disk_free_bytes", "gauge", "Free space for the store.", overview->free_bytes);
        print_metric(out, "jobs_submitted_total", "counter", "Jobs acknowledged.", overview->jobs_submitted);
        print_metric(out, "steps_succeeded_total", "counter", "Steps that workers finished.",
                     overview->steps_succeeded);
        print_metric(out, "attempts_failed_total", "counter", "Attempts that failed or were lost.",
                     overview->attempts_failed);
        print_metric(out, "stale_results_total", "counter", "Results refused as late.",
                     overview->stale_results);
        describe(out, "http_responses_total", "counter", "Responses of this gateway.");
        for (size_t digit = 2; digit < KT_COUNT_OF(self->gateway->responses); digit++) {
            fprintf(out, "katachi_http_responses_total{class=\"%zuxx\"} %llu\n", digit,
                    (unsigned long long)self->gateway->responses[digit]);
        }
        fclose(out);
    }
    kt_respond_text(self, MHD_HTTP_OK, "text/plain; version=0.0.4; charset=utf-8", text);
    free(text);
}

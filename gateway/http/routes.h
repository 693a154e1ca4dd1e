// The HTTP interface as data, from which both the dispatcher and the OpenAPI document work.
#ifndef KATACHI_HTTP_ROUTES_H
#define KATACHI_HTTP_ROUTES_H

#include "gateway/http/exchange.h"

typedef enum {
    KT_TAKES_NOTHING,
    KT_TAKES_JOB, // gathered in `body`, as the next two are
    KT_TAKES_PIPELINE,
    KT_TAKES_INPUT, // of a saved pipeline
    KT_TAKES_FILE,  // passed to `upload` as it comes
} kt_takes;

typedef struct kt_route {
    const char *method, *path; // a GET also answers HEAD
    void (*handle)(kt_exchange *self);
    const char *name, *summary;
    const char *queries; // the names of its query parameters, with spaces between
    kt_takes takes;
    bool open;    // needs no token
    bool creates; // succeeds with 201
    const ProtobufCMessageDescriptor *gives;
    const char *gives_type; // of what is not one message
} kt_route;

// Ends with a zeroed row.
extern const kt_route kt_routes[];

// files.c
void kt_route_upload(kt_exchange *self);
void kt_route_download(kt_exchange *self);
void kt_respond_file(kt_exchange *self, const char *id, const char *name);

// submit.c
void kt_route_submit(kt_exchange *self);

// jobs.c
void kt_route_list_jobs(kt_exchange *self);
void kt_route_job(kt_exchange *self);
void kt_route_result(kt_exchange *self);
void kt_route_output(kt_exchange *self);
void kt_route_cancel(kt_exchange *self);
void kt_route_retry(kt_exchange *self);

// graphs.c
void kt_route_graph(kt_exchange *self);
void kt_route_make_output(kt_exchange *self);

// pipelines.c
void kt_route_list_pipelines(kt_exchange *self);
void kt_route_save_pipeline(kt_exchange *self);
void kt_route_delete_pipeline(kt_exchange *self);
void kt_route_run_pipeline(kt_exchange *self);

// catalogue.c
void kt_route_catalogue(kt_exchange *self);

// console.c
void kt_route_console(kt_exchange *self);

// events.c
void kt_route_events(kt_exchange *self);

// monitoring.c
void kt_route_health(kt_exchange *self);
void kt_route_ready(kt_exchange *self);
void kt_route_overview(kt_exchange *self);
void kt_route_metrics(kt_exchange *self);

// openapi.c
void kt_route_openapi(kt_exchange *self);

#endif

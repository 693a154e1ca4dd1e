// What the routes that make jobs share.
#ifndef KATACHI_HTTP_SUBMIT_H
#define KATACHI_HTTP_SUBMIT_H

#include "gateway/http/exchange.h"
#include "gateway/plan/pipeline.h"

// A pipeline's files, where each is the id of a stored one.
typedef struct {
    kt_pipeline_files files;
    kt_exchange *exchange;                   // connected
    const Katachi__V1__PipelineInput *given; // what "{input}" stands for; NULL to check the rest without it
    Katachi__V1__SavedPipeline *noted;       // if set, gets each file that is met
} kt_stored_files;

kt_stored_files kt_stored_files_of(kt_exchange *exchange);

// Responds with the job, or with why there is none. Frees the plan.
void kt_submit_plan(kt_exchange *self, kt_plan *plan, bool planned);

void kt_submit_graph(kt_exchange *self, Katachi__V1__Graph *graph);

#endif

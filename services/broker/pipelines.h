// Saved pipelines, in the job store. The broker keeps their text and files, and reads neither.
#ifndef KATACHI_BROKER_PIPELINES_H
#define KATACHI_BROKER_PIPELINES_H

#include "services/broker/queue.h"

// Replaces one of the same name. Writes nothing if it refuses.
bool kt_pipelines_save(kt_queue *queue, const Katachi__V1__SavedPipeline *pipeline, kt_refusal *refusal);

// Does nothing if there is none.
void kt_pipelines_remove(kt_queue *queue, const char *name);

// By name. NULL when memory runs out.
Katachi__V1__PipelineList *kt_pipelines_list(kt_arena *arena, kt_queue *queue);

#endif

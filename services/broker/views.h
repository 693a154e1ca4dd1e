// What clients are told of jobs, queues and workers: the job store, with the leases laid over it.
// Each result is NULL if memory runs out or the database has failed.
#ifndef KATACHI_BROKER_VIEWS_H
#define KATACHI_BROKER_VIEWS_H

#include "services/broker/roster.h"

Katachi__V1__Job *kt_view_job(kt_arena *arena, kt_queue *queue, const kt_roster *roster, int64_t job,
                              bool with_steps);

Katachi__V1__Graph *kt_view_graph(kt_arena *arena, kt_queue *queue, int64_t job);
Katachi__V1__JobList *kt_view_jobs(kt_arena *arena, kt_queue *queue, const kt_roster *roster,
                                   const Katachi__V1__ListQuery *query);

// All but what concerns the disk.
Katachi__V1__Overview *kt_view_overview(kt_arena *arena, kt_queue *queue, const kt_roster *roster);

#endif

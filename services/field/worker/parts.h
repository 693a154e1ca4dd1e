// A task's part: a model with the files that it imports, or a mesh, which is a model of one import.
#ifndef KATACHI_FIELD_WORKER_PARTS_H
#define KATACHI_FIELD_WORKER_PARTS_H

#include "common/messaging/task_geometry.h"
#include "katachi/v1/field.pb-c.h"
#include "services/field/figure.h"

typedef struct {
    const char *name;
    kt_model_node *root;
    kt_faceted *imports;
    size_t import_count;
    bool is_model;
    kt_model model;
} kt_task_part;

// Free it also after a failure.
bool kt_task_part_read(kt_task_part *part, kt_task *task, const char *port, const char *imports_port,
                       kt_error *error);
void kt_task_part_free(kt_task_part *part);

// The part as one mesh. A model is meshed, and what that misses is a caveat.
bool kt_task_faceted(kt_faceted *faceted, kt_task *task, const char *port, const char *imports_port,
                     double cell, kt_error *error);

// NULL if there are none. Missing more than a sliver is also a caveat.
Katachi__V1__MissedFeatures *kt_task_missed(kt_task *task, const char *name, const kt_contour *contour,
                                            double cell);
Katachi__V1__ClosedHoles *kt_task_holes(kt_task *task, kt_holes holes);

// Refuses what is not finite, or with `signed_ok` false, negative. `name` is for the message.
bool kt_check_length(double length, const char *name, bool signed_ok, kt_error *error);

#endif

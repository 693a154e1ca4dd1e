// What the handlers of inspection share: the nominal as an input, and results as messages.
#ifndef KATACHI_COMPARISON_INSPECTION_MESSAGES_H
#define KATACHI_COMPARISON_INSPECTION_MESSAGES_H

#include "common/messaging/task_geometry.h"
#include "common/messaging/task_inspection.h"
#include "services/comparison/inspection/inspection.h"

typedef struct {
    kt_manifold manifold;
    kt_regions regions;
    kt_nominal nominal;
} kt_loaded_nominal;

// Start from {0}, and free it on failure too.
bool kt_task_load_nominal(kt_loaded_nominal *loaded, const kt_task_input *input, kt_error *error);
void kt_loaded_nominal_free(kt_loaded_nominal *loaded);

bool kt_check_length_option(const char *flag, double value, kt_error *error);

void kt_task_fill_face(kt_task *task, Katachi__V1__NominalFace *message, const kt_face *face);
void kt_task_fill_check(kt_task *task, Katachi__V1__Dimension *message, const kt_nominal *nominal,
                        const kt_check *check);
char **kt_task_datum_names(kt_task *task, const kt_nominal *nominal, const kt_datums *datums);

// All of the result but its record.
void kt_task_fill_inspection(kt_task *task, Katachi__V1__InspectResult *result,
                             const kt_inspection *inspection, const kt_inspection_plan *plan);

// For a result whose dimensions and findings are filled.
void kt_task_add_notes(kt_task *task, Katachi__V1__InspectResult *result, const kt_inspection *inspection,
                       const kt_inspection_plan *plan);

#endif

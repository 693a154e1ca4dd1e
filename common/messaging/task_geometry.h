// What handlers of several services share: reading a mesh input, and geometry as messages.
#ifndef KATACHI_MESSAGING_TASK_GEOMETRY_H
#define KATACHI_MESSAGING_TASK_GEOMETRY_H

#include "common/formats/mesh_read.h"
#include "common/geometry/box.h"
#include "common/geometry/regions.h"
#include "common/messaging/task.h"
#include "katachi/v1/geometry.pb-c.h"

// For kt_mesh_read and kt_manifold_read: the input with its name and units.
bool kt_task_mesh_source(kt_mesh_source *source, const kt_task_input *input, kt_error *error);

// Sets a repeated double to a point or direction.
double *kt_task_point(kt_task *task, kt_vec3 point);
#define KT_TASK_SET_POINT(task, owner, field, point)                                                         \
    ((owner)->n_##field = 3, (owner)->field = kt_task_point((task), (point)))

Katachi__V1__Box *kt_task_box(kt_task *task, kt_box box);
Katachi__V1__Repair *kt_task_repair(kt_task *task, const kt_repair_report *report);
void kt_task_fill_region(kt_task *task, Katachi__V1__Region *message, const kt_region *region);

#endif

#include "common/viewer/display.h"

#include "common/messaging/task_features.h"
#include "gateway/plan/operation.h"
#include "katachi/v1/segmentation.pb-c.h"

const kt_operation kt_operation_display = {
    .name = "display",
    .service = "segmentation",
    .summary = "Prepare a part for the web console's 3D view",
    .parameters = KT_DESCRIPTOR(display_parameters),
    .result = KT_DESCRIPTOR(display_result),
    .inputs = {{"part", KT_KINDS_MESH " " KT_KIND_POINTS " " KT_KIND_FEATURES,
                .help = "a mesh, a point cloud, or a part with its regions or features"}},
    .outputs = {{"display", KT_KIND_DISPLAY, .help = NULL}},
};

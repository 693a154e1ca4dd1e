#include "common/messaging/worker.h"
#include "katachi/v1/inspection.pb-c.h"
#include "services/comparison/worker/handlers.h"

static const kt_handler HANDLERS[] = {
    {"inspect", KT_DESCRIPTOR(inspect_parameters), KT_DESCRIPTOR(inspect_result), kt_handle_inspect},
    {"batch", KT_DESCRIPTOR(inspect_parameters), KT_DESCRIPTOR(batch_result), kt_handle_batch},
    {"plan", KT_DESCRIPTOR(plan_parameters), KT_DESCRIPTOR(plan_result), kt_handle_plan},
    {0},
};

int main(int argc, char **argv) {
    (void)argc;
    return kt_worker_main("comparison", HANDLERS, argv);
}

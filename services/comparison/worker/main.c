#include "common/messaging/worker.h"
#include "katachi/v1/comparison.pb-c.h"
#include "katachi/v1/inspection.pb-c.h"
#include "services/comparison/worker/handlers.h"

static const kt_handler HANDLERS[] = {
    {"compare", KT_DESCRIPTOR(compare_parameters), KT_DESCRIPTOR(compare_result), kt_handle_compare},
    {"similar", KT_DESCRIPTOR(search_parameters), KT_DESCRIPTOR(search_result), kt_handle_similar},
    {"families", KT_DESCRIPTOR(search_parameters), KT_DESCRIPTOR(search_result), kt_handle_families},
    {"inspect", KT_DESCRIPTOR(inspect_parameters), KT_DESCRIPTOR(inspect_result), kt_handle_inspect},
    {"batch", KT_DESCRIPTOR(inspect_parameters), KT_DESCRIPTOR(batch_result), kt_handle_batch},
    {"plan", KT_DESCRIPTOR(plan_parameters), KT_DESCRIPTOR(plan_result), kt_handle_plan},
    {0},
};

int main(int argc, char **argv) {
    (void)argc;
    return kt_worker_main("comparison", HANDLERS, argv);
}

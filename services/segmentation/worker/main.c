#include "common/messaging/worker.h"
#include "katachi/v1/segmentation.pb-c.h"
#include "services/segmentation/worker/handlers.h"

static const kt_handler HANDLERS[] = {
    {"info", KT_DESCRIPTOR(info_parameters), KT_DESCRIPTOR(info_result), kt_handle_info},
    {"segment", KT_DESCRIPTOR(segment_parameters), KT_DESCRIPTOR(segment_result), kt_handle_segment},
    {"display", KT_DESCRIPTOR(display_parameters), KT_DESCRIPTOR(display_result), kt_handle_display},
    {0},
};

int main(int argc, char **argv) {
    (void)argc;
    return kt_worker_main("segmentation", HANDLERS, argv);
}

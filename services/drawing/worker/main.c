#include "common/messaging/worker.h"
#include "katachi/v1/drawing.pb-c.h"
#include "services/drawing/worker/handlers.h"

static const kt_handler HANDLERS[] = {
    {"drawing", KT_DESCRIPTOR(drawing_parameters), KT_DESCRIPTOR(drawing_result), kt_handle_drawing},
    {0},
};

int main(int argc, char **argv) {
    (void)argc;
    return kt_worker_main("drawing", HANDLERS, argv);
}

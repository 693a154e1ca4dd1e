#include "common/messaging/worker.h"
#include "katachi/v1/convert.pb-c.h"
#include "katachi/v1/solid.pb-c.h"
#include "services/solid/worker/handlers.h"

static const kt_handler HANDLERS[] = {
    {"solid", KT_DESCRIPTOR(solid_parameters), KT_DESCRIPTOR(solid_result), kt_handle_solid},
    {"convert", KT_DESCRIPTOR(convert_parameters), KT_DESCRIPTOR(convert_result), kt_handle_convert},
    {"import", KT_DESCRIPTOR(convert_parameters), KT_DESCRIPTOR(convert_result), kt_handle_convert},
    {0},
};

int main(int argc, char **argv) {
    (void)argc;
    return kt_worker_main("solid", HANDLERS, argv);
}

#include "common/messaging/worker.h"
#include "katachi/v1/decomposition.pb-c.h"
#include "services/decomposition/worker/handlers.h"

static const kt_handler HANDLERS[] = {
    {"decompose", KT_DESCRIPTOR(decompose_parameters), KT_DESCRIPTOR(decompose_result), kt_handle_decompose},
    {"sift", KT_DESCRIPTOR(sift_parameters), KT_DESCRIPTOR(sift_result), kt_handle_sift},
    {"sign", KT_DESCRIPTOR(sign_parameters), KT_DESCRIPTOR(signature), kt_handle_sign},
    {0},
};

int main(int argc, char **argv) {
    (void)argc;
    return kt_worker_main("decomposition", HANDLERS, argv);
}

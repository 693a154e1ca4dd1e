#include "common/messaging/worker.h"
#include "katachi/v1/field.pb-c.h"
#include "services/field/worker/handlers.h"

static const kt_handler HANDLERS[] = {
    {"field", KT_DESCRIPTOR(field_parameters), KT_DESCRIPTOR(field_result), kt_handle_field},
    {"mesh_model", KT_DESCRIPTOR(field_parameters), KT_DESCRIPTOR(field_result), kt_handle_field},
    {"offset", KT_DESCRIPTOR(offset_parameters), KT_DESCRIPTOR(field_result), kt_handle_offset},
    {"shell", KT_DESCRIPTOR(shell_parameters), KT_DESCRIPTOR(field_result), kt_handle_shell},
    {"fillet", KT_DESCRIPTOR(fillet_parameters), KT_DESCRIPTOR(field_result), kt_handle_fillet},
    {"hull", KT_DESCRIPTOR(hull_parameters), KT_DESCRIPTOR(field_result), kt_handle_hull},
    {"thickness", KT_DESCRIPTOR(thickness_parameters), KT_DESCRIPTOR(thickness_result), kt_handle_thickness},
    {"clearance", KT_DESCRIPTOR(clearance_parameters), KT_DESCRIPTOR(clearance_result), kt_handle_clearance},
    {0},
};

int main(int argc, char **argv) {
    (void)argc;
    return kt_worker_main("field", HANDLERS, argv);
}

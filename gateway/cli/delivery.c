#include "gateway/cli/delivery.h"

#include "common/core/signals.h"

bool kt_delivery_add(kt_delivery *delivery, kt_backend *backend, const Katachi__V1__File *file,
                     const char *path, kt_error *error) {
    kt_allow_many_files(); // each stays open until the end
    if (!KT_PUSH(delivery, (kt_output){0})) {
        return KT_FAIL_MEMORY(error);
    }
    kt_output *output = &delivery->items[delivery->count - 1];
    return kt_output_open(output, path, error) && backend->fetch(backend, file, output, error) &&
           kt_output_flush(output, error);
}

bool kt_delivery_end(kt_delivery *delivery, bool wanted, kt_error *error) {
    const bool delivered =
        wanted && (kt_signals_stop() == KT_STOP_NONE || KT_FAIL(error, KT_ERROR_CANCELLED, "interrupted")) &&
        kt_outputs_commit(delivery->items, delivery->count, error);
    for (size_t i = 0; i < delivery->count; i++) {
        kt_output_discard(&delivery->items[i]);
    }
    KT_LIST_FREE(delivery);
    return delivered;
}

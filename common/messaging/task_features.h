// Form features as messages, for the two services that exchange them.
#ifndef KATACHI_MESSAGING_TASK_FEATURES_H
#define KATACHI_MESSAGING_TASK_FEATURES_H

#include "common/geometry/signature.h"
#include "common/messaging/task.h"
#include "katachi/v1/decomposition.pb-c.h"

#define KT_KIND_FEATURES "features"
#define KT_KIND_SIGNATURE "signature"
#define KT_KIND_INDEX "index"

static inline Katachi__V1__FeatureKind kt_feature_kind_message(kt_feature_kind kind) {
    return (Katachi__V1__FeatureKind)(kind + 1);
}

// Fills in `features`, `volume`, `size` and `tolerance`.
bool kt_task_put_features(kt_task *task, Katachi__V1__DecomposeResult *result, const kt_features *features,
                          kt_error *error);

bool kt_task_write_features(kt_task *task, const char *path, Katachi__V1__DecomposeResult *result,
                            const kt_skin *skin, kt_error *error);

// Reads a features file, and checks every index and number in it. On failure `features` is left zeroed.
bool kt_task_read_features(kt_features *features, kt_task *task, const kt_task_input *input, kt_error *error);

Katachi__V1__Signature *kt_signature_message(kt_task *task, const kt_signature *signature);

// False if it is missing, damaged or of another version.
bool kt_signature_of_message(kt_signature *signature, const Katachi__V1__Signature *message);

#endif
